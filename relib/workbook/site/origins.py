"""Which step of which notebook enters each claim and draws each figure, read from the stored outputs."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode

from ..notebooks import code, outline
from .markdown import without_links
from .notebook_page import title

_PAPER = re.compile(r"""\bPaper\(\s*["']([^"']+)["']""")
_FIGURE_NAME = re.compile(r"""\.figure\([^"']*,\s*["']([\w-]+)["']""")
_NUMBERED_CAPTION = re.compile(r"Fig\. (\d+)")
_COMPARISON = "Claim | "  # how the table of `Paper.compare` starts, as plain text


@dataclass(frozen=True)
class Step:
    """A place in a notebook. Its `heading` is Markdown, and its `link` starts from the workbook's root."""

    heading: str
    link: str


@dataclass(frozen=True)
class Drawing:
    step: Step
    caption: str
    picture: str  # the stored PNG, in base 64


@dataclass
class Origins:
    papers: dict[str, Step] = field(default_factory=dict)  # the top of each paper's notebook
    claims: dict[str, Step] = field(default_factory=dict)  # by id
    figures: dict[str, Drawing] = field(default_factory=dict)  # by "paper/name"


def find_origins(notebooks: Mapping[Path, NotebookNode]) -> Origins:
    """Where two notebooks make the same thing, as a reader's variant of one does, the first is named."""
    origins = Origins()
    for path, notebook in notebooks.items():
        page = quote(f"notebooks/{path.name}")
        top = Step(without_links(title(notebook, path.stem)), page)
        papers = _PAPER.findall(code(notebook))
        for paper in papers:
            origins.papers.setdefault(paper, top)
        main_paper = papers[0] if papers else ""
        last_headings = {heading.cell: without_links(heading.text) for heading in outline(notebook)}
        step = top
        for index, cell in enumerate(notebook.cells):
            if heading := last_headings.get(index):
                step = Step(heading, f"{page}#{quote(heading)}")
            for claim in _claims(cell, main_paper):
                origins.claims.setdefault(claim, step)
            for name, caption, picture in _figures(cell, main_paper):
                origins.figures.setdefault(name, Drawing(step, caption, picture))
    return origins


def _plain(output: NotebookNode) -> str:
    return output.get("data", {}).get("text/plain", "")


def _marks(output: NotebookNode) -> NotebookNode:
    """What relib noted on an output. The first release noted nothing, so its outputs are read by their look."""
    return output.get("metadata", {}).get("relib", {})


def _claims(cell: NotebookNode, paper: str) -> Iterator[str]:
    for output in cell.get("outputs", []):
        if "claims" in _marks(output):
            yield from _marks(output)["claims"]
        elif _plain(output).startswith(_COMPARISON):
            for row in _plain(output).splitlines()[1:]:
                yield f"{paper}.{row.partition(' | ')[0]}"


def _figures(cell: NotebookNode, paper: str) -> Iterator[tuple[str, str, str]]:
    """The name, caption and picture of each."""
    outputs = cell.get("outputs", [])
    places = [place for place, output in enumerate(outputs) if "image/png" in output.get("data", {})]
    names = _FIGURE_NAME.findall(cell.source)
    for number, place in enumerate(places):
        marks, picture = _marks(outputs[place]), outputs[place].data["image/png"]
        caption = _plain(outputs[place + 1]) if place + 1 < len(outputs) else ""
        if "figure" in marks:
            yield marks["figure"], marks.get("caption", ""), picture
        elif len(names) == len(places):
            yield f"{paper}/{names[number]}", caption, picture
        elif numbered := _NUMBERED_CAPTION.match(caption):  # drawn in a loop, which computes the name
            yield f"{paper}/fig{numbered[1]}", caption, picture
