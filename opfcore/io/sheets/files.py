"""Workbooks and CSV files as named sheets of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

from opfcore.errors import CaseError
from opfcore.io.limits import MAX_CELLS, MAX_FILE_BYTES, check_size
from opfcore.io.text import decode

Sheet: TypeAlias = list[list[Any]]
"""Rows of text, numbers and None. A row may be shorter than others."""

MOST_FILES = 500
_SEPARATORS = ",;\t|"


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


@contextmanager
def opened_zip(data: bytes) -> Iterator[zipfile.ZipFile]:
    """Yield an archive that is within the limits, and word any error in reading it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_members(archive.infolist())
            yield archive
    except CaseError:
        raise
    except Exception:  # zipfile and openpyxl raise errors of many types on a damaged file
        raise CaseError("The workbook or ZIP file is damaged, cut short or encrypted.") from None


def unzipped(data: bytes, is_wanted: Callable[[str], bool]) -> dict[str, bytes]:
    with opened_zip(data) as archive:
        return {name: archive.read(name) for name in archive.namelist() if is_wanted(name)}


def zip_sheets(data: bytes) -> tuple[dict[str, Sheet], bool]:
    """Return the sheets of a workbook or zipped CSV files, and whether a code page was guessed."""
    with opened_zip(data) as archive:
        if "xl/workbook.xml" in archive.namelist():
            _check_markup(archive)
            return _workbook(data), False
        if "content.xml" in archive.namelist():
            raise CaseError("It is an OpenDocument file. Save it as .xlsx, and open that.")
    if not (files := unzipped(data, is_csv_name)):
        raise CaseError("This ZIP file holds no CSV tables. Unpack it, and open the case in it.")
    return csv_sheets(files)


def is_csv_name(name: str) -> bool:
    """Say whether a file is CSV, and not one of the hidden twins that macOS adds."""
    return name.lower().endswith(".csv") and not name.rpartition("/")[2].startswith(".")


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Pack several files into one ZIP file, which opens as their case."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name])
    return buffer.getvalue()


def _check_members(members: list[zipfile.ZipInfo]) -> None:
    if len(members) > MOST_FILES:
        raise CaseError(f"It holds more than {MOST_FILES} files, the limit.")
    if sum(member.file_size for member in members) > MAX_FILE_BYTES:
        raise CaseError(f"It unpacks to more than {MAX_FILE_BYTES // 10**6} MB, the limit.")
    # Only these two unpack piece by piece, so that a false size does no harm.
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members
    ):
        raise CaseError("It is packed in an unusual way. Pack it again as an ordinary ZIP file.")


def _check_markup(archive: zipfile.ZipFile) -> None:
    """Refuse too many XML elements, as openpyxl makes an object of each. A cell has four tags."""
    tags = 0
    for member in archive.infolist():
        with archive.open(member) as file:
            content = file.read(member.file_size)
        if b"<!DOCTYPE" in content.replace(b"\0", b""):
            raise CaseError("The workbook defines XML entities, which no spreadsheet writes.")
        weight = 1 if "worksheets/" in member.filename or "Strings" in member.filename else 20
        tags += weight * (2 * content.count(b"<") - 2 * content.count(b"</"))
    if tags > 4 * MAX_CELLS:
        raise CaseError(f"The workbook has more than {MAX_CELLS:,} cells, the limit.")


def _workbook(data: bytes) -> dict[str, Sheet]:
    try:
        import openpyxl
    except ImportError:
        raise CaseError("Reading a workbook needs openpyxl: pip install openpyxl") from None
    sheets: dict[str, Sheet] = {}
    cells = 0
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the stated size may be false
            sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                if (cells := cells + max(len(row), 4)) > MAX_CELLS:
                    raise CaseError(f"The workbook has more than {MAX_CELLS:,} cells, the limit.")
                sheets[sheet.title].append(list(row))
    return sheets


def csv_sheets(files: Mapping[str, bytes]) -> tuple[dict[str, Sheet], bool]:
    """Return the sheets by file name, and whether a code page was guessed."""
    texts = {}
    for name, data in files.items():
        try:
            texts[name] = decode(data)
        except CaseError as error:
            raise CaseError(f"{name!r:.80}: {error}") from None
    check_size("".join(each.text for each in texts.values()), "CSV")
    sheets = {name: list(csv_rows(name, each.text)) for name, each in texts.items()}
    return sheets, any(each.guessed for each in texts.values())


def csv_rows(name: str, text: str) -> Iterator[list[Any]]:
    """Yield the cells of each line, without holding all of them."""
    if stated := re.match(r'(?i)"?sep=(.)"?\n', text):  # Excel's own hint
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        separator = _separator(text)
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    try:
        yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)
    except (csv.Error, ValueError):
        raise CaseError(f"{name!r:.80} is not valid CSV; is a quotation mark left open?") from None


def _separator(text: str) -> str:
    """Guess the separator. The comma comes last, as it may be a decimal mark."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:20_000].split("\n") if line.strip()]
    share = {mark: sum(mark in line for line in lines) for mark in _SEPARATORS}
    return next((mark for mark in _SEPARATORS[1:] if 2 * share[mark] > len(lines)), ",")
