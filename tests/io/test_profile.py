"""Profiles as people save them. case9 has 90, 100 and 125 MW at buses 5, 7 and 9."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import opfcore
from opfcore.io.demand import demand
from opfcore.io.profile_table import load_profile, read_profile

CASE = opfcore.load_case("case9")


def read(text, encoding="utf-8"):
    return read_profile(CASE, text.encode(encoding), "day.csv")


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("0.9\n1.1\n", "row 1"),
        ("0,9\n0,9\n1,1\n", "row 1"),
        ("factor\n0,9\n1,1", "row 1"),
        ("00:00,0.9\n01:00,1.1\n", "00:00"),
        ("1,0.9\n2,1.1\n", "1"),
        (",0\n2026-01-01,0.9\n2026-01-02,1.1\n", "2026-01-01"),
        ("# from the meter\nWinter day\n\nTime;Factor;\n01:00;0,9;\n02:00;1,1;\n", "01:00"),
        ("Datum\tLast\r\nMo\t90 %\r\nDi\t110 %\r\n", "Mo"),
        ("date,hour,load (%)\n1 Jan,1,90\n1 Jan,2,110\n", "1 Jan 1"),
        ("time (UTC),demand_MW\na,283.5\nb,346.5\n", "a"),
    ],
)
def test_one_factor(text, label):
    profile = read(text, "utf-16")
    assert profile.factors[[0, -1]] == pytest.approx([0.9, 1.1])
    assert profile.labels[0] == label


@pytest.mark.parametrize(
    ("text", "reactive"),
    [
        ("5,9\n0.5,2\n", 15),
        ("time,9,5\n0,2,0.5\n", 15),
        ("hour,Bus 5,bus_9\n0,0.5,2\n", 15),
        ("time;5 (MW);load 9 [kW]\n0;45;250000\n", 15),
        ("time,pd@5,qd@5,load@9\n0,45,60,2\n", 60),
    ],
)
def test_a_column_for_each_bus(text, reactive):
    profile = read(text)
    scaled = profile.case_at(CASE, 0)
    assert demand(scaled)[[4, 6, 8]] == pytest.approx([45 + 1j * reactive, 100 + 35j, 250 + 100j])
    edited = opfcore.load_case(CASE, edits=profile.edits_at(CASE, 0))
    assert np.array_equal(edited.bus, scaled.bus)


def test_a_workbook_and_a_dataframe_keep_their_time_stamps():
    pytest.importorskip("openpyxl")
    frame = pd.DataFrame({5: [0.5], 7: [1.5]}, [datetime.datetime(2026, 1, 1, 6)])
    frame.to_excel(book := io.BytesIO())
    for profile in (load_profile(CASE, frame), read_profile(CASE, book.getvalue(), "day.xlsx")):
        assert profile.labels == ("2026-01-01 06:00:00",)
        assert profile.active.tolist() == [[0.5, 1.5]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("time,factor\n", "no rows"),
        ("time\n1\n", "needs a column of factors"),
        ("time,5,77\n0,1,1\n", "'77' is of a bus that case9 lacks"),
        ("time,5,wind\n0,1,1\n", "'wind' names no bus"),
        ("time,5,bus 5\n0,1,1\n", "are of one bus"),
        ("time,5,7\n0,90,100\n", "Line 2, column '5' holds '90', which is large for a factor"),
        ("time,factor\na,1\nb,\n", "Line 3.*a number is needed"),
        ("time,factor\na,high\n", "not a number"),
        ("time,factor\na,-1\n", "between 0 and"),
        ("time,factor\na,1,2\n", "more cells"),
        ("time,4 MW\na,10\n", "no multiple of the case's demand"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(opfcore.CaseError, match=f"day.csv: .*{cause}"):
        read(text)
