"""Columns that only spaces separate, as in printouts and NIST's Dataplot files, rewritten with tabs.

Spaces also lie between the words of a preamble, and a blank cell leaves no mark. So the results are found first, by
their pattern of numbers and words; a row that does not split as the others do is then placed by where its cells stand.
"""

import io
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice, pairwise
from statistics import mode

from .cells import COMMENT_SIGNS, is_comment, is_rule, uncommented
from .numbers import is_number

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")  # words with single spaces between them
_SAMPLE_LINES = 2000  # enough to get well past any preamble
_SAMPLE_WORDS = 20  # of a line, enough to show its pattern
_MOST_HEADER_LINES = 4


def lines_alike(lines: list[str]) -> list[str]:
    """The lines that have the commonest pattern of numbers and words. In a tie the last wins: prose is first."""
    patterns = [(line, tuple(map(is_number, line.split()[:_SAMPLE_WORDS]))) for line in lines if "=" not in line]
    counts = Counter(pattern for _, pattern in reversed(patterns) if any(pattern))
    commonest = max(counts, key=lambda pattern: counts[pattern], default=None)
    return [line for line, pattern in patterns if pattern == commonest]


def tabbed(text: str) -> str:
    """The same lines, with tabs between their cells. Each line of the preamble is one cell."""
    text = text.expandtabs()
    lines = [line.rstrip() for line in islice(io.StringIO(text), _SAMPLE_LINES)]
    alike = lines_alike([line for line in lines if not is_comment(line.lstrip())]) or lines_alike(lines)
    if not alike:
        return text
    start = lines.index(alike[0])
    while start and _may_be_result(lines[start - 1]):
        start -= 1
    heading = _heading(lines, start)
    results = [line for line in lines[start:] if _may_be_result(line)] or alike
    columns = _Columns.of(results, [lines[i] for i in heading])

    out = io.StringIO()
    for i, line in enumerate(io.StringIO(text)):
        if i >= start:
            cells = columns.split(line)
            if len(cells) != columns.width and cells:
                cells = columns.odd_result(line)
        elif i in heading:
            cells = columns.header(line)
        else:
            cells = _title(line)
        out.write("\t".join(cells) + "\n")
    return out.getvalue()


def _may_be_result(line: str) -> bool:
    return "=" not in line and not is_comment(line.lstrip()) and any(map(is_number, line.split()))


def _heading(lines: list[str], start: int) -> list[int]:
    """The lines that may name the columns: the paragraph nearest above the results, from the bottom up."""
    heading: list[int] = []
    for i in reversed(range(start)):
        if is_rule([lines[i].strip()]):  # or is blank
            if heading:
                break
        elif "=" in lines[i] or len(heading) == _MOST_HEADER_LINES:
            break
        else:
            heading.append(i)
    return heading


def _title(line: str) -> list[str]:
    """One cell, which cannot be taken for a number or open a quotation."""
    words = " ".join(line.replace('"', "'").split())
    return [f"({words})" if is_number(words) else words]


def _words(line: str) -> list[str]:
    return _WORD.findall(line) if '"' in line else line.split()


@dataclass
class _Columns:
    """How the lines of results split into cells."""

    piece: re.Pattern[str]  # what one cell is: a word, or a phrase
    split: Callable[[str], list[str]]
    width: int
    spans: list[tuple[int, int]]  # where each column starts and ends, or nothing if they are not lined up
    numbered: bool  # whether the first column counts the rows

    @classmethod
    def of(cls, results: list[str], heading: list[str]) -> "_Columns":
        named = {len(_words(uncommented(line))) for line in heading[:2]}
        phrases = [_PHRASE.findall(line) for line in results]
        joins_numbers = any(" " in cell and all(map(is_number, cell.split())) for cells in phrases for cell in cells)
        by_word = mode(len(_words(line)) for line in results) in named or joins_numbers or mode(map(len, phrases)) < 2
        piece, split = (_WORD, _words) if by_word else (_PHRASE, _PHRASE.findall)

        counts = [len(split(line)) for line in results]
        width = max(counts) if max(counts) in named else mode(counts)
        full = [[cell.span() for cell in piece.finditer(line)] for line, n in zip(results, counts) if n == width]
        spans = [(min(start for start, _ in column), max(end for _, end in column)) for column in zip(*full)]
        lined_up = any("  " in line for line in results) and all(left[1] < right[0] for left, right in pairwise(spans))
        first_cells = [split(line)[0].strip('"') for line in results[:3]]
        numbered = first_cells in (["0", "1", "2"], ["1", "2", "3"])
        return cls(piece, split, width, spans if lined_up else [], numbered)

    def odd_result(self, line: str) -> list[str]:
        """The cells of a row with too many or too few. If they cannot be placed, each is the line, and is refused."""
        cells = self.split(line)
        if is_comment(cells[0]):
            return ["#", *cells[2:]] if cells[0] in COMMENT_SIGNS and len(cells) == self.width + 1 else _title(line)
        placed = self._placed(line, self.piece) or self._placed(line, _PHRASE)
        if not placed and len(_words(line)) == self.width:
            return _words(line)
        if placed or not _may_be_result(line):
            return placed or _title(line)
        return _title(line) * self.width

    def header(self, line: str) -> list[str]:
        """The names in a line above the results, or the line as a title if they do not match the columns."""
        if is_comment(line.lstrip()) and any(map(is_number, line.split())):
            return _title(line)
        unprefixed = re.sub(r"^\s*(#|%|//|Data:)", lambda prefix: " " * len(prefix[0]), line)
        for names in (_words(unprefixed), _PHRASE.findall(unprefixed), _words(line)):
            if len(names) == self.width:
                return names
        if len(_PHRASE.findall(unprefixed)) > 1 and (placed := self._placed(unprefixed, _PHRASE)):
            return placed
        if self.numbered and len(_words(line)) == self.width - 1:  # R and pandas give row numbers no name
            return ["", *_words(line)]
        return _title(line)

    def _placed(self, line: str, piece: re.Pattern[str]) -> list[str] | None:
        """The cells by where they stand, if each stands in one column of its own."""
        cells = [""] * self.width
        for cell in piece.finditer(line):
            under = [j for j, (start, end) in enumerate(self.spans) if cell.start() < end and start < cell.end()]
            if self.spans and cell.start() > self.spans[-1][1] and cells[-1]:  # a remark, to the right of them all
                cells.append(cell[0])
            elif len(under) == 1 and not cells[under[0]]:
                cells[under[0]] = cell[0]
            else:
                return None
        return cells
