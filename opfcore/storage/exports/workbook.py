"""Tables as an Excel workbook, in which text is never a formula."""

import io
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any

from opfcore.errors import OpfError
from opfcore.io.records import spreadsheet_safe

_NOT_IN_XML = dict.fromkeys([*range(9), 11, 12, *range(14, 32), 0xFFFE, 0xFFFF], "?")
_LONGEST_SHEET_NAME = 31


def can_write_workbooks() -> bool:
    return find_spec("openpyxl") is not None


def require_workbook_writer() -> None:
    if not can_write_workbooks():
        raise OpfError("Writing a workbook needs openpyxl: pip install openpyxl")


def workbook_bytes(tables: Mapping[str, Sequence[Mapping[str, Any]]]) -> bytes:
    """Write one sheet for each table that has rows. The values are numbers, text or None."""
    require_workbook_writer()
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        if not rows:
            continue
        sheet = book.create_sheet(name[:_LONGEST_SHEET_NAME])
        sheet.freeze_panes = "A2"
        columns = list(dict.fromkeys(column for row in rows for column in row))
        for number, column in enumerate(columns, start=1):
            letter = openpyxl.utils.get_column_letter(number)
            sheet.column_dimensions[letter].width = max(len(column) + 2, 16)
        lines: list[list[Any]] = [[row.get(column) for column in columns] for row in rows]
        for values in [columns, *lines]:
            sheet.append([_text(sheet, x) if isinstance(x, str) else x for x in values])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _text(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text.encode(errors="replace").decode().translate(_NOT_IN_XML))
    cell.data_type = "s"  # openpyxl takes "=..." for a formula, and "#N/A" for an error
    if spreadsheet_safe(text) != text:
        cell.quotePrefix = True  # so that it stays text when the cell is edited
    return cell
