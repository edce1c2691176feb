"""One column of numbers from a user's file."""

import re
import unicodedata
import warnings
from pathlib import Path
from statistics import mode
from typing import TYPE_CHECKING, Any

from ..errors import InputError, _choice
from .cells import MOST_BYTES, Rows, decoded, separator, sheets, text_rows
from .numbers import decimal_mark, is_number, number

if TYPE_CHECKING:
    import pandas as pd

_SPOILT_VALUE = re.compile(
    r"n/?a|n\.[ad]\.|nan|null|none|[-+]?inf|\W*|[#=].*|.* \d+[.,]\d+|[<>~≈]? ?[-+]?\d[\d.,]*\S{0,3}( \S{1,4})?"
)
_SUMMARY = re.compile(r"((grand |sub)?total|sum|mean|average|avg|median|std|stdev|合計|計|平均値?|標準偏差)\W*")


def read_sample(
    path: str | Path,
    column: str | int | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_empty: bool = False,
) -> "pd.Series":
    """A column of a CSV, TSV or xlsx file of up to 10 MB, as floats in the file's own unit.

    `column` is a name in any case, or a position from 0. It can be left out if only one column holds numbers.
    Blank rows and titles are passed over; any other cell that is not a number is an error that gives its row.
    The keywords settle what a file leaves ambiguous; `skip_empty` allows empty cells beside filled ones.
    """
    import pandas as pd  # slow to import

    if decimal is not None:
        _choice("decimal", decimal, (".", ","))
    try:
        with Path(path).open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
        if len(raw) > MOST_BYTES:
            raise InputError(f"it is over the limit of {MOST_BYTES >> 20} MB: copy the column to a new file")
        if raw.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("it is an old .xls file, or has a password: save it as xlsx or CSV")
        if not raw.startswith(b"PK\3\4"):
            rows, usual = _table(decoded(raw, encoding, column), column, decimal)
        else:
            rows, usual = _sheet(sheets(raw), sheet), "."
        header, body, position = _locate(rows, column)
        values = _values(body, position, len(header), decimal, usual, skip_empty)
    except (InputError, OSError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None
    return pd.Series(values, dtype=float, name=_text(header[position]) if position < len(header) else None)


def _text(cell: Any) -> str:
    return cell if isinstance(cell, str) else f"{cell:g}"


def _key(cell: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", _text(cell)).casefold().replace("_", " ").split())


def _sheet(book: dict[str, Rows], sheet: str | None) -> Rows:
    if sheet is not None:
        return book[_choice("sheet", sheet, book)]
    filled = [name for name, rows in book.items() if any(is_number(cell) for _, cells in rows for cell in cells)]
    if len(filled) > 1:
        raise InputError(f"several sheets hold numbers ({', '.join(filled)}): choose one with sheet=")
    return book[filled[0]] if filled else []


def _table(text: str, column: Any, decimal: str | None) -> tuple[Rows, str | None]:
    """The rows, and the decimal mark that goes without saying in such a file, if one does."""
    declared = re.match(r"sep=(.)(?=[\r\n])", text)
    delimiter = declared[1] if declared else separator(text)
    rows = text_rows(text[5:] if declared else text, delimiter)
    if delimiter != ",":
        return rows, None if delimiter == ";" else "."
    # Lines such as 30,5 are one number under a header of one word, and two under a header of two.
    lines = text_rows(text, "\x1f")
    start = next((i for i, (_, cells) in enumerate(lines) if is_number(cells[0])), len(lines))
    data = [cells[0] for _, cells in lines[start:]]
    joined = any(re.search(r",\d", line) and is_number(line) for line in data) and 2 * sum(map(is_number, data)) > len(
        data
    )
    if not joined or (start and len(text_rows(lines[start - 1][1][0], ",")[0][1]) > 1 and decimal != ","):
        return rows, "."
    numbered = [line.partition(",")[0] for line in data[:5]] == list("12345")
    if decimal == "," or (start and (isinstance(column, str) or not numbered)):
        return lines, "."
    if decimal is None and column != 1:
        raise InputError(f'{data[0]!r} could be one number or two: give decimal=",", or decimal="." and a column')
    return rows, "."


def _locate(rows: Rows, column: Any) -> tuple[list[Any], Rows, int]:
    """The header (which may be empty), the rows below it, and the column's position."""
    counted = [len(cells) for _, cells in rows[-2000:] if any(map(is_number, cells))]
    if not counted:
        raise InputError("it holds no numbers; a cell must be a bare number, with no unit")
    width = mode(counted)
    first = next(i for i, (_, cells) in enumerate(rows) if len(cells) >= width and any(map(is_number, cells)))
    if isinstance(column, str):
        named = [i for i, (_, cells) in enumerate(rows[: first + 50]) if _key(column) in map(_key, cells)]
        if named:
            top = next((i for i in named if len(rows[i][1]) >= width), named[-1])
            top += top + 1 in named and width == 1  # a title that repeats the header
            header = rows[top][1]
            places = [j for j, cell in enumerate(header) if cell == column]
            places = places or [j for j, cell in enumerate(header) if _key(cell) == _key(column)]
            if len(places) > 1:
                raise InputError(f"several columns are called {column!r}: give one of the positions {places}")
            return header, rows[top + 1 :], places[0]
    top = first - 1
    while top > 0 and width > 1 and rows[top - 1][0] == rows[top][0] - 1 and len(rows[top - 1][1]) >= width:
        top -= 1
    if top >= 0 and len(rows[top][1]) >= width:
        header, body = rows[top][1], rows[top + 1 :]
    else:
        header, body = [], rows[next(i for i, (_, cells) in enumerate(rows) if any(map(is_number, cells))) :]
    names = [_text(header[j]) if j < len(header) else j for j in range(max(width, len(header)))]
    if column is None:
        cells = [[row[j] for _, row in body[:2000] if row[j : j + 1] not in ([], [""])] for j in range(len(names))]
        numeric = [j for j, own in enumerate(cells) if any(map(is_number, own))]
        if len(numeric) != 1:
            raise InputError(f"several columns hold numbers: give column= as one of {[names[j] for j in numeric]}")
        column = numeric[0]
    if isinstance(column, str | bool) or column not in range(len(names)):
        raise InputError(f"it has no column {column!r}; its columns are {names}")
    if column < len(header) and header[column] != "" and _SPOILT_VALUE.fullmatch(_key(header[column])):
        raise InputError(
            f"row {rows[top][0]}: {header[column]!r} is not a number; if it is the header, give it as column="
        )
    if width == 1 and top > 0 and rows[top - 1][0] == rows[top][0] - 1:
        warnings.warn(
            f"row {rows[top][0]}, {header[0]!r}, was taken for the header; give column= to be sure", stacklevel=3
        )
    return header, body, int(column)


def _values(body: Rows, j: int, width: int, decimal: str | None, usual: str | None, skip_empty: bool) -> list[float]:
    cells = {row: own[j] if j < len(own) else "" for row, own in body}
    cells = {row: cell for row, cell in cells.items() if cell != "" or not skip_empty}
    point = decimal or decimal_mark(list(cells.values())) or decimal_mark([c for _, own in body[:500] for c in own])
    values = {row: number(cell, point or ".") for row, cell in cells.items()}
    if bad := [row for row, value in values.items() if value is None]:
        what = f"{cells[bad[0]][:40]!r} is not a number" if cells[bad[0]] else "the cell is empty (see skip_empty=)"
        others = f"; see also rows {', '.join(map(str, bad[1:6]))}{' and more' * (len(bad) > 6)}" * (len(bad) > 1)
        raise InputError(f"row {bad[0]}: {what}{others}")
    for row, own in body:
        if 0 < width < len(own) and is_number(own[width]) and isinstance(own[width], str):
            raise InputError(f"row {row} has more cells than the header: a comma may have split a number")
        if row in cells and isinstance(own[0], str) and own[0][:1].isalpha() and _SUMMARY.fullmatch(_key(own[0])):
            raise InputError(f"row {row}, {own[0]!r}, looks like a summary and not a result: remove it")
        cell = cells.get(row)
        if point is None and isinstance(cell, str) and (usual is None or "," in cell or "，" in cell):
            if number(cell, ",") not in (None, values[row]):
                raise InputError(f'row {row}: the mark in {cell!r} could be decimal or not: give decimal="." or ","')
    if not values:
        raise InputError("that column is empty")
    return [value for value in values.values() if value is not None]
