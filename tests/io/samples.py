"""A small case file of our own, and MATPOWER's figures for its cases."""

import csv
import io
from pathlib import Path

import openpyxl

from opfcore.io.columns import HEADINGS
from opfcore.io.load import read_case

_LINES = Path(__file__).with_name("matpower_reference.csv").read_text().splitlines()
REFERENCE = list(csv.DictReader(line for line in _LINES if not line.startswith("#")))

TEXT = """function mpc = sample
% Three buses, numbered out of order.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	10	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	30	2	40	-10	0	0	1	1	0	230	1	1.1	0.9;
	20	1	120	35	1	8	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	10	0	0	90	-90	1	100	1	200	0;
	30	0	0	90	-90	1	100	1	200	0;
];
mpc.branch = [
	10	30	0.01	0.1	0.02	0	0	0	0	0	1	-360	360;
	30	20	0.02	0.15	0.03	150	0	0	0	0	1	-30	30;
	10	20	0.03	0.2	0	0	0	0	0	0	1	-360	360;
];
mpc.gencost = [
	2	0	0	3	0.01	10	5;
	2	0	0	3	0.02	20	0;
];
mpc.bus_name = {
	'North';
	'Sörby';
	'St John''s';
};
"""


def sample(statements="", *, dc_lines=False):
    """The sample case, changed by MATLAB statements that may use MATPOWER's column names."""
    text = f"{TEXT}define_constants; {statements}"
    return read_case(text.encode(), "sample.m", dc_lines=dc_lines)


def tables():
    """The sample as `matpowercaseframes` lays it out: rows of cells, by the name of the sheet."""
    case, costs = sample(), ("MODEL", "STARTUP", "SHUTDOWN", "NCOST", "C2", "C1", "C0")
    sheets = {"info": [["", "INFO"], ["version", "2"], ["baseMVA", 100]]}
    for key in ("bus", "gen", "branch", "gencost"):
        rows = getattr(case, key).tolist()
        headings = costs if key == "gencost" else HEADINGS[key][: len(rows[0])]
        sheets[key] = [[key.removesuffix("cost"), *headings]]
        sheets[key] += [[number, *row] for number, row in enumerate(rows, 1)]
    sheets["bus_name"] = [["", "bus_name"], *map(list, enumerate(case.bus_names))]
    return sheets


def csv_files(cell=str, separator=","):
    return {
        f"{name}.csv": "\r\n".join(separator.join(map(cell, row)) for row in rows).encode()
        for name, rows in tables().items()
    }


def workbook(sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def dictionary():
    case = sample()
    keys = ("bus", "gen", "branch", "gencost")
    found = {"version": "2", "baseMVA": 100, "bus_name": list(case.bus_names)}
    return found | {key: getattr(case, key).tolist() for key in keys}


def pypower_text():
    lines = ["import numpy as np", "def sample():", '    """Ours."""', "    ppc = {}"]
    for key, value in dictionary().items():
        is_table = isinstance(value, list) and key != "bus_name"
        lines.append(f"    ppc[{key!r}] = " + (f"np.array({value})" if is_table else repr(value)))
    return "\n".join([*lines, "    return ppc", ""])


def octave_text():
    def saved(name, value):
        head = f"# name: {name}\n# type: "
        if isinstance(value, str):
            return f"{head}sq_string\n# elements: 1\n# length: {len(value.encode())}\n{value}\n\n"
        if isinstance(value, int):
            return f"{head}scalar\n{value}\n\n"
        size = f"# rows: {len(value)}\n# columns: "
        if isinstance(value[0], str):
            return f"{head}cell\n{size}1\n" + "".join(saved("<cell-element>", v) for v in value)
        rows = "".join(f" {' '.join(map(str, row))}\n" for row in value)
        return f"{head}matrix\n{size}{len(value[0])}\n{rows}\n"

    fields = dictionary()
    start = "# Created by Octave 9\n# name: mpc\n# type: scalar struct\n# ndims: 2\n 1 1\n"
    return f"{start}# length: {len(fields)}\n" + "".join(map(saved, fields, fields.values()))
