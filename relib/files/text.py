"""A text file as a table. This module decides what separates its columns, and pandas parses it."""

import io
import re
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from ..errors import InputError
from .aligned import lines_alike, tabbed
from .cells import Block, Table, filled_rows, head_of, is_comment, is_rule, is_unit, key, uncommented
from .numbers import is_number

SPACES, NOTHING = " ", ""  # as separators: any run of blanks; and each line is one cell
_MARKS = "\t;|"  # separators that, unlike the comma and the space, are never part of a number
_NEVER_WRITTEN = "\x1f"  # stands for NOTHING, since pandas needs some character
_SAMPLE_LINES = 300  # from each end of the file, for telling the separator
_SAMPLE_WIDTH = 1000  # characters of each that are enough for that
_TITLES = 2  # so few lines above a table, alike in their words and numbers, are no table themselves
_COUNTED = 5  # results that go up by one this often are not there by chance
_BLOCK_CELLS = 200_000  # about 15 MB as Python strings
_HEAD_BLOCK_ROWS = 250  # small, since little of a file is needed for its head


def text_table(
    text: str, column: str | int | None, separator: str | None, decimal: str | None, skip_rows: int, skip_footer: int
) -> Table:
    """The table in a text. Without a `separator`, the `column` and the `decimal` mark asked for help to tell it."""
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("it is a web page or XML, whatever it is called: open it, and save it as CSV or xlsx")
    if declared := re.match(r"sep=(.)(?=\n)", text):  # Excel's way of naming the separator
        separator, text = separator or declared[1], text[declared.end() :]
    text = _without_ends(text, skip_rows, skip_footer)
    if separator is None:
        separator = _separator(_sample(text), column, decimal)
    if separator == SPACES:
        text, separator = tabbed(text), "\t"
    elif not separator.isascii():  # pandas wants one byte
        text, separator = text.replace(separator, "\t"), "\t"

    delimiter = separator or _NEVER_WRITTEN
    widest = 1 + max(line.count(delimiter) for line in _ends(text))
    first_blocks = _blocks(text, delimiter, widest, _HEAD_BLOCK_ROWS)
    head = head_of(row for numbers, cells in first_blocks for row in filled_rows(zip(numbers, cells)))

    def blocks(least_width: int) -> Iterator[Block]:
        return _blocks(text, delimiter, max(least_width, widest))

    return Table(head, blocks, usual_point=None if separator == ";" else ".")


def _without_ends(text: str, top: int, foot: int) -> str:
    """The text with its first lines blanked, so that rows keep their numbers, and without its last filled lines."""
    if top:
        *skipped, rest = (text + "\n").split("\n", top)
        text = "\n" * len(skipped) + rest
    for _ in range(min(foot, len(text))):
        text = text.rstrip(f"{_MARKS}, \n").rpartition("\n")[0]
    return text


def _ends(text: str) -> list[str]:
    """The first lines and the last: all of them, if they are few."""
    *first, rest = text.strip("\n").split("\n", _SAMPLE_LINES)
    return first + rest.rsplit("\n", _SAMPLE_LINES)[-_SAMPLE_LINES:]


def _sample(text: str) -> list[str]:
    """Filled lines from both ends. Each quoted cell loses its quotes, and whatever could pass for a separator."""

    def tamed(quoted: re.Match[str]) -> str:
        if is_number(quoted[1]):
            return re.sub("[, ]", "", quoted[1])
        return re.sub(rf"[{_MARKS}, \n]", "_", quoted[1])

    sample = re.sub(r'"([^"]*)"', tamed, "\n".join(line[:_SAMPLE_WIDTH] for line in _ends(text)))
    return [line for line in sample.split("\n") if line.strip()]


def _separator(sample: list[str], column: str | int | None, decimal: str | None) -> str:
    """A mark that most lines have. Failing that, whatever sets off a number in the most lines."""
    lines = [line.strip() for line in sample]
    for mark in _MARKS:
        if sum(mark in line for line in sample) > len(sample) / 2 and any(mark in line for line in lines):
            return mark
    plain = [line for line in lines if not is_comment(line) or re.match(r"#\d", line)]
    results = plain if any(re.search(r"\d", line) for line in plain) else lines

    def split_by(mark: str) -> list[str]:
        return [line for line in results if mark in line and any(is_number(cell.strip()) for cell in line.split(mark))]

    votes = {mark: split_by(mark) for mark in _MARKS}
    votes[","] = max(split_by(","), [line for line in results if is_number(line) and " " not in line], key=len)
    best = max(votes, key=lambda mark: len(votes[mark]))  # the first, if several tie
    if best != "," and votes[best]:
        return best
    spaced = [line for line in lines_alike(results) if len(line.split(" ")) > 1 or "\u3000" in line]
    if spaced and len(spaced) >= len(votes[","]):
        only_titles = votes[","] and results.index(spaced[-1]) < results.index(votes[","][0]) and len(spaced) <= _TITLES
        if not only_titles and _spaces_separate(lines, spaced, column):
            return SPACES
    return "," if _commas_separate(lines, column, decimal) else NOTHING


