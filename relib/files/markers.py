"""Numbers such as −999 that seem to stand for "no value"."""

import math
import re

import numpy as np

from ..errors import InputError
from .cells import Row, row_list, text
from .column import Column
from .keywords import Keywords

_NINES = [float(f"{'9' * whole}.{'9' * part}") for whole in range(2, 10) for part in range(5)]
_FILL_VALUES = [999.25, 7777, 8888, 32767, 32768, 65535, 1e20, 1e30, 9.96921e36]  # of loggers, netCDF and the like
_CUSTOMARY = [sign * value for value in _NINES + _FILL_VALUES for sign in (1, -1)] + [-9.99, -9.9, -9, -1]
_SURELY_BELOW, _SURELY_ABOVE = -99, 9999  # between these, a customary marker could well be a true outlier
_DECLARATION = re.compile(r"missing|no.?data|fill.?value|欠測|欠損", re.IGNORECASE)
_DECLARED = re.compile(r"(?<![\d.])(?:-\d+|0|\d{2,})(?:\.\d+)?(?![.]?\d)")  # not 2 days, nor the -2 of 2001-2


def check_markers(column: Column, preamble: list[Row], given: Keywords, doubts: list[str]) -> None:
    """Refuse a value that is surely a marker, and doubt those that may be. `missing=[]` does neither."""
    if given.has_missing and not given.markers:
        return
    lines = (" ".join(map(text, row.cells)).replace("−", "-") for row in preamble)
    declared = [float(found) for line in lines if _DECLARATION.search(line) for found in _DECLARED.findall(line)]
    distinct = np.unique(column.values[column.results])
    suspect = np.isin(distinct, _CUSTOMARY + declared)
    negatives = distinct[(distinct < 0) & ~suspect]
    if len(negatives) == 1 and negatives[0] <= _SURELY_BELOW:  # a marker of the user's own, such as −888
        suspect |= distinct == negatives[0]
    for value in map(float, distinct[suspect]):
        is_declared = value in declared and (value <= 0 or value in _CUSTOMARY)  # others may be counts or years
        if not (is_declared or _lies_apart(value, distinct[~suspect])):
            continue
        why = "the file declares it" if is_declared else "it lies apart from the other values"
        message = (
            f"{row_list(column.rows[column.values == value].tolist())}: {text(value)} looks like a marker for a "
            f"missing value ({why}). Give {given.to_miss(value)} to leave it out"
        )
        if not given.has_missing:
            message += ", or missing=[] if it is a result"
            if value in _CUSTOMARY and (is_declared or not _SURELY_BELOW < value < _SURELY_ABOVE):
                raise InputError(message)
        doubts.append(message)


def _lies_apart(value: float, others: np.ndarray) -> bool:
    """Whether a value is farther from the others than their whole range, or is well below zero and they are not."""
    if not len(others):
        return not _SURELY_BELOW < value < _SURELY_ABOVE
    low, high = others.min(), others.max()
    gap = max(low - value, value - high)
    far = gap > high - low and not math.isclose(value, np.clip(value, low, high), rel_tol=1 / 4)
    return bool(far or (value < 0 <= low and gap > 2))  # −1 just under 0 or 1 only carries on the count
