"""Rows that sum up the results, such as their mean, and would pass for results themselves.

A label such as "Mean" gives one away. Under the results there is more evidence: a row that is unlike those above it,
and a value that equals one of their statistics, to the last digit written.
"""

import math
import re
import sys
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .cells import key, row_list, shape, shared_shape, stripped, text
from .numbers import Cell, any_number, decimals, is_number

FOOT_ROWS = 40  # the last rows that are kept: summaries, and results to compare them with
_MOST_SUMMARIES = 12  # of those, the rows that may be summaries
_MOST_LISTED = 100  # rows that a message spells out for skip_rows=
_FEWEST_RESULTS = 3  # of fewer, a value equals some statistic too often by chance
_UNLIKELY, _TOO_UNLIKELY = 0.05, 1e-3  # chances of a coincidence that deserve a doubt, and a refusal
_AMONG_THE_VALUES = ("median", "least", "greatest", "number")  # an honest result often equals one of these
_MOST_SORTED = 10_000  # values whose median is worth the time that it takes
_FINEST = 9  # significant digits that a spreadsheet's statistics and ours surely share

_ENGLISH = (
    r"(?:grand |sub-?)?totals?|sum|means?|averages?|avg|median|std\.?(?: ?dev)?|st\.? ?dev|standard deviation|variance"
    r"|coefficient of variation|mittelwert|standardabweichung|summe|moyenne|écart.type|promedio"
)
_JAPANESE = r"[合小総]計|平均値?|標準偏差|変動係数|中央値"
# These can also be honest labels: SD is a state, and Max is a name.
_SHORT = (
    r"s\.?d|s\.?e|c\.?o?\.?v|var|ave?|min(?:imum)?|max(?:imum)?|range|count|n|s|σ|μ|fck|characteristic|media"
    r"|最[大小高低]値?|個数|件数|分散"
)
_PLAIN_LABEL = re.compile(rf"(?:{_ENGLISH}|{_JAPANESE}|計)(?: ?[(\[].*| value)?\W*")  # "Mean", "Total (kN):"
_LONG_LABEL = re.compile(rf"\b(?:{_ENGLISH})\b|{_JAPANESE}|(?<!\w)計(?!\w)")  # found within "Mean of batch 2"
_SHORT_LABEL = re.compile(rf"(?:{_SHORT})(?: ?[(\[].*| value)?\W*")


class Labelled(NamedTuple):
    """A row whose label speaks of a summary."""

    number: int
    label: str
    sure: bool


@dataclass
class Line:
    """A row near the foot of the table."""

    number: int
    cell: Cell  # in the column that is read
    others: list[Cell]  # in the first few other columns
    value: float  # NaN if the cell is no result


class _Finding(NamedTuple):
    row: int  # the first row of the summaries, which run to the end
    evidence: str
    sure: bool


def check_summaries(
    labelled: list[Labelled], foot: list[Line], values: np.ndarray, point: str, skip_footer: int | None
) -> list[str]:
    """Refuse what is surely a summary, and return doubts about what may be. `values` includes those of the `foot`."""
    if skip_footer == 0:
        return []
    results = [line for line in foot if not np.isnan(line.value)]
    if means := _unlabelled_group_means(results, point):
        raise InputError(_among_results(means, "it has no label, and is the mean of its group"))
    finding = _finding_at_foot(results, values, point)
    sure_labels = [row for row in labelled if row.sure]
    at_foot = [line.number for line in results if finding and line.number >= finding.row]

    if any(row.number not in at_foot for row in sure_labels):
        rows = sorted({*at_foot, *(row.number for row in labelled)})
        raise InputError(_among_results(rows, repr(sure_labels[0].label)))
    doubts = []
    if unsure := [row for row in labelled if row.number not in at_foot]:
        doubts.append(_among_results([row.number for row in unsure], repr(unsure[0].label)))
    if finding:
        count = (skip_footer or 0) + sum(line.number >= finding.row for line in foot)
        message = (
            f"{row_list(at_foot)}: this looks like a summary and not a result ({finding.evidence}). "
            f"Give skip_footer={count} to leave it out, or skip_footer=0 if it is a result"
        )
        if sure_labels or (finding.sure and skip_footer is None):
            raise InputError(message)
        doubts.append(message)
    return doubts


def _among_results(rows: list[int], evidence: str) -> str:
    listed = rows if len(rows) <= _MOST_LISTED else "[the rows]"
    return (
        f"{row_list(rows)}: this looks like a summary and not a result ({evidence}). "
        f"Give skip_rows={listed} to leave it out, or skip_footer=0 if no row is a summary"
    )


