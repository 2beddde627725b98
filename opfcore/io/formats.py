"""The fields of a MATPOWER struct, from a file or an object in any format that is read.

Each reader may add `notices`, a list of sentences, and our own fields of `Case`.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from opfcore.errors import CaseError
from opfcore.io import matfile, octave_text
from opfcore.io.foreign import refuse_by_start, refuse_by_suffix, refuse_if_pypsa
from opfcore.io.limits import MAX_FILE_BYTES, check_size
from opfcore.io.matlab.case_functions import Catalog
from opfcore.io.matlab.interpreter import run
from opfcore.io.pandapower import files as net_files
from opfcore.io.pandapower.convert import net_fields
from opfcore.io.pandapower.matrices import from_matrices, is_from_pandapower
from opfcore.io.powerio import cgmes
from opfcore.io.powerio.json_layouts import powerio_fields
from opfcore.io.powerio.read import cdf_bytes, converted_fields
from opfcore.io.psse.convert import raw_fields
from opfcore.io.psse.rawx import is_rawx, read_rawx
from opfcore.io.psse.records import read_raw
from opfcore.io.pypower_file import pypower_fields
from opfcore.io.sheets.files import Sheet, csv_sheets, is_zip, unzipped, zip_sheets
from opfcore.io.sheets.tables import sheet_fields
from opfcore.io.text import decode

Fields = dict[str, Any]

_POWERWORLD_BINARY = (15000).to_bytes(8, "little")
_NUMBER = r"[-+]?[\d.]++"
_HEAD = 100_000
_BY_CONTENT = {
    "json": re.compile(r'\A\s*\{\s*"'),
    "xiidm": re.compile(r"\A\s*<[\s\S]{0,4000}?(?:powsybl\.org|itesla_project\.eu)/schema/iidm"),
    "cgmes": re.compile(r"\A\s*<[\s\S]{0,4000}?iec\.ch/TC57"),
    "ieee-cdf": re.compile(r"(?im)^[ \t]*BUS DATA FOLLOWS"),
    "matlab": re.compile(r"(?m)^[ \t]*(?:function\b[^\n=]{0,200}=|mpc\.\w+[ \t]*=)"),
    "powerworld": re.compile(
        r"(?im)^[ \t]*(?:DATA\b[ \t\w]{0,80}\(\s*Bus\s*,|Bus[ \t]*\(\s*(?:Bus)?Num\w*\s*,)"
    ),
    "python": re.compile(r"(?m)^def \w+\([^\n]{0,200}:"),
    # IC and SBASE, then two lines of titles, after any lines that name the fields
    "raw": re.compile(
        rf"\A(?:[ \t]*(?:@![^\n]*)?\n){{0,20}}[ \t]*[01](?:[ \t]*,[ \t]*|[ \t]+){_NUMBER}[^\n]*\n"
        r"""(?:[^\n]*\n){2}[\s\S]{0,20000}?['"]"""
    ),
}
"""The pattern that shows each format, in the order tried."""
_BY_SUFFIX = {
    ".json": "json",
    ".rawx": "json",
    ".jiidm": "json",
    ".raw": "raw",
    ".py": "python",
    ".cdf": "ieee-cdf",
    ".cf": "ieee-cdf",
    ".aux": "powerworld",
    ".xiidm": "xiidm",
    ".iidm": "xiidm",
}


def read_fields(data: bytes, suffix: str, catalog: Catalog) -> Fields:
    """Read a file, in the format of its content or else its suffix. Other text is MATLAB."""
    if len(data) > MAX_FILE_BYTES:
        raise CaseError(f"The file is larger than {MAX_FILE_BYTES // 10**6} MB, the limit.")
    if not data or data.isspace():
        raise CaseError("The file is empty.")
    if matfile.is_matfile(data):
        return _case_among(matfile.read_variables(data))
    refuse_by_start(data)
    if is_zip(data):
        if cgmes.is_model(data):
            return cgmes_fields(unzipped(data, cgmes.is_profile_name))
        return _from_sheets(*zip_sheets(data))
    try:
        text, guessed = decode(data)
    except CaseError:
        if suffix == ".pwb" or data.startswith(_POWERWORLD_BINARY):
            return converted_fields(data, "pwb")
        refuse_by_suffix(suffix)
        raise
    return _with_code_page_notice(_from_text(text, suffix, catalog), guessed)


def cgmes_fields(files: Mapping[str, bytes]) -> Fields:
    return converted_fields(cgmes.model_archive(files), "cgmes")


def csv_fields(files: Mapping[str, bytes]) -> Fields:
    return _from_sheets(*csv_sheets(files))


def object_fields(source: Mapping[str, Any]) -> Fields:
    """Read a pandapower network, or a dictionary as PYPOWER, `to_ppc` or `to_mpc` makes it."""
    if "ext_grid" in source:
        if not hasattr(source, "ext_grid"):
            raise CaseError("Give the pandapower network itself, not a dictionary of its tables.")
        return net_fields(source)
    wrapped = source.get("mpc")
    return _matrix_case(wrapped if isinstance(wrapped, Mapping) else source)


