"""`relib mark`: the answers saved in students' notebooks, against the key. No student's code is run."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from ..errors import InputError
from ..report.exercises import is_right
from ..report.tables import csv_text, for_excel
from .class_list import folder_name
from .homework import KEY, LESSON, STUDENT, STUDENTS, read_key
from .notebooks import marks, read_notebook
from .publish import publish

MARKS = "marks.csv"
_TYPED = re.compile(r"(?m)^answer_(\d+) *= *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *(?:#.*)?$")


@dataclass
class _Script:
    """What one returned notebook holds."""

    path: Path
    student: str = ""  # whom it was set for
    answers: dict[int, float] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    is_readable: bool = True


def mark(folder: Path) -> str:
    """Write a row for each student in the key. Returns a sentence on what was done."""
    key = read_key(folder)
    owners = {folder_name(row[STUDENT]): row[STUDENT] for row in key}
    handed_in: dict[str, list[_Script]] = {}
    strays = []
    for path in sorted((folder / STUDENTS).rglob("*.ipynb")):
        parts = path.relative_to(folder / STUDENTS).parts
        if not any(part.startswith((".", "__MACOSX")) for part in parts):
            script = _read(path)
            student = owners.get(unicodedata.normalize("NFC", parts[0]), script.student)
            if student in owners.values():
                handed_in.setdefault(student, []).append(script)
            else:
                strays.append(str(path))
    rows = [_row(row, handed_in.get(row[STUDENT], []), folder / KEY) for row in key]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    publish(
        {folder / MARKS: for_excel(csv_text([columns, *([row.get(name, "") for name in columns] for row in rows)]))}
    )
    remarked = sum(bool(row["Remarks"]) for row in rows)
    unowned = f" These belong to nobody in the key, and are not marked: {', '.join(strays)}." if strays else ""
    return f"Marked {len(rows)} students in {folder / MARKS}; {remarked} have a remark.{unowned}"


def _row(key: Mapping[str, str], scripts: list[_Script], key_file: Path) -> dict[str, object]:
    script, remarks = _chosen(scripts, key)
    results, given = {}, {}
    for column in key:
        if (number := re.fullmatch(r"Exercise (\d+)", str(column))) and key[column]:
            answer = script.answers.get(int(number[1])) if script else None
            right, within = (_number(key, name, key_file) for name in (column, f"{column} within"))
            results[column] = "missing" if answer is None else "right" if is_right(answer, right, within) else "wrong"
            given[f"{column} answer"] = "" if answer is None else f"{answer:.6g}"
    score = {"Right": Counter(results.values())["right"], "Out of": len(results)}
    return {STUDENT: key[STUDENT]} | results | score | {"Remarks": " ".join(remarks)} | given


def _chosen(scripts: list[_Script], key: Mapping[str, str]) -> tuple[_Script | None, list[str]]:
    """The notebook with the most answers, or of those the latest, and what the lecturer should know of it."""
    readable = [script for script in scripts if script.is_readable]
    remarks = [f"{script.path.name} is damaged, and cannot be read." for script in scripts if not script.is_readable]
    if not readable:
        return None, remarks or ["No notebook was handed in."]
    script = max(readable, key=lambda each: (len(each.answers), each.path.stat().st_mtime))
    if len(readable) > 1:
        remarks.append(f"Of {len(readable)} notebooks, {script.path.name} was marked.")
    elif script.path.stem != key[LESSON]:
        remarks.append(f"The notebook was renamed to {script.path.name}.")
    if script.student != key[STUDENT]:
        remarks.append(
            f"It was set for {script.student}." if script.student else "It is not the notebook that was set."
        )
    return script, remarks + script.remarks


def _number(key: Mapping[str, str], column: str, key_file: Path) -> float:
    try:
        return float(key[column].replace(",", "."))  # Excel may have saved it with decimal commas
    except (KeyError, ValueError):
        raise InputError(f"{key_file}: {column} is not a number in the row of {key[STUDENT]}") from None


def _read(path: Path) -> _Script:
    try:
        notebook = read_notebook(path)
        script = _Script(path, str(notebook.metadata.get("relib", {}).get("student", "")))
        _find_answers([cell for cell in notebook.cells if cell.cell_type == "code"], script)
    except Exception:  # whatever a student's file holds, the rest of the class is marked
        return _Script(path, is_readable=False)
    return script


def _find_answers(cells: list[NotebookNode], script: _Script) -> None:
    """Each exercise's answer is the last that `paper.check` noted, or else a plain number typed as `answer_1 = …`."""
    outputs = [output for cell in sorted(cells, key=lambda cell: cell.execution_count or 0) for output in cell.outputs]
    noted = {int(marks(each)["exercise"]): float(marks(each)["answer"]) for each in outputs if "answer" in marks(each)}
    typed = {int(exercise): float(number) for cell in cells for exercise, number in _TYPED.findall(cell.source)}
    script.answers = typed | noted
    if not outputs:
        script.remarks.append("It was not run, or its outputs were not saved.")
    elif errors := [output.ename for output in outputs if output.output_type == "error"]:
        script.remarks.append(f"A cell failed with {errors[0]}.")
    for exercise, number in sorted(typed.items()):
        if exercise not in noted:
            script.remarks.append(f"Exercise {exercise} was not checked, so the typed number was marked.")
        elif number != noted[exercise]:
            script.remarks.append(f"Exercise {exercise} now reads {number:g}, but the answer last checked was marked.")