def labelled_rows(rows: np.ndarray, cells: np.ndarray, position: int) -> list[Labelled]:
    """The rows, anywhere in a block, whose labels speak of a summary. `cells` is the block's first few columns."""
    found = []
    for j in range(cells.shape[1]):
        if j == position or not _has_summary_word(labels := set(cells[:, j])):
            continue
        suspects = {label for label in labels if _LONG_LABEL.search(str(label).lower())}
        if not suspects or (suspects == labels and not _mixes_statistics(labels)):  # a table of means, say
            continue
        ordinary = islice(labels - suspects, FOOT_ROWS)
        is_a_grade = j > 0 and all(shape(label) == "word" for label in ordinary)  # "poor", "average", "good"
        plain = {label for label in suspects if _PLAIN_LABEL.fullmatch(key(label))}
        if plain:  # beside a "Mean", an "SD" is no state
            suspects |= {label for label in labels if len(str(label)) > 1 and _SHORT_LABEL.fullmatch(key(label))}
        for i in np.flatnonzero([label in suspects for label in cells[:, j]]):
            if not (is_a_grade and any(cell != "" for cell in cells[i, :j])):
                found.append(Labelled(int(rows[i]), text(stripped(cells[i, j])), sure=cells[i, j] in plain))
    return found


def _has_summary_word(labels: set[Cell]) -> bool:
    """One search of the distinct words is far quicker than one of each label."""
    words = set(re.findall(r"[^\W\d]{3,}(?:[ .][^\W\d]+)*|st\.? ?dev|[計平]\w*", "\n".join(map(str, labels)).lower()))
    return bool(_LONG_LABEL.search("\n".join(words)))


def _mixes_statistics(labels: set[Cell]) -> bool:
    return len({match[0] for label in labels if (match := _LONG_LABEL.search(str(label).lower()))}) > 1


def _finding_at_foot(foot: list[Line], values: np.ndarray, point: str) -> _Finding | None:
    """The highest of the last rows from which the rest seem to be summaries."""
    for i in range(max(len(foot) - _MOST_SUMMARIES, 1), len(foot)):
        line, above, rest = foot[i], foot[:i], foot[i:]
        results = values[: len(values) - len(rest)]
        if _new_label(line, above) or _is_unlike(line, above) or _is_bare(line, above):
            if finding := _finding(rest, above, results, point):
                return finding
    return None


def _finding(rest: list[Line], above: list[Line], results: np.ndarray, point: str) -> _Finding | None:
    """The evidence that all these last rows are summaries, from the strongest to the weakest."""
    statistics = _statistics(results)
    matches = [_matched(line, statistics, point) for line in rest]
    first, unlike = rest[0], _is_unlike(rest[0], above)
    for line, match in zip(rest, matches):
        if not (match or _new_label(line, above) or (unlike and _is_unlike(line, above))):
            return None

    label = _new_label(first, above)
    if label and (unlike or matches[0]):
        return _Finding(first.number, repr(label), sure=True)

    if matches[0] and len(results) >= _FEWEST_RESULTS and not set(matches) <= {*_AMONG_THE_VALUES, None}:
        evidence = f"{text(first.cell)} is the {matches[0]} of the values above"
        telling = [line for line, match in zip(rest, matches) if match not in _AMONG_THE_VALUES]
        chance = math.prod([_chance(line, results, point) for line in telling])
        if unlike:
            return _Finding(first.number, evidence, sure=len(rest) > 1 or chance <= _UNLIKELY)
        if len(set(matches)) == len(rest) and chance <= _UNLIKELY and (len(rest) == 1 or "mean" in matches):
            return _Finding(first.number, evidence, sure=len(telling) > 1 and chance < _TOO_UNLIKELY)

    if len(above) > 1 and all(_lacks_label(line, above) for line in rest):
        return _Finding(first.number, "it has no label, unlike the rows above", sure=False)
    if (
        len(above) >= _FEWEST_RESULTS
        and len(rest) < len(above)
        and all(_has_word_for_code(line, above) for line in rest)
    ):
        return _Finding(first.number, "its label is a word, unlike those above", sure=False)
    return None


