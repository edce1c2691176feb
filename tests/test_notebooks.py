"""What nbval cannot see in the stored notebooks and the stored ledger."""

import json
import re

import pytest
from conftest import ROOT

from relib.report import Paper, read_ledger
from relib.report.ledger import VERDICTS

NOTEBOOKS = sorted(ROOT.glob("notebooks/0?_*[!0-9].ipynb"))


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def text(request):
    return request.param.read_text(encoding="utf-8")


def cells(text, kind):
    return [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == kind]


def test_every_cell_was_run_in_order_and_quietly(text):
    code = cells(text, "code")
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not re.search(r'"stderr"|no longer matches|widget-(view|state)|ipykernel_|/home/|/tmp/', text)
    assert len(text) < 1.5e6


def test_one_skeleton(text):
    prose = "\n".join("".join(cell["source"]) for cell in cells(text, "markdown"))
    headings = ["# ", "## Learning goals", "## Inputs", "## Exercises"]
    if "## The paper" in prose:
        headings[1:4] = [
            "## The paper",
            *headings[1:3],
            "## What held and what did not",
            "## Beyond the paper",
            headings[3],
        ]
    places = [f"\n{prose}".index(f"\n{heading}") for heading in headings]
    assert places == sorted(places)
    assert not re.search(r"\\begin|\\operatorname|\\[,;!\\]", prose)  # GitHub mangles these


def test_exercises_have_solutions_that_are_right(text):
    tagged = [(cell["metadata"].get("tags"), cell) for cell in cells(text, "code")]
    checks = ["".join(cell["outputs"][0]["text"]) for tags, cell in tagged if tags == ["check"]]
    assert 3 <= sum(tags == ["solution"] for tags, _ in tagged) <= 5
    assert checks and all(check.endswith("is right.\n") for check in checks)


@pytest.mark.parametrize("name", ["flexure", "shear", "piers", "cracking", "frames"])
def test_the_ledger_is_whole_and_current(name):
    ledger = read_ledger().set_index("id")
    (notebook,) = [path for path in NOTEBOOKS if path.stem.endswith(name)]
    outputs = [output for cell in cells(notebook.read_text(encoding="utf-8"), "code") for output in cell["outputs"]]
    lines = [line for output in outputs for line in output.get("data", {}).get("text/plain", [])]
    shown = {line.partition(" | ")[0]: line.rstrip("\n |").split(" | ") for line in lines}
    for key, claim in Paper(name)._claims.items():
        row = ledger.loc[claim.id]
        assert row.verdict in VERDICTS and row.printed == claim.printed and row.tolerance_reason
        assert row.verdict in shown[key] and row.rebuilt in shown[key]
        assert row.note or row.verdict not in ("differs", "calibrated")
