"""A worksheet of an xlsx or an xls file, as a table."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import InputError, _choice
from .cells import Block, Row, Table, filled_rows, head_of
from .numbers import Cell, Uncomputed

_XLSX, _XLS = b"PK\3\4", b"\xd0\xcf\x11\xe0"  # how such files begin, whatever they are called
_MOST_UNPACKED = 40 * 2**20  # bytes; a small archive can unpack to any size

Book = dict[str, list[Row]]


def is_spreadsheet(raw: bytes) -> bool:
    """Whether these are the bytes of an xlsx or an xls file."""
    return raw.startswith((_XLSX, _XLS))


def sheet_table(raw: bytes, sheet: str | None, skip_rows: int, skip_footer: int) -> Table:
    """The sheet of that name, or else the only one that holds numbers."""
    kind, read = ("xlsx", _xlsx) if raw.startswith(_XLSX) else ("xls", _xls)
    try:
        book = read(raw)
    except (InputError, ImportError):
        raise
    except Exception as error:  # a damaged file fails in many ways
        raise InputError(
            f"it is not a readable {kind} workbook, or has a password ({error}): save it again as xlsx or CSV"
        ) from None
    rows = [row for row in _chosen(book, sheet) if row.number > skip_rows]
    rows = rows[: max(len(rows) - skip_footer, 0)]

    def blocks(least_width: int) -> Iterator[Block]:
        cells = np.full((len(rows), least_width + 1), "", dtype=object)
        for i, row in enumerate(rows):
            kept = row.cells[:least_width] + row.cells[least_width:][-1:]  # the last shows that the row is not blank
            cells[i, : len(kept)] = kept
        yield np.array([row.number for row in rows]), cells

    return Table(head_of(rows), blocks)


def _chosen(book: Book, sheet: str | None) -> list[Row]:
    if sheet is not None:
        return book[_choice("sheet", sheet, book)]
    filled = [name for name, rows in book.items() if any(row.has_number for row in rows)]
    if len(filled) > 1:
        raise InputError(f"several sheets hold numbers ({', '.join(filled)}): choose one with sheet=")
    return book[filled[0]] if filled else []


def _cell(value: Any) -> Cell:
    """Dates and truth values become text, so that they cannot pass for numbers."""
    if value is None:
        return ""
    if type(value) in (int, float):
        return float(value)
    return value if isinstance(value, str) else str(value)


def _xlsx(raw: bytes) -> Book:
    """openpyxl shows a cell's formula or its stored value, but not both. So a file with formulas is read twice."""
    import openpyxl  # slow to import

    def cells(stored_values: bool) -> Iterator[tuple[str, int, Any]]:
        for sheet in openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=stored_values).worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
            book.setdefault(sheet.title, [])
            for number, row in enumerate(sheet.rows, 1):
                yield sheet.title, number, row

    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
        raise InputError(f"it unpacks to over the limit of {_MOST_UNPACKED >> 20} MB: copy the column to a new file")

    book: dict[str, list[list[Cell]]] = {}
    formulas: dict[tuple[str, int], list[int]] = {}  # their columns, by sheet and row
    for name, number, row in cells(stored_values=False):
        book[name].append([_cell(cell.value) for cell in row])
        if columns := [j for j, cell in enumerate(row) if cell.data_type == "f"]:
            formulas[name, number] = columns

    stored = {}
    if formulas:
        for name, number, row in cells(stored_values=True):
            for j in formulas.get((name, number), ()):
                yields_empty_text = row[j].value is None and row[j].data_type in ("s", "str")
                stored[name, number, j] = "" if yields_empty_text else row[j].value
    # Programs that cannot compute formulas may store 0 for each, and ask the spreadsheet to compute them on opening.
    placeholders = all(value in (0, None) for value in stored.values()) and _asks_to_be_computed(archive)
    for (name, number, j), value in stored.items():
        row = book[name][number - 1]
        row[j] = Uncomputed(row[j]) if value is None or placeholders else _cell(value)
    return {name: list(filled_rows(enumerate(rows, 1))) for name, rows in book.items()}


def _asks_to_be_computed(archive: zipfile.ZipFile) -> bool:
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)


def _xls(raw: bytes) -> Book:
    import xlrd

    def content(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return _cell(cell.value)

    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), ragged_rows=True)
    return {
        sheet.name: list(filled_rows(enumerate((map(content, row) for row in sheet.get_rows()), 1)))
        for sheet in book.sheets()
    }
