"""One column's cells as numbers. They are read in blocks, and only the unusual cells are looked at one by one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd

from ..errors import InputError
from .cells import (
    COMMENT_SIGNS,
    Block,
    Row,
    Table,
    filled_rows,
    is_comment,
    is_rule,
    is_spoilt_value,
    row_list,
    shape,
    stripped,
    text,
    uncommented,
)
from .layout import Layout
from .markers import Missing
from .numbers import Uncomputed, decimal_mark, is_number, joined, number, plain_numbers
from .summaries import FOOT_ROWS, Labelled, Line, labelled_rows

_VOTERS = 2000  # cells that are enough to tell the decimal mark
_MOST_FAULTS = 50  # more than a message lists, and than a table has notes under it
_SHORTEST_RULE = 4  # characters; fewer dashes may stand for a missing value
_LABEL_COLUMNS = 4  # a row's label is sought in so many columns from the left
_NOTE = re.compile(r"(notes?|sources?|end)\b.*|[注※*†(（].*|出典.*|備考.*", re.IGNORECASE)
_SENTENCE = re.compile(r"(\S+ +){3}.*")


@dataclass
class Column:
    """A column's numbers, and what is needed to judge them."""

    values: np.ndarray
    rows: np.ndarray  # the number of each value's row
    point: str  # the decimal mark
    foot: list[Line]  # the table's last filled rows
    labelled: list[Labelled]  # rows whose labels speak of a summary
    doubts: list[str]


def read_column(
    table: Table, layout: Layout, decimal: str | None, missing: Missing, skip_empty: bool, left_out: list[int]
) -> Column:
    """The numbers under the header. Any other cell is refused, unless the user has allowed for it."""
    reader = _Reader(table, layout, decimal, missing, skip_empty)
    for rows, cells in table.blocks(max(layout.position, layout.header_width) + 1):
        filled = cells[:, layout.position] != ""
        filled[~filled] = (cells[~filled] != "").any(axis=1)
        wanted = filled & (rows >= layout.first_row)
        rows, cells = rows[wanted], cells[wanted]
        reader.add(rows, cells, skipped=np.isin(rows, left_out))
    return reader.column()


