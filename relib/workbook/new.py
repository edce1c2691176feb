"""`relib new`: a copy of a workbook, whole or as a student edition."""

import ast
import os
import re
from collections.abc import Iterator
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from ..errors import InputError
from ..locate import shipped_workbook, workbook_at
from .claims import LEDGER
from .notebooks import is_scratch, notebook_bytes, read_notebook, tags
from .publish import publish

_ANSWER = re.compile(r"answer(_?\d\w*)?")  # answer, answer_1, answer_2b
_GENERATED_FOLDERS = {"__pycache__", "my_results"}
_EXPORTS = {".html", ".md", ".pdf", ".py", ".tex"}  # beside a notebook of the same name, they hold its solutions


def new(target: Path, student: bool = False, source: Path | None = None) -> None:
    """Copy the workbook in `source`, or the shipped one. If any of its files is in `target`, nothing is written."""
    root = shipped_workbook() if source is None else workbook_at(source, "--from")
    files = [*_files_in(root / "notebooks"), *_files_in(root / "data"), *(root / "figures").glob(LEDGER)]
    if student:
        files = [path for path in files if not _is_export(path)]
    copies = {target / path.relative_to(root): path for path in files}

    in_the_way = [copy for copy in copies if os.path.lexists(copy)]
    in_the_way += [folder for copy in copies for folder in copy.parents if folder.is_file()]
    if in_the_way:
        raise InputError(f"{in_the_way[0]} exists already, so nothing was copied: choose another folder")
    publish({copy: _content(path, student) for copy, path in copies.items()})


def _files_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.glob("*")):
        if is_scratch(path) or path.name in _GENERATED_FOLDERS:
            continue
        if path.is_dir():
            yield from _files_in(path)
        else:
            yield path


def _is_export(path: Path) -> bool:
    """Whether the file is a notebook in another form, such as `01.html`, `01.py` or `01.ipynb.bak`."""
    if path.suffix == ".ipynb":
        return False
    return ".ipynb" in path.name or (path.suffix in _EXPORTS and path.with_suffix(".ipynb").exists())


def _content(path: Path, student: bool) -> bytes:
    if student and path.suffix == ".ipynb":
        return notebook_bytes(student_edition(read_notebook(path)))
    return path.read_bytes()


def student_edition(notebook: NotebookNode) -> NotebookNode:
    """Each solution becomes a blank answer, its discussion goes, and the output of each check is cleared."""
    checked = {name for cell in notebook.cells if "check" in tags(cell) for name in _names(cell.source, ast.Load)}
    given: set[str] = set()  # the names that the student's notebook has set so far
    kept = []
    for cell in notebook.cells:
        is_solution = "solution" in tags(cell)
        if cell.cell_type != "code":
            if not is_solution:
                kept.append(cell)
            continue
        if is_solution:
            # A check may also read a name of the teacher's own choosing, which only the solution sets.
            names = _names(cell.source, ast.Store)
            cell.source = _blank([name for name in names if _ANSWER.fullmatch(name) or name in checked - given])
        else:
            given.update(_names(cell.source, ast.Store))
        if is_solution or "check" in tags(cell):
            cell.update(outputs=[], execution_count=None, metadata={})
        kept.append(cell)
    notebook.cells = kept
    notebook.metadata.pop("widgets", None)  # saved widgets keep what they showed
    return notebook


def _blank(answers: list[str]) -> str:
    return "\n".join(f"{name} = ...  # your work goes here" for name in answers) or "# Your work goes here"


def _names(source: str, use: type[ast.expr_context]) -> list[str]:
    """The names that a cell sets (`ast.Store`) or reads (`ast.Load`), each once."""
    without_cell_magic = re.sub(r"\A\s*%%.*", "", source)
    try:
        tree = ast.parse(TransformerManager().transform_cell(without_cell_magic))
    except SyntaxError:
        return []
    found = [node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, use)]
    return list(dict.fromkeys(found))
