"""MATPOWER's tables in workbooks, CSV files, JSON, Python and Octave's text; and other formats."""

import json
import random
import re

import pytest
from matpowercaseframes import CaseFrames

from opfcore.errors import CaseError
from opfcore.io import limits
from opfcore.io.columns import PD
from opfcore.io.load import load_case, read_case
from opfcore.io.sheets.files import zipped
from opfcore.io.write import case_text
from opfcore.network.build import network_of
from tests.io import samples, test_psse
from tests.io.samples import TEXT, csv_files, sample, tables, workbook

FILES = {
    "a.xlsx": lambda: workbook(tables()),
    "a.zip": lambda: zipped(csv_files()),
    "german.zip": lambda: zipped(csv_files(lambda cell: str(cell).replace(".", ","), ";")),
    "a.json": lambda: json.dumps(samples.dictionary()).encode(),
    "wrapped.json": lambda: json.dumps({"mpc": samples.dictionary()}).encode(),
    "a.py": lambda: samples.pypower_text().encode(),
    "a.mat": lambda: samples.octave_text().encode(),
}


@pytest.mark.parametrize("name", FILES)
def test_each_wrapper_holds_the_same_case(name):
    assert read_case(FILES[name](), name).fingerprint == sample().fingerprint


def test_what_matpowercaseframes_writes(tmp_path):
    (tmp_path / "a.m").write_text(case_text(case := sample("mpc.bus_name{3} = 'J';")), "utf-8")
    frames = CaseFrames(str(tmp_path / "a.m"))
    frames.to_excel(str(tmp_path / "a.xlsx"))
    frames.to_csv(str(tmp_path / "grid"), prefix="my_", suffix="_1")
    for path in ("a.xlsx", "grid", "grid/my_gen_1.csv"):
        assert load_case(tmp_path / path).fingerprint == case.fingerprint
    assert load_case(tmp_path / "grid").name == "grid"


def test_a_sheet_as_a_person_rearranges_it():
    sheets = tables()
    sheets["Bus"] = [["Our buses"], [], *(row[::-1] for row in sheets.pop("bus")), []]
    sheets["gencost"][1:] = sheets["gencost"][:0:-1]
    sheets["branch"][0] = [f" {heading.lower()} " for heading in sheets["branch"][0]]
    sheets["branch"][2][6] = " 150 "
    assert read_case(workbook(sheets), "a.xlsx").fingerprint == sample().fingerprint


@pytest.mark.parametrize(
    ("sheet", "row", "column", "cell", "problem"),
    [
        ("bus", 2, 3, "forty", "'bus', row 3: PD is 'forty', not a number"),
        ("bus", 2, 3, "1,025", "decimal mark or a thousands mark"),
        ("gen", 1, 9, None, "'gen', row 2: PMAX is empty"),
        ("branch", 0, 4, "X", "no column BR_X"),
        ("branch", 0, 13, "X", "no column ANGMAX"),
        ("bus", 3, 0, "Total", "row 4: it looks like a row of totals"),
        ("info", 2, 0, "base", "needs a row with baseMVA"),
    ],
)
def test_a_faulty_cell_is_named(sheet, row, column, cell, problem):
    sheets = tables()
    sheets[sheet][row][column] = cell
    with pytest.raises(CaseError, match=problem):
        read_case(workbook(sheets), "a.xlsx")


