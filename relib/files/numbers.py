"""Numbers as people type them."""

import math
import re
from typing import Any

# Not NFKC, which would read 10² as 102.
_PLAIN = str.maketrans("０１２３４５６７８９．，－＋ｅＥ−–\xa0\u202f\u2009’", "0123456789.,-+eE--   '")
_FORMS = {
    point: re.compile(
        rf"[-+]?(([0-9]+|[1-9][0-9]{{0,2}}([{group} '])[0-9]{{3}}(\3[0-9]{{3}})*)([{point}][0-9]*)?|[{point}][0-9]+)"
        r"([eE][-+]?[0-9]+)?"
    )
    for point, group in (".,", ",.")
}


def number(cell: Any, point: str) -> float | None:
    """The cell's value if `point` is the decimal mark, or None if it is not a finite number."""
    if isinstance(cell, str):
        if not (match := _FORMS[point].fullmatch(text := cell.translate(_PLAIN))):
            return None
        cell = float((text.replace(match[3], "") if match[3] else text).replace(",", "."))
    return cell if math.isfinite(cell) else None


def is_number(cell: Any) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def decimal_mark(cells: list[Any]) -> str | None:
    """The mark that most of these cells can only be read with, if any can."""
    votes = sum((number(cell, ",") is None) - (number(cell, ".") is None) for cell in cells[:20_000])
    return None if votes == 0 else "." if votes > 0 else ","
