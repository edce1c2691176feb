"""Numbers as people type them."""

import math
import re
from collections.abc import Iterable

Cell = str | float  # a float comes from a spreadsheet

# Full-width digits, dashes and thin spaces. Not Unicode's NFKC, which would read 10² as 102.
_TO_ASCII = str.maketrans("０１２３４５６７８９．，－＋ｅＥ−–\xa0\u202f\u2009’D", "0123456789.,-+eE--   'E")
_COUNTED = 5  # results that go up by one this often are not there by chance
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_FORTRAN = re.compile(r"\.[0-9]*D[-+]")  # 0.5D+02 is a number, but 5D2 is a label


def _forms(point: str, other: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """The patterns of a plain number, and of one whose thousands are set off by a space, ' or the other mark."""
    fraction = rf"(?:[{point}][0-9]*)?"
    plain = rf"[-+]?(?:[0-9]+{fraction}|[{point}][0-9]+){_EXPONENT}"
    grouped = rf"[-+]?[1-9][0-9]{{0,2}}(?P<gap>[{other} '])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*{fraction}{_EXPONENT}"
    return re.compile(plain), re.compile(grouped)


_FORMS = {".": _forms(".", ","), ",": _forms(",", ".")}


class Uncomputed(str):
    """A spreadsheet's formula that has no stored value. It takes a number's place, but cannot be read."""


def number(cell: Cell, point: str) -> float | None:
    """The cell's value if `point` is the decimal mark, or None if it is not a finite number."""
    if isinstance(cell, str):
        plain, grouped = _FORMS[point]
        if not plain.fullmatch(cell):
            if "D" in cell and not _FORTRAN.search(cell):
                return None
            cell = cell.translate(_TO_ASCII)
            if match := grouped.fullmatch(cell):
                cell = cell.replace(match["gap"], "")
            elif not plain.fullmatch(cell):
                return None
        cell = float(cell.replace(",", "."))
    return cell if math.isfinite(cell) else None


def any_number(cell: Cell) -> float | None:
    """The cell's value with whichever decimal mark suits it."""
    value = number(cell, ".")
    return number(cell, ",") if value is None else value


def is_number(cell: Cell) -> bool:
    """Whether the cell is meant as a number."""
    return isinstance(cell, Uncomputed) or any_number(cell) is not None


def counts_up(cells: list[str]) -> bool:
    """Whether these begin as row numbers or years do."""
    counts = [int(cell) for cell in cells[:_COUNTED] if cell.isdecimal()]
    return len(counts) == _COUNTED and counts == list(range(counts[0], counts[0] + _COUNTED))


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark that most of these cells can only be read with, if any can."""
    for_comma = sum((number(cell, ".") is None) - (number(cell, ",") is None) for cell in cells)
    if not for_comma:
        return None
    return "," if for_comma > 0 else "."


def decimals(cell: Cell, point: str = ".") -> int:
    """The decimal places to which a number is written: 2 for 31.20, and −1 for 3.1e2."""
    if not isinstance(cell, str):
        cell, point = f"{cell:.12g}", "."
    digits, _, exponent = cell.translate(_TO_ASCII).lower().partition("e")
    return len(digits.partition(point)[2]) - int(exponent or 0)