@dataclass
class _Reader:
    table: Table
    layout: Layout
    point: str | None  # None until a cell has needed one
    missing: Missing
    skip_empty: bool
    found: list[Block] = field(default_factory=list)  # row numbers, and values
    last_rows: list[Row] = field(default_factory=list)
    faults: list[Row] = field(default_factory=list)
    commented: list[int] = field(default_factory=list)  # rows that hold a number, but are comments
    labelled: list[Labelled] = field(default_factory=list)

    def add(self, rows: np.ndarray, cells: np.ndarray, skipped: np.ndarray) -> None:
        """Read one block."""
        last = islice(filled_rows(zip(rows[::-1], cells[::-1])), FOOT_ROWS)
        self.last_rows = [*self.last_rows, *reversed(list(last))][-FOOT_ROWS:]
        if skipped.any():
            rows, cells = rows[~skipped], cells[~skipped]
        rows, cells = self._uncommented(rows, cells)
        values, excused = self._numbers(rows, cells[:, self.layout.position])

        unread = np.isnan(values) & ~excused
        faults = (row for row in filled_rows(zip(rows[unread], cells[unread])) if not _is_drawn_line(row))
        self.faults += islice(faults, _MOST_FAULTS - len(self.faults))

        is_result = ~np.isnan(values) & ~excused
        rows, cells = rows[is_result], cells[is_result]
        self._check_width(rows, cells)
        self.labelled += labelled_rows(rows, cells[:, :_LABEL_COLUMNS], self.layout.position)
        self.found.append((rows.astype(np.int32), values[is_result]))

    def _uncommented(self, rows: np.ndarray, cells: np.ndarray) -> Block:
        first_cells = joined(cells[:, 0])
        if not (self.layout.has_comments and any(sign in first_cells for sign in COMMENT_SIGNS)):
            return rows, cells
        comments = np.array([is_comment(stripped(cell)) for cell in cells[:, 0]])
        own_cells = zip(rows[comments], cells[comments, self.layout.position])
        hidden = (int(row) for row, cell in own_cells if is_number(uncommented(stripped(cell))))
        self.commented += islice(hidden, _MOST_FAULTS)
        return rows[~comments], cells[~comments]

    def _numbers(self, rows: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's value, or NaN; and whether the user has asked to leave it out."""
        self.point = self.point or self._decimal_mark(rows, cells)
        point = self.point or "."
        values = plain_numbers(cells, point)
        excused = np.full(len(cells), False)

        unusual = np.isnan(values)
        codes, distinct = pd.factorize(cells[unusual], use_na_sentinel=False)  # equal cells are judged once
        bare = [stripped(cell) for cell in distinct]
        values[unusual] = np.array([number(cell, point) for cell in bare], dtype=float)[codes]  # None becomes NaN
        excuses = [self.missing.has_word(cell) or (self.skip_empty and cell == "") for cell in bare]
        excused[unusual] = np.array(excuses, dtype=bool)[codes]
        return values, excused | np.isin(values, self.missing.numbers)

    def _decimal_mark(self, rows: np.ndarray, cells: np.ndarray) -> str | None:
        """The mark that the column shows, or else the rest of the table, or else the kind of file."""
        marked = dict(islice(_marked_numbers(cells), _VOTERS))
        if not marked:
            return None
        results = (row for row in self.table.head if row.number >= self.layout.first_row)
        if point := decimal_mark(marked.values()) or decimal_mark(cell for row in results for cell in row.cells):
            return point
        for i, cell in marked.items():
            has_comma = "," in cell or "，" in cell
            if (has_comma or self.table.usual_point is None) and number(cell, ",") not in (None, number(cell, ".")):
                raise InputError(
                    f'row {rows[i]}: the mark in {cell!r} could be decimal or not: give decimal="." or ","'
                )
        return "."

    def _check_width(self, rows: np.ndarray, cells: np.ndarray) -> None:
        if not self.layout.header_width:
            return
        beyond = cells[:, self.layout.header_width]
        for row, cell in zip(rows[beyond != ""], beyond[beyond != ""]):
            if type(cell) is str and is_number(stripped(cell)):
                raise InputError(
                    f"row {row} has more cells than the header: a comma may have split a number, "
                    "or the names may be shifted. "
                    f"To do without them, give skip_rows={self.layout.first_row - 1}, and column= as a position"
                )

    def column(self) -> Column:
        """All that has been read, if there is no fault in it."""
        rows, values = (np.concatenate(parts) for parts in zip(*self.found))
        self.found.clear()
        last_result = rows.max(initial=0)
        if faults := [row for row in self.faults if not self._is_note(row, last_result)]:
            raise InputError(self._complaint(faults, rows))
        if not len(values):
            raise InputError("that column is empty")

        position, last_values = self.layout.position, dict(zip(rows[-FOOT_ROWS:], values[-FOOT_ROWS:]))
        others = [j for j in range(_LABEL_COLUMNS) if j != position]
        foot = [
            Line(row.number, row.cell(position), [row.cell(j) for j in others], last_values.get(row.number, np.nan))
            for row in self.last_rows
        ]
        doubts = []
        if self.commented:
            doubts.append(
                f"{row_list(self.commented)}: a number was left out, since its row is a comment. "
                f"To say that this is meant, give skip_rows={self.commented}"
            )
        return Column(values, rows, self.point or ".", foot, self.labelled, doubts)

    def _is_note(self, row: Row, last_result: int) -> bool:
        """Whether a row is a sentence under the table, and not the label of a result that is missing."""
        if row.number < last_result or len(row.cells) > 1 or len(self.faults) == _MOST_FAULTS:
            return False
        words = text(row.cells[0])
        if shape(words) in (shape(other.cells[0]) for other in self.last_rows if other.number <= last_result):
            return False
        # In the results' own column, words may stand for one of them.
        is_set_off = self.layout.position > 0 or row.number > last_result + 1
        return is_set_off and bool(_NOTE.fullmatch(words) or _SENTENCE.fullmatch(words))

    def _complaint(self, faults: list[Row], result_rows: np.ndarray) -> str:
        """What is wrong with the first of the faults, and the keywords that may settle it."""
        last_result = result_rows.max(initial=0)
        first, cell = faults[0], faults[0].cell(self.layout.position)
        if isinstance(cell, Uncomputed):
            fault = f"the formula {cell[:40]!r} has no stored value: open the file in a spreadsheet, and save it again"
        elif cell == "":
            fault = "the cell is empty: give skip_empty=True to leave out such cells"
        else:
            fault = (
                f"{text(cell)[:40]!r} is not a number: correct it, or leave out the row with skip_rows=[{first.number}]"
            )
            fault += "; if it marks a missing value, give it as missing="
        if self.last_rows[0].number <= last_result < first.number:
            below = sum(row.number > last_result for row in self.last_rows)
            fault += f"; if the results end above it, skip the last {below} with skip_footer="
        last = faults[-1]
        most_are_below = np.sum(result_rows < last.number) <= np.sum(result_rows > last.number)
        name = last.cell(self.layout.position)
        if most_are_below and name and len(last.cells) > 1 and not (last.has_number or is_spoilt_value(name)):
            fault += f"; if row {last.number} is the header, give skip_rows={last.number - 1}"
        if len(faults) > 1:
            fault += f"; see also {row_list([row.number for row in faults[1:]])}"
        return f"row {first.number}: {fault}"


def _marked_numbers(cells: np.ndarray) -> Iterator[tuple[int, str]]:
    """The numbers that are written with a point or a comma, and their places."""
    has_mark = re.compile("[.,．，]").search
    if not has_mark(joined(cells)):
        return
    for i, cell in enumerate(cells):
        if isinstance(cell, str) and has_mark(cell) and is_number(stripped(cell)):
            yield i, text(stripped(cell))


def _is_drawn_line(row: Row) -> bool:
    return is_rule(row.cells) and sum(len(text(cell)) for cell in row.cells) >= _SHORTEST_RULE
