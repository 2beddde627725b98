"""Bus coordinates from CSV files, as people and spreadsheets save them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from opfcore.errors import CaseError
from opfcore.io.coordinates import read_coordinates
from opfcore.io.load import load_case

CASE = replace(load_case("three_bus"), bus_names=("Zürich", "Bern", "Biel, Bienne"))
PLACES = [[8.54, 47.38], [-7.45, 46.95], [np.nan, np.nan]]


def geojson(*properties):
    shapes = [{"type": "Point", "coordinates": place} for place in PLACES[:2]]
    shapes.append({"type": "LineString", "coordinates": PLACES[:2]})
    features = [
        {"type": "Feature", "id": 3 - k, "geometry": shape, "properties": own}
        for k, (shape, own) in enumerate(zip(shapes, [*properties, {}], strict=True))
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


@pytest.mark.parametrize(
    "data",
    [
        b"bus,x,y\n1,8.54,47.38\n2,-7.45,46.95\n",
        b"1,8.54,47.38,\n2,-7.45,46.95,\n3,,\n",
        b"bus x y\n1   8.54 47.38\n2  -7.45 46.95",
        b"\xef\xbb\xbfsep=;\r\nGrid;;\r\n;;\r\nBus No.;Lat;Long\r2;46,95;-7,45\r\n1;47,38;8,54\r\n",
        "Bus\tLatitude (°)\tLongitude (°)\n1.0\t47.38°\t8.54°\n02\t46.95N\t7.45W".encode("utf-16"),
        'name,lon,lat\nZÜRICH,"8,54","47,38"\n bern ,"-7,45","46,95"\n'.encode("cp1252"),
        "bus,x,y\n1,8.54,47.38\n1,8.54,47.38\n2,−7.45,4.695E+01\n3,N/A,N/A".encode(),
        b"// a comment, as OpenDSS has them\n1, 8.54, 47.38\n! another\n2, -7.45, 46.95\n",
        "Zürich, 8.54, 47.38\nBern, -7.45, 46.95".encode(),
        b",x,y,coords\n1,8.54,47.38,\n2,-7.45,46.95,\n",
        b"node_id,lat,lon\n1,47.38,8.54\n2,46.95,-7.45\n",
        b"Bus\nNumber,Substation Latitude,Substation Longitude\n1,47.38,8.54\n2,46.95,-7.45\n",
        b"WKT;bus\nPOINT (8.54 47.38);1\nPoint Z (-7.45 46.95 500);2\n;3\n",
        geojson({"bus": 1}, {"bus": 2.0}),
        geojson({"Name": "Zürich"}, {"Name": "Bern"}).decode().encode("utf-16"),
    ],
)
def test_the_same_places_in_many_forms(data):
    placed = read_coordinates(CASE, data, "grid.csv")
    np.testing.assert_array_equal(placed.case.coordinates, PLACES)
    assert (placed.buses, placed.unknown) == (2, ())
    assert placed.case.fingerprint == CASE.fingerprint


@pytest.mark.parametrize(
    "text", ['bus,x,y\n1,"1,250.5",0\n2,"2,000",3', "bus;x;y\n1;1.250,5;0\n2;2.000;3"]
)
def test_thousands_separators_are_told_from_the_other_numbers(text):
    places = read_coordinates(CASE, text.encode(), "grid.csv").case.coordinates
    assert places[:2].tolist() == [[1250.5, 0], [2000, 3]]


def test_rows_for_other_buses_are_counted():
    assert read_coordinates(CASE, b"bus,x,y\n1,0,0\n2,1,1\n77,2,2", "grid.csv").unknown == ("77",)


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (b"WKT,bus\nLINESTRING (1 2),1", "Line 2: .* is not a point"),
        (b'{"type": "Polygon"}', "not a GeoJSON FeatureCollection"),
        (b",x,y\n0,0,0\n1,1,1\n2,5,2", "seems to count rows from 0"),
        (b"", "needs the columns bus, x and y"),
        (b"PK\x03\x04\x00\x00\x08sheet", "Save the sheet as CSV"),
        (b"bus,x,y\n7,1,1\n8,2,2", "fewer than two buses of three_bus"),
        (b"bus,x,y\n1,0,0\n2,east,1", "Line 3: 'east' is not a decimal number"),
        (b"bus,x,y\n1,0,0\n2,,1", "Line 3, bus 2: one of its two"),
        (b"bus,x,y\n1,0,0\n1,1,1", "an earlier line gives it other coordinates"),
        (b"bus,lat,lon\n1,120,40\n2,1,1", "latitude 120"),
        (b"bus,x,y\n1,8,54,47,38\n2,7,45,46,95", "Line 2 has more cells than the header"),
        (b"bus;x;y\n1;1.250;950\n2;3;4", "1.250 may have decimals or a thousands separator"),
    ],
)
def test_what_cannot_be_read_is_named(data, problem):
    with pytest.raises(CaseError, match=f"^grid.csv: .*{problem}"):
        read_coordinates(CASE, data, "grid.csv")
