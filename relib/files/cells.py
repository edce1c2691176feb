"""A text file or a spreadsheet, as numbered rows of cells."""

import codecs
import csv
import io
import re
import zipfile
from typing import Any

from ..errors import InputError

MOST_BYTES = 10 * 2**20
_MOST_UNPACKED = 40 * 2**20
_MARKS = [(codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]

Rows = list[tuple[int, list[Any]]]  # a cell is text, or a float from a spreadsheet; blank rows are left out


def decoded(raw: bytes, encoding: str | None, column: Any) -> str:
    """The text. Shift-JIS and Windows-1252 agree on digits and separators, so a wrong guess can spoil only a name."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if not marked and b"\0" in raw[:400]:
        marked = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    texts = {}
    for name in [encoding or marked] if encoding or marked else ["utf-8", "cp1252", "cp932"]:
        try:
            texts[name] = raw.decode(str(name))
        except (UnicodeError, LookupError):
            continue
    if not texts or "\0" in (first := next(iter(texts.values()))):
        raise InputError(
            "it is not text in UTF-8, UTF-16, Shift-JIS or Windows-1252: save it as CSV, or give encoding="
        )
    if "utf-8" not in texts and (japanese := texts.get("cp932")):
        named = isinstance(column, str) and column in japanese and column not in first
        if named or re.search(r"[\u3000-\u9fff]{2}|[０-９]", japanese):
            return japanese
    return first.lstrip("\ufeff")


def separator(text: str) -> str:
    """A tab, semicolon or bar if most lines have one, and otherwise a comma."""
    lines = [line for line in re.sub(r'"[^"]*"', '""', text[:200_000]).splitlines() if line.strip()]
    return next((mark for mark in "\t;|" if 2 * sum(mark in line.strip() for line in lines) > len(lines)), ",")


def text_rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text.rstrip("\x1a"), newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: Rows = []
    try:
        for cells in reader:
            if len(rows) > 1 and any(cell.count("\n") > 2 and delimiter in cell for cell in cells):
                raise csv.Error("a quotation mark that is never closed may have swallowed several rows")
            rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}") from None
    return _trimmed(rows)


def _trimmed(rows: Rows) -> Rows:
    kept = []
    for number, row in rows:
        cells = [cell.strip().strip("\u200b\ufeff") if isinstance(cell, str) else cell for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append((number, cells))
    return kept


def sheets(raw: bytes) -> dict[str, Rows]:
    """The worksheets by name. A formula with no stored value stays as its text, so that it is reported."""
    import openpyxl  # slow to import

    def read(data_only: bool) -> dict[str, list[Any]]:
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
        return {sheet.title: list(sheet.values) for sheet in book.worksheets}

    def cell(value: Any, formula: Any) -> Any:
        value = formula if value is None else value
        return float(value) if type(value) in (int, float) else "" if value is None else str(value)

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > _MOST_UNPACKED:
            raise InputError(
                f"it unpacks to over the limit of {_MOST_UNPACKED >> 20} MB: copy the column to a new file"
            )
        written = read(data_only=False)
        formulas = any(
            type(c) not in (int, float) and str(c)[:1] in "=<" for s in written.values() for r in s for c in r
        )
        values = read(data_only=True) if formulas else written
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"it is not a readable xlsx workbook ({error}): save it again as xlsx or CSV") from None
    return {
        name: _trimmed([(i, list(map(cell, *pair))) for i, pair in enumerate(zip(values[name], rows), 1)])
        for name, rows in written.items()
    }