def _from_text(text: str, suffix: str, catalog: Catalog) -> Fields:
    if octave_text.is_octave_text(text):
        check_size(text, "Octave")
        return _case_among(octave_text.read_variables(text))
    match _text_format(text, suffix):
        case "raw":
            check_size(text, "RAW")
            return raw_fields(read_raw(text))
        case "json":
            check_size(text, "JSON")
            return _from_json(text)
        case "python":
            check_size(text, "Python")
            return _case_among(pypower_fields(text))
        case "xiidm":
            check_size(text, "XML")
            return converted_fields(cgmes.utf8_xml(text), "xiidm")
        case "cgmes":
            return cgmes_fields({"profile": text.encode()})
        case ("ieee-cdf" | "powerworld") as kind:
            check_size(text, "CDF and PowerWorld")
            return converted_fields(cdf_bytes(text) if kind == "ieee-cdf" else text.encode(), kind)
        case None:
            refuse_by_suffix(suffix)
    return _case_among(run(text, catalog))


def _from_json(text: str) -> Fields:
    try:
        data = json.loads(text, parse_float=_whole_if_possible)
    except json.JSONDecodeError as error:
        raise CaseError(f"Line {error.lineno}: this is not valid JSON ({error.msg}).") from None
    except (RecursionError, ValueError):
        raise CaseError("The JSON is nested too deeply, or a number is too long.") from None
    if net_files.is_net_json(data):
        return net_fields(net_files.net_from_json(data))
    if is_rawx(data):
        return raw_fields(read_rawx(data))
    if isinstance(data, dict):
        if {"version", "caseDate"} <= data.keys():
            return converted_fields(text.encode(errors="replace"), "jiidm")
        if data.get("format") == "opfcore-study":
            raise CaseError("It is a saved study, not a case. Open it with `opfcore study`.")
        tables = data["mpc"] if isinstance(data.get("mpc"), dict) else data
        if isinstance(tables.get("bus"), list) and not _has_records(tables["bus"]):
            return _matrix_case({key: _without_nulls(key, value) for key, value in tables.items()})
    return powerio_fields(data, text)


def _has_records(rows: list[Any]) -> bool:
    return bool(rows) and isinstance(rows[0], dict)


def _whole_if_possible(text: str) -> float | int:
    """Read a whole number as an int, so that a bus number written as 1.0 is still one."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _without_nulls(key: str, value: Any) -> Any:
    """Turn each null, as MATLAB writes NaN and Inf, into NaN, which is refused where it matters."""
    if key.endswith("_name") or not isinstance(value, list):
        return value
    return [
        [np.nan if cell is None else cell for cell in row] if isinstance(row, list) else row
        for row in value
    ]


def _from_sheets(sheets: dict[str, Sheet], guessed: bool) -> Fields:
    refuse_if_pypsa(list(sheets))
    if net_files.is_net_workbook(sheets):
        return net_fields(net_files.net_from_workbook(sheets))
    return _with_code_page_notice(sheet_fields(sheets), guessed)


def _with_code_page_notice(fields: Fields, guessed: bool) -> Fields:
    names = np.ravel(np.array(fields.get("bus_name", ()), dtype=object))
    if guessed and any(isinstance(name, str) and not name.isascii() for name in names):
        notice = "The bus names were read as Windows-1252; if they look wrong, save as UTF-8."
        return fields | {"notices": [*fields.get("notices", ()), notice]}
    return fields


def _case_among(variables: dict[str, Any]) -> Fields:
    structs = {name: value for name, value in variables.items() if isinstance(value, dict)}
    cases = ["mpc"] if "mpc" in structs else [n for n, value in structs.items() if "bus" in value]
    if len(cases) > 1:
        raise CaseError(f"It holds several cases ({', '.join(cases):.80}); name one of them mpc.")
    return _matrix_case(structs[cases[0]] if cases else variables)  # version 1 has no struct


def _matrix_case(fields: Mapping[str, Any]) -> Fields:
    """Read a struct of matrices. A field named `notices` is dropped, as those are ours to give."""
    own = {key: value for key, value in fields.items() if key != "notices"}
    if not is_from_pandapower(own):
        return own
    try:
        return from_matrices(own)
    except (ValueError, TypeError, LookupError):
        raise CaseError("These matrices from pandapower are incomplete or do not fit.") from None


def _text_format(text: str, suffix: str) -> str | None:
    """Return a key of `_BY_CONTENT`, or None if neither the text nor the suffix shows one."""
    head = text[:_HEAD]
    shown = [kind for kind, pattern in _BY_CONTENT.items() if pattern.search(head)]
    expected = "matlab" if suffix == ".m" else _BY_SUFFIX.get(suffix)
    # A title or a comment can look like another format, so the suffix settles a tie.
    return expected if expected in shown or not shown else shown[0]