def _header_above(lines: list[str], first_result: str) -> str:
    """The nearest line above the results that may name them, or nothing."""
    above = reversed(lines[: lines.index(first_result)])
    return uncommented(next((line for line in above if not (is_rule([line]) or is_number(line))), ""))


def _spaces_separate(lines: list[str], spaced: list[str], column: str | int | None) -> bool:
    """Whether the spaces in the lines `spaced` lie between columns, and not inside cells."""
    header, words = _header_above(lines, spaced[0]), spaced[0].split()
    names = header.split()
    header_fits = len(names) == len(words) and "," not in header and not any(map(is_number, names))
    one_is_named = isinstance(column, str) and key(column) in map(key, names) and key(column) != key(header)

    if all(map(is_number, spaced)):  # 1 412 is one number, or two
        if one_is_named or column == 1:
            return True
        ungrouped = any(is_number(line) and " " not in line and len(line) > 2 for line in lines)
        has_one_name = header and (isinstance(column, str) or not header_fits or is_unit(names[-1]))
        if ungrouped or has_one_name:
            return False
        choice = f"column={names[-1]!r}" if header else "column=1"
        raise InputError(
            f'{spaced[0]!r} could be one number or two: give {choice} if spaces separate columns, or separator="" '
            "if they set off thousands"
        )
    if any("," in line for line in spaced):  # between cells, or in numbers such as 30,5
        before_comma = spaced[0].partition(",")[0].split()
        commas_in_numbers = all(is_number(word) for word in words if "," in word) and not re.search(
            r",(\s|$)", spaced[0]
        )
        numbers_side_by_side = len(before_comma) > 1 and all(map(is_number, before_comma)) and "," not in header
        return commas_in_numbers and (header_fits or numbers_side_by_side)
    has_unit_or_sign = len(words) == 2 and (is_unit(words[1]) or words[0] in "<>~≈-+")  # 30 MPa, or < 5
    return one_is_named or not has_unit_or_sign


def _commas_separate(lines: list[str], column: str | int | None, decimal: str | None) -> bool:
    """Lines such as 30,5 are one number under a header of one cell, and two under a header of two."""
    start = next((i for i, line in enumerate(lines) if is_number(line)), len(lines))
    results = [line for line in lines[start:] if not is_comment(line)]
    numbers = [line for line in results if is_number(line)]
    if len(numbers) <= len(results) / 2 or not any(re.search(r",\d", line) for line in numbers):
        return True
    if decimal == ",":
        return False
    header = _header_above(lines, lines[start]).rstrip(", ")
    if isinstance(column, str):
        return "," in header and key(column) != key(header)
    counts_up = _counts_up([line.partition(",")[0] for line in results[:_COUNTED]])
    if "," in header:
        may_be_prose = ", " in header and ", " not in "".join(results)  # as in "Load, kN"
        if counts_up or not may_be_prose:
            return True
    elif header and not counts_up and not lines[start - 1].startswith("#"):
        return False
    if decimal is None and column != 1:
        raise InputError(f'{results[0]!r} could be one number or two: give decimal=",", or decimal="." and a column=')
    return True


def _counts_up(cells: list[str]) -> bool:
    """Whether these are row numbers or years."""
    counts = [int(cell) for cell in cells if cell.isdecimal()]
    return len(counts) == _COUNTED and all(later == earlier + 1 for earlier, later in pairwise(counts))


def _blocks(text: str, delimiter: str, width: int, rows: int | None = None) -> Iterator[Block]:
    """The first columns as text, some rows at a time. A row that is short is filled out with empty cells."""
    ruler = delimiter.join(f"c{j}" for j in range(width + 1))  # a header of our own tells pandas the width
    count = 0
    try:
        with pd.read_csv(
            io.BytesIO(f"{ruler}\n{text}".encode(errors="replace")),
            sep=delimiter,
            usecols=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=rows or max(_BLOCK_CELLS // (width + 1), _HEAD_BLOCK_ROWS),
        ) as chunks:
            for chunk in chunks:
                count += len(chunk)
                yield chunk.index.to_numpy() + 1, chunk.to_numpy()
    except pd.errors.ParserError as error:
        _check_quotes(text, delimiter)
        raise InputError(f"it cannot be split into cells ({error}): save it again as CSV") from None
    if count < text.count("\n", 0, -1) + 1:
        _check_quotes(text, delimiter)


def _check_quotes(text: str, delimiter: str) -> None:
    """A quoted cell may run over several lines. Refuse one that seems to have swallowed rows of results."""
    mark = re.escape(delimiter)
    for quoted in re.finditer(rf'(?<![^\n{mark}]) *"(?P<cell>(?:[^"]|"")*+)(?P<end>" *(?=[\n{mark}]|\Z))?', text):
        lines = quoted["cell"].split("\n")
        if len(lines) == 1 and quoted.end() < len(text):
            continue
        with_numbers = sum(any(is_number(cell.strip()) for cell in line.split(delimiter)) for line in lines)
        if not quoted["end"] or with_numbers > 1:
            row = text.count("\n", 0, quoted.start()) + 1
            raise InputError(f"row {row}: a quotation mark that is not closed may have swallowed the rows below it")