def test_a_python_file_may_compute_but_is_never_run(tmp_path):
    def with_line(line):
        text = samples.pypower_text().replace("    return", f"    {line}\n    return")
        return read_case(text.encode(), "a.py")

    assert with_line("ppc['bus'][1:, [PD, 3]] /= 2 * 5").bus[:, PD].tolist() == [0, 4, 12]
    with pytest.raises(CaseError, match=r"Line 12: .*never run"):
        with_line(f"open({str(tmp_path / 'made')!r}, 'w')")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("data", "name", "problem"),
    [
        (b"<?xml version='1.0'?><a/>", "a.xml", "neither XIIDM nor CGMES"),
        (b"\x89HDF\r\n\x1a\n", "a.nc", "PyPSA"),
        (zipped({"buses.csv": b"name", "lines.csv": b"name"}), "a.zip", "PyPSA"),
        (b"\xd0\xcf\x11\xe0", "a.xls", r"Save it as \.xlsx"),
        (b"BUS_I,PD", "bus.csv", "only one table"),
        (zipped({"bus.csv": b"BUS_I", "gen.csv": b"x"}), "a.zip", "Missing: info, branch"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_other_files_are_named_for_what_they_are(data, name, problem):
    with pytest.raises(CaseError, match=problem):
        read_case(data, name)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("RAW", "a.raw"),
        ("JSON", "a.json"),
        ("CSV", "a.zip"),
        ("Python", "a.py"),
        ("Octave", "a.mat"),
    ],
)
@pytest.mark.parametrize("lower", [{"megabytes": 0}, {"most": 9}])
def test_size_is_limited_before_the_parser_runs(monkeypatch, kind, name, lower):
    data = FILES[name]() if name in FILES else b"not RAW\n" * 20
    monkeypatch.setitem(limits.TEXT_LIMITS, kind, limits.TEXT_LIMITS[kind]._replace(**lower))
    with pytest.raises(CaseError, match=f"the limit for {kind} files"):
        read_case(data, name)


def test_a_workbook_is_limited_by_its_cells_even_if_they_are_empty(monkeypatch):
    monkeypatch.setattr("opfcore.io.sheets.files.MAX_CELLS", 20_000)
    with pytest.raises(CaseError, match="more than 20,000 cells"):
        read_case(workbook({"bus": [{16_000: 1}] * 2}), "a.xlsx")


@pytest.mark.parametrize(
    ("filename", "name"), [("a:b.m", "a:b"), ("C:\\grids\\a.m", "a"), ("a\x1b[2J\nb.m", "a?[2J?b")]
)
def test_a_name_is_text(filename, name):
    assert read_case(TEXT.encode(), filename).name == name


def mutated(text, generator):
    words = re.findall(r"[\w.]+|\s+|.", text)
    odd = [*"[](){}'\",;:=/#-\n", "", "0", "-1", "2", "3", "1e308", "1e-320", "9" * 400, "nan"]
    odd += ["null", "None", "Q", "x"]
    for _ in range(generator.randint(1, 3)):
        words[generator.randrange(len(words))] = generator.choice(odd)
    return "".join(words).encode()


def fuzzed(name, generator):
    if name == "a.raw":
        two = "1,2,0,'1',3,3,2,9e4,0.01\n3e5,0.08,50\n1,115,30" + ",0" * 19 + ",4\n1,22"
        text = test_psse.raw(
            34,
            load="2,'1',1,1,1,10,2,4,1,3,-5",
            branch="1,2,'1',0.01,0.1",
            transformer=f"{two}\n{test_psse.THREE.format(1)}",
            dc="'link',2,1,100,50\n1\n3",
            correction="4,0,1,0,30,2,0,0,0,0",
            substation="1,'S',59,18\n1,'N',2,1\n0\n0\n0",
        )
        while True:
            yield mutated(text, generator)
    data, files = FILES[name](), csv_files()
    while True:
        if name == "a.zip":
            chosen = generator.choice(list(files))
            yield zipped(files | {chosen: mutated(files[chosen].decode(), generator)})
        elif name == "a.xlsx":
            place = generator.randrange(len(data))
            yield data[:place] + generator.randbytes(1) + data[place + 1 :]
        else:
            yield mutated(data.decode(), generator)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a.raw", "a.json", "a.py", "a.mat", "a.zip", "a.xlsx"])
def test_fuzzed_files_give_only_our_own_error(name, rounds=300):
    files, rounds = fuzzed(name, random.Random(5)), rounds // 10 if name == "a.xlsx" else rounds
    opened = 0
    for _ in range(rounds):
        try:
            opened += bool(network_of(read_case(next(files), name)))
        except CaseError as error:
            assert "\n" not in str(error)
    assert 0 < opened < rounds
