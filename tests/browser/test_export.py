"""Two settings in one figure, exported for a paper."""

import csv
import re
import struct
import xml.etree.ElementTree as ElementTree
import zlib
from pathlib import Path

import pytest
from playwright.sync_api import expect

SELECTION_COLOUR = "rgb(89, 98, 115)"


def saved(app, button):
    with app.page.expect_download() as download:
        button.click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def test_a_pinned_curve_is_exported_at_a_columns_width(app):
    app.open(points=3, cones="socp", edits="load*1.02")
    app.press("Pin")
    app.fill("Diagonal weight α", 1)
    assert app.params["pins"] == "alpha:5;edits:load*1.02" and "mu_min" not in app.params
    assert {"α = 1", "α = 5", "selected"} <= {trace["name"] for trace in app.traces("sweep")}

    app.page.locator(".st-key-figure_sweep summary").click()
    app.page.locator(".st-key-figure_sweep button", has_text="Export").click()
    dialog = app.page.locator("dialog")
    dialog.get_by_label("One column").check()
    name, content = saved(app, dialog.get_by_role("button", name="SVG"))
    assert name == "nesta_case5_pjm_load_x1p02_sweep_one_column.svg"
    drawing = ElementTree.fromstring(content)
    points_per_unit = 72 * 3.5 / float(drawing.get("viewBox").split()[2])
    assert drawing.get("width") == "3.5in" and 14 * points_per_unit == pytest.approx(8, rel=0.01)
    caption = " ".join(part.text for part in drawing if part.get("class") == "caption")
    assert "nesta_case5_pjm with load*1.02" in caption and "Dashed lines: α = 5" in caption
    assert SELECTION_COLOUR not in content.decode()

    _, png = saved(app, dialog.get_by_role("button", name="PNG"))
    chunk = png[png.index(b"pHYs") :]
    (width,), (per_metre, _, _, checksum) = (
        struct.unpack(">I", png[16:20]),
        struct.unpack(">IIBI", chunk[4:17]),
    )
    assert width / per_metre == pytest.approx(0.0889, rel=1e-3) and checksum == zlib.crc32(
        chunk[:13]
    )
    dialog.get_by_role("button", name="Close").click()

    for panel in ("The numbers", "Python and command"):
        with app.changing():
            app.page.get_by_text(panel).click()
    expect(app.page.locator("pre").last).to_contain_text('sweep nesta_case5_pjm --edit "load*1.02"')
    table = app.download("download_sweep-csv", "CSV").decode("utf-8-sig").splitlines()
    named = {(row["case"], row["Edits"], row["α"]) for row in csv.DictReader(table)}
    assert named == {("nesta_case5_pjm", "load*1.02", alpha) for alpha in ("1.0", "5.0")}


def test_a_map_fills_the_width_of_its_file_and_prints_as_one_vector_page(app):
    app.open("case", case="case30")
    drawing = app.download("figure_map", "SVG").decode()
    across = [float(x) for x in re.findall(r'"point[^"]*" transform="translate\(([\d.]+)', drawing)]
    width = float(ElementTree.fromstring(drawing).get("viewBox").split()[2])
    assert max(across) - min(across) > 0.7 * width

    app.page.evaluate("() => { window.print = () => {} }")
    app.page.locator(".st-key-figure_map summary").click()
    app.page.get_by_role("button", name="Save as PDF").click()
    expect(app.page).to_have_title("case30_map")
    pdf = app.page.pdf(prefer_css_page_size=True)
    (points,) = re.findall(rb"/MediaBox \[0 0 ([\d.]+)", pdf)
    assert float(points) == pytest.approx(72 * 7.16, abs=1) and b"/FontFile" in pdf
    expect(app.page.locator(".opf-printed")).to_have_count(0)