def _unlabelled_group_means(foot: list[Line], point: str) -> list[int]:
    """The rows without a label, if each is the mean of the labelled rows since the last, and one ends the table."""
    unlabelled = [i for i, line in enumerate(foot) if line.others[0] == ""]
    if len(unlabelled) < 2 or unlabelled[-1] != len(foot) - 1:
        return []
    for start, end in pairwise(unlabelled):
        group = [line.value for line in foot[start + 1 : end]]
        if len(group) < 2 or not _matched(foot[end], {"mean": [sum(group) / len(group)]}, point):
            return []
    return [foot[i].number for i in unlabelled]


@np.errstate(all="ignore")
def _statistics(x: np.ndarray) -> dict[str, list[float]]:
    """Each statistic, in the forms in which people give it."""
    n, mean = len(x), x.mean()
    deviations = np.linalg.norm(x - mean) / np.sqrt([n - 1, n])
    covs = deviations / mean
    return {
        "mean": [mean],
        "standard deviation": [*deviations],
        "sum": [n * mean],
        "c.o.v.": [*covs, *(100 * covs)],
        "median": [np.median(x)] if n <= _MOST_SORTED else [],
        "least": [x.min()],
        "greatest": [x.max()],
        "number": [n],
    }


def _last_digit(line: Line, point: str) -> float:
    """The size of a unit in the last place written."""
    places = max(decimals(line.cell, point), -sys.float_info.max_10_exp)
    return max(10.0**-places, abs(line.value) * 10.0**-_FINEST)


def _matched(line: Line, statistics: dict[str, list[float]], point: str) -> str | None:
    """The statistic that rounds to this line's value, if one does. All small ones round to 0, which shows nothing."""
    reach = _last_digit(line, point) / 2 + abs(line.value) * 10.0**-_FINEST
    matches = (name for name, forms in statistics.items() if any(abs(line.value - form) <= reach for form in forms))
    return next(matches, None) if line.value else None


def _chance(line: Line, results: np.ndarray, point: str) -> float:
    """Roughly, the chance that an honest result would take just this value."""
    low, high = results.min(), results.max()
    if low == high:
        return 1.0
    if not 2 * low - high <= line.value <= 2 * high - low:  # farther from the results than their whole range
        return _TOO_UNLIKELY
    return float(_last_digit(line, point) / (high - low))


def _new_label(line: Line, above: list[Line]) -> str | None:
    """The line's label, if it may mean a summary and no row above has the like."""
    for j, cell in enumerate(line.others):
        for pattern in (_LONG_LABEL.search, _SHORT_LABEL.fullmatch):
            if pattern(key(cell)) and not any(pattern(key(other.others[j])) for other in above):
                return text(cell)
    return None


def _label_column(above: list[Line]) -> int | None:
    """The first of the other columns in which every row has something."""
    return next((j for j in range(len(above[0].others)) if all(line.others[j] != "" for line in above)), None)


def _is_unlike(line: Line, above: list[Line]) -> bool:
    """Whether the line's label is of another kind than any above; or, with no labels, whether a gap sets it off."""
    if (j := _label_column(above)) is None:
        gaps = {lower.number - upper.number for upper, lower in pairwise(above)}
        is_labelled_alone = any(line.others) and not any(any(other.others) for other in above)
        return is_labelled_alone or line.number - above[-1].number > max(gaps, default=1)
    return shape(line.others[j]) not in {shape(other.others[j]) for other in above}


def _lacks_label(line: Line, above: list[Line]) -> bool:
    """Whether nothing stands beside the value, while each row above has a label of its own."""
    if any(line.others) or (j := _label_column(above)) is None:
        return False
    return len({other.others[j] for other in above}) == len(above) and not _is_bare(above[-1], above[:-1])


def _has_word_for_code(line: Line, above: list[Line]) -> bool:
    """Whether the label is such as "Target", under rows that are all labelled in one way, such as C01 or 1995."""
    if (j := _label_column(above)) is None:
        return False
    usual = shared_shape(other.others[j] for other in above)
    return usual is not None and "word" not in usual and "word" in shape(line.others[j])


def _is_bare(line: Line, above: list[Line]) -> bool:
    """Whether nothing vouches for the line: it has no label, and no year or row number that carries on a count."""
    for j, cell in enumerate(line.others):
        counts = [any_number(other.others[j]) for other in [*above[-2:], line]]
        steps = {later - earlier for earlier, later in pairwise(counts) if earlier is not None and later is not None}
        if (cell != "" and not is_number(cell)) or (len(steps) == 1 and steps.pop().is_integer()):
            return False
    return True
