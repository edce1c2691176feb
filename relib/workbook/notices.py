"""Passing on the notices that a notebook printed, each with the cell that it is about."""

import re
from collections.abc import Iterator

from nbformat import NotebookNode

from .notebooks import outline

# The same as in relib.report.notices, whose package would load matplotlib and pandas into the build's own process.
STALE = "The text no longer matches:"
PREFIXES = (STALE, "Warning:")

_HEADING = re.compile(r'under "(.*?)", it ')
_QUOTED = re.compile(r"(?: as|it says) (\S+), but these inputs give")


def notices(name: str, notebook: NotebookNode, closing_text: str = "") -> Iterator[str]:
    """The notices in a notebook's outputs, and in what relib printed on closing it. Cells count from 1."""
    for index, cell in enumerate(notebook.cells):
        for output in cell.get("outputs", []):
            for notice in _notices_in(output.get("text", "")):
                about = _stale_cell(notebook, notice, index) if notice.startswith(STALE) else index
                yield f"{name}, cell {about + 1}: {notice}"
    for notice in _notices_in(closing_text):
        yield f"{name}: {notice}"


def _notices_in(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.startswith(PREFIXES)]


def _stale_cell(notebook: NotebookNode, notice: str, guard: int) -> int:
    """The Markdown cell that holds the quoted number; or else the named heading's; or else the `guard` that spoke."""
    heading, quoted = _HEADING.search(notice), _QUOTED.search(notice)
    prose = [index for index, cell in enumerate(notebook.cells) if cell.cell_type == "markdown"]
    if heading:
        prose = [index for index in _section(notebook, heading[1]) if index in prose]
    if quoted:
        number = re.compile(rf"(?<![\d.]){re.escape(quoted[1])}(?!\.?\d)")
        if holders := [index for index in prose if number.search(notebook.cells[index].source)]:
            return min(holders, key=lambda index: abs(index - guard))
    return prose[0] if heading and prose else guard


def _section(notebook: NotebookNode, start: str) -> range:
    """The cells from the heading that begins with `start` to the next of its level or above."""
    if start == "Opening":
        return range(1)
    headings = outline(notebook)
    for place, heading in enumerate(headings):
        if re.match(rf"{re.escape(start)}(?!\d)", heading.text):  # "Step 1" is not "Step 10"
            following = (later for later in headings[place + 1 :] if later.level <= heading.level)
            if (end := next(following, None)) is None:
                return range(heading.cell, len(notebook.cells))
            last = end.cell if end.follows_text else end.cell - 1
            return range(heading.cell, last + 1)
    return range(0)
