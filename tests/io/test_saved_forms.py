"""A file gives the same case however it was saved, named or handed over."""

import codecs
import re

import pytest

from opfcore.errors import CaseError
from opfcore.io.load import load_case, read_case
from tests.io.samples import TEXT, sample

SAME = {
    "utf-8 with a mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 without a mark": TEXT.encode("utf-16-le"),
    "utf-16 big-endian without a mark": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows line ends": TEXT.replace("\n", "\r\n").encode(),
    "old mac line ends": TEXT.replace("\n", "\r").encode(),
    "converted twice": TEXT.replace("\n", "\r\r\n").encode(),
    "dos end of file": TEXT.encode() + b"\x1a",
    "commas": re.sub(r"(?<=\d)\t", ",", TEXT).encode(),
    "no semicolons": TEXT.replace(";", "").encode(),
    "tables on one line": TEXT.replace("\n\t", " ").encode(),
    "non-breaking spaces": TEXT.replace("\t", "\xa0").replace(" = ", "\u202f=\u2009").encode(),
    "minus signs": TEXT.replace("-", "\u2212").encode(),
    "en dashes": TEXT.replace("-", "\u2013").encode(),
    "curly quotes": TEXT.replace("'2'", "\u20182\u2019").encode(),
    "double quotes": TEXT.replace("'North'", '"North"').encode(),
    "another struct name": TEXT.replace("mpc", "grid_1").encode(),
    "a script": TEXT.partition("\n")[2].encode(),
    "closed by end": f"{TEXT}end".encode(),
}


@pytest.mark.parametrize("form", SAME)
def test_the_form_changes_nothing(form):
    case = read_case(SAME[form], "sample.m")
    assert case.fingerprint == sample().fingerprint
    assert case.bus[1, :4].tolist() == [30, 2, 40, -10]
    assert case.bus_names == ("North", "Sörby", "St John's")


@pytest.mark.parametrize(
    ("encoding", "comment"),
    [("cp1250", "Łódź"), ("cp1251", "Сеть"), ("cp932", "表示"), ("gbk", "电网")],
)
def test_comments_in_any_code_page(encoding, comment):
    text = TEXT.replace("ö", "o")
    case = read_case(text.replace("order.", comment).encode(encoding), "a.m")
    assert case.fingerprint == read_case(text.encode(), "a.m").fingerprint


def test_a_guessed_code_page_is_noticed_where_it_shows():
    case = read_case(TEXT.replace("-", "\u2013").replace("\t", "\xa0").encode("cp1252"), "a.m")
    assert case.bus.tolist() == sample().bus.tolist()
    assert case.bus_names[1] == "Sörby"
    assert "Windows-1252" in case.notices[0]


@pytest.mark.parametrize("name", ["my case (2).M", "grid.m.txt", "réseau.m", "no_extension"])
def test_any_file_name(tmp_path, name):
    (tmp_path / name).write_bytes(TEXT.encode())
    for source in (tmp_path / name, str(tmp_path / name)):
        assert load_case(source).fingerprint == sample().fingerprint


def test_the_extension_may_be_left_off_and_a_changed_file_is_read_again(tmp_path):
    for base in (100, 50):
        (tmp_path / "mine.m").write_bytes(f"{TEXT}mpc.baseMVA = {base};".encode())
        assert load_case(tmp_path / "mine").base_mva == base


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "empty"),
        (b"PK\x03\x04\0\0\x08\0" + bytes(range(256)), "ZIP file is damaged"),
        (bytes(range(256)), "not a text file"),
        (b"x = 1;", "does not define baseMVA, bus, gen, branch"),
        (b"function mpc = a\nx = 1;", "returns mpc, but never sets it"),
        (b"<!DOCTYPE html>", "Line 1"),
        (TEXT[:200].encode(), "Line 5: this . is never closed"),
        (TEXT.replace("];", "", 1).encode(), "Line 5: this . is never closed"),
        (f"{TEXT}mpc.bus(:, 13) = [];".encode(), "bus table has 12 columns; it needs 13"),
        (f"{TEXT}mpc.version = '3';".encode(), "version is '3'"),
        (f"{TEXT}mpc.gen = 'none';".encode(), "gen must hold real numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_upload_and_a_path_get_the_same_message(tmp_path, content, problem):
    (tmp_path / "bad.m").write_bytes(content)
    with pytest.raises(CaseError, match=rf"^bad\.m: .*({problem})") as by_path:
        load_case(tmp_path / "bad.m")
    with pytest.raises(CaseError) as by_upload:
        read_case(content, "C:\\Users\\me\\bad.m")
    assert str(by_upload.value) == str(by_path.value)


@pytest.mark.parametrize("source", [".", "", "a\0b", "x" * 5000, "~nobody-at-all/a.m", 3, None])
def test_what_is_not_a_file_gets_our_error(source):
    with pytest.raises(CaseError):
        load_case(source)
