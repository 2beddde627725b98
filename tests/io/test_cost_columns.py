"""A cost in a sheet is read by its headings or from the left, and refused if that is in doubt."""

import numpy as np
import pytest

from opfcore.errors import CaseError
from opfcore.io.load import read_case
from opfcore.io.sheets.files import zipped
from opfcore.network.build import network_of
from tests.io.samples import csv_files


def cost_at_50_mw(headings, row):
    lines = f"MODEL,STARTUP,SHUTDOWN,NCOST,{headings}\n{row}\n2,0,0,0"
    case = read_case(zipped(csv_files() | {"gencost.csv": lines.encode()}), "a.zip")
    return network_of(case).cost(np.array([0.5, 0, 0, 0]))


@pytest.mark.parametrize(
    ("headings", "row", "cost"),
    [
        ("C2,C1,C0", "2,0,0,2,0,12,100", 700),
        ("C2,C1,C0", "2,0,0,2,,12,0", 600),
        ("C0,C1,C2", "2,0,0,2,100,12,", 700),
        ("C2,C1,C0", "2,0,0,2,12,100,0", 700),  # as matpowercaseframes pads it
        ("C2,C1,C0", "2,0,0,2,0,12,", 12),
        ("C2,C1,C0", "2,0,0,1,0,0,100", 100),
        ("C3,C2,C1,C0", "1,0,0,2,0,0,100,800", 400),
        ("C1,C0,X1,Y1,X2,Y2", "1,0,0,2,,,0,0,100,800", 400),
    ],
)
def test_the_one_reading_that_fits_is_taken(headings, row, cost):
    assert cost_at_50_mw(headings, row) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("headings", "cells"), [("C2,C1,C0", "0,12,0"), ("C2,C1,C0", "1,12,100"), ("C2,C1", "1,12")]
)
def test_doubt_is_refused(headings, cells):
    with pytest.raises(CaseError, match="row 2: NCOST is 2, so it is not clear"):
        cost_at_50_mw(headings, f"2,0,0,2,{cells}")
