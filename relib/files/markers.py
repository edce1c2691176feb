"""Cells that stand for "no value": those that the user names, and numbers such as −999 that look the part."""

import math
import re
from collections.abc import Iterable
from numbers import Real

import numpy as np

from ..errors import InputError
from .cells import Row, key, row_list, text
from .numbers import Cell, any_number

Markers = str | float | Iterable[str | float]

_NINES = [float(f"{'9' * whole}.{'9' * part}") for whole in range(2, 10) for part in range(5)]
_FILL_VALUES = [999.25, 7777, 8888, 32767, 32768, 65535, 1e20, 1e30, 9.96921e36]  # of loggers, netCDF and the like
_CUSTOMARY = [sign * value for value in _NINES + _FILL_VALUES for sign in (1, -1)] + [-9.99, -9.9, -9, -1]
_SURELY_BELOW, _SURELY_ABOVE = -99, 9999  # between these, a customary marker could well be a true outlier
_DECLARATION = re.compile(r"missing|no.?data|fill.?value|欠測|欠損", re.IGNORECASE)


class Missing:
    """The markers that the user has given. A number matches by its value, and a word in any case."""

    def __init__(self, markers: Markers | None) -> None:
        self.given = markers is not None
        if markers is None:
            markers = []
        elif isinstance(markers, str) or not isinstance(markers, Iterable):
            markers = [markers]
        self.words: set[str] = set()
        self.numbers: list[float] = []
        for marker in markers:
            if not isinstance(marker, str | Real) or isinstance(marker, bool):
                raise InputError(f"missing must be a word or a number, or a list of them, not {marker!r}")
            cell = marker if isinstance(marker, str) else float(marker)
            self.words.add(key(cell))
            if (value := any_number(cell)) is not None:
                self.numbers.append(value)

    def has_word(self, cell: Cell) -> bool:
        """Whether a cell that is no number is one of the markers."""
        return bool(self.words) and key(cell) in self.words


def check_markers(values: np.ndarray, rows: np.ndarray, preamble: list[Row], missing: Missing) -> list[str]:
    """Refuse a value that is surely a marker, and return doubts about those that may be. `missing=[]` has neither."""
    if missing.given and not missing.words:
        return []
    declared = _declared(preamble)
    distinct = np.unique(values)
    suspect = np.isin(distinct, _CUSTOMARY)
    negatives = distinct[(distinct < 0) & ~suspect]
    if len(negatives) == 1 and negatives[0] <= _SURELY_BELOW:  # a marker of the user's own, such as −888
        suspect |= distinct == negatives[0]
    others = distinct[~suspect]
    doubts = []
    for value in distinct[suspect | np.isin(distinct, declared)]:
        apart = _lies_apart(value, others)
        if not (apart or value in declared):
            continue
        where = row_list(rows[values == value].tolist())
        why = "the file declares it" if value in declared else "it lies far from the other values"
        message = (
            f"{where}: {text(value)} looks like a marker for a missing value ({why}). "
            f"Give missing={text(value)} to leave it out, or missing=[] if it is a result"
        )
        sure = value in _CUSTOMARY and (value in declared or not _SURELY_BELOW < value < _SURELY_ABOVE)
        if sure and not missing.given:
            raise InputError(message)
        doubts.append(message)
    return doubts


def _declared(preamble: list[Row]) -> list[float]:
    """The numbers in lines such as "# Missing: -99"."""
    lines = (" ".join(map(text, row.cells)) for row in preamble)
    found = (re.findall(r"[-−]?\d+(?:\.\d+)?", line) for line in lines if _DECLARATION.search(line))
    return [value for numbers in found for cell in numbers if (value := any_number(cell)) is not None]


def _lies_apart(value: float, others: np.ndarray) -> bool:
    """Whether a value is farther from the others than their whole range, or is very negative where none of them is."""
    if not len(others):
        return not _SURELY_BELOW < value < _SURELY_ABOVE
    low, high = others.min(), others.max()
    gap = max(low - value, value - high)
    far = gap > high - low and not math.isclose(value, np.clip(value, low, high), rel_tol=1 / 4)
    return far or (value <= _SURELY_BELOW and low >= 0)
