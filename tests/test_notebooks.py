"""What nbval cannot see in the stored notebooks and the stored ledger."""

import ast
import json
import re
import shutil
import tomllib

import pytest
from conftest import ROOT

from benchmarks.headless import Headless, code_cells
from relib.report import Paper, read_ledger
from relib.report.ledger import VERDICTS

NOTEBOOKS = sorted(ROOT.glob("notebooks/0?_*[!0-9].ipynb"))
PAPERS = ["flexure", "shear", "piers", "cracking", "frames"]


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def path(request):
    return request.param


def cells(path, kind=None):
    every = json.loads(path.read_text(encoding="utf-8"))["cells"]
    for cell in every:
        cell.update(text="".join(cell["source"]), tags=cell["metadata"].get("tags", []))
    return [cell for cell in every if kind in (None, cell["cell_type"])]


def test_every_cell_was_run_in_order_and_quietly(path):
    text, code = path.read_text(encoding="utf-8"), cells(path, "code")
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not re.search(r'"stderr"|no longer matches: (under|it|the)|"Warning: |widget-(view|state)', text)
    assert not re.search(r"ipykernel_|/home/|/tmp/|/root/", text)
    assert len(text) < 2e6


def test_one_skeleton(path):
    prose = "\n" + "\n".join(cell["text"] for cell in cells(path, "markdown"))
    headings = ["# ", "## Learning goals", "## Inputs", "## Exercises"]
    if path.stem.endswith(tuple(PAPERS)):
        headings = [
            "# ",
            "## The paper",
            "## Learning goals",
            "## Inputs",
            "## Step 1",
            "## What held and what did not",
        ]
        headings += ["## Beyond the paper", "## Exercises", "## What became of the idea"]
    places = [prose.index(f"\n{heading}") for heading in headings]
    assert places == sorted(places)
    assert not re.search(r"\\begin|\\operatorname|\\[,;!\\]", prose)  # GitHub mangles these


def names(source, context):
    return {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name) and type(node.ctx) is context}


def bound(source):
    """Every name that some statement of the cell binds, at any depth."""
    found = names(source, ast.Store)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found.add(node.name)
        elif isinstance(node, ast.alias):
            found.add(node.asname or node.name)
        elif isinstance(node, ast.arg):
            found.add(node.arg)
    return found


def test_a_cell_either_computes_or_presents(path):
    in_sight, folded = set(), set()
    for cell in cells(path, "code"):
        assert max(map(len, cell["text"].splitlines())) <= 88, cell["text"]
        if "hide-input" in cell["tags"]:
            assert cell["metadata"]["jupyter"]["source_hidden"] and cell["text"].startswith("# "), cell["text"]
            folded |= bound(cell["text"])
        elif "solution" in cell["tags"]:
            in_sight |= bound(cell["text"])
        else:
            in_sight |= bound(cell["text"])
            assert not names(cell["text"], ast.Load) & (folded - in_sight), cell["text"]
            assert not re.search(r"subplots\(|paper\.(figure|compare|prose)\(", cell["text"]), cell["text"]


@pytest.mark.whole_workbook
def test_any_cell_can_be_rerun(path, workbook, monkeypatch):
    """Backwards, each cell meets whatever the later ones left. The imports go first, since they make a new `paper`."""
    (workbook / "figures").mkdir()
    shutil.copy(ROOT / "figures/claims.csv", workbook / "figures")
    monkeypatch.chdir(workbook / "notebooks")
    session, sources = Headless(), code_cells(path)
    first = {number: session.run(source) for number, source in sources.items()}
    for number in [min(sources), *reversed(sources)]:
        assert session.run(sources[number]) == first[number], f"cell {number}"


def test_the_numbers_that_are_guarded_are_those_in_the_text(path):
    prose = "\n".join(cell["text"] for cell in cells(path, "markdown"))
    opening, *parts = re.split(r"(?m)^## ", prose)
    guarded = 0
    for cell in cells(path, "code"):
        for call in ast.walk(ast.parse(cell["text"])):
            if isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "prose":
                heading = call.args[0].value
                sections = [part for part in parts if part.startswith(heading) or f"\n### {heading}" in part]
                text = opening if heading in ("", "Opening") else "".join(sections)
                assert text, heading
                for check in getattr(call.args[1], "values", []):
                    if isinstance(check, ast.Tuple) and isinstance(check.elts[0], ast.Constant):
                        assert is_quoted(check.elts[0].value, text), (heading, check.elts[0].value)
                        guarded += 1
    assert guarded


def is_quoted(number, text):
    """A power of ten may be set as mathematics."""
    plain = re.sub(r" ?\\times ?10\^\{?(-?\d+)\}?", r"e\1", text.replace("−", "-"))
    return number.replace("−", "-") in re.sub(r"10\^\{?(-?\d+)\}?", r"1e\1", plain)


def test_exercises_have_solutions_that_are_right(path):
    code = cells(path, "code")
    checks = ["".join(cell["outputs"][0]["text"]) for cell in code if "check" in cell["tags"]]
    assert sum("solution" in cell["tags"] for cell in code) >= 3
    assert checks and all(line.endswith("is right.") for check in checks for line in check.splitlines())


@pytest.mark.parametrize("name", [*PAPERS, "today"])
def test_the_ledger_is_whole_and_current(name):
    ledger = read_ledger().set_index("id")
    (notebook,) = [path for path in NOTEBOOKS if name in path.stem]
    outputs = [output for cell in cells(notebook, "code") for output in cell["outputs"]]
    tables = [output for output in outputs if "claims" in output.get("metadata", {}).get("relib", {})]
    lines = [line for table in tables for line in table["data"]["text/plain"]]
    shown = {line.partition(" | ")[0]: line.replace(" (ours)", "").rstrip("\n |").split(" | ") for line in lines}
    for key, claim in Paper(name)._claims.items():
        row = ledger.loc[claim.id]
        assert row.verdict in VERDICTS and row.printed == claim.printed and row.tolerance_reason
        assert row.verdict in shown[key] and row.rebuilt in shown[key]
        assert row.note or row.verdict not in ("differs", "calibrated", "undetermined")
        assert bool(row.hinges_on) == (row.verdict == "undetermined")


@pytest.mark.parametrize("name", PAPERS)
def test_each_assumption_that_a_verdict_hinges_on_says_what_would_settle_it(name):
    entries = tomllib.loads((ROOT / "data" / name / "inputs.toml").read_text(encoding="utf-8"))
    ledger = read_ledger()
    hinges = ledger.hinges_on[ledger.id.str.startswith(f"{name}.") & (ledger.kind != "ours")]
    decisive = {assumption for row in hinges for assumption in row.split("; ") if assumption}
    assert decisive and [assumption for assumption in decisive if not entries[assumption].get("settled_by")] == []
