"""Programs and workbooks from release 0.1.0 (commit 1b925c9, data format 1) keep working.

The files beside this one record that release. Add to them for a later release, and never edit them.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT, edit

from benchmarks.headless import Headless, code_cells
from relib.cli import main
from relib.report import read_ledger
from relib.report.notices import STALE

HERE = Path(__file__).parent


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A user's copy of three of the released notebooks, with their data."""
    root = shutil.copytree(HERE / "workbook", tmp_path / "my workbook")
    monkeypatch.chdir(root)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return root


def still_accepts(released, current):
    """Whether every call that fitted the released parameters means the same today."""

    def comparable(parameter):  # a call with no seed now has a stream of its own
        return re.sub(r"^seed=.*", "seed=", parameter)

    released, current = [*map(comparable, released)], [*map(comparable, current)]
    positional = [parameter for parameter in released if not parameter.startswith((":", "*"))]
    plain = {parameter.removeprefix(":") for parameter in current}
    kept = {parameter.removeprefix(":") for parameter in released}
    added_are_optional = all("=" in parameter or "*" in parameter for parameter in plain - kept)
    return current[: len(positional)] == positional and kept <= plain and added_are_optional


@pytest.mark.parametrize("current", ["b a=1 :c=2", "a b=2 :c=2", "a :b=1 :c=2", "a b=1", "a b=1 :c=2 :d"])
def test_the_comparison_sees_a_break(current):
    assert still_accepts("a b=1 :c=2".split(), "a b=1 d=3 c=2".split())
    assert not still_accepts("a b=1 :c=2".split(), current.split())


def test_every_name_attribute_and_parameter_is_kept():
    # In a process of its own, since Sphinx rewrites the signatures of what it documents.
    lines = subprocess.check_output([sys.executable, HERE / "surface.py"], cwd=ROOT, text=True).splitlines()
    current = {name: parameters for name, *parameters in map(str.split, lines)}
    broken = []
    for line in (HERE / "surface.txt").read_text(encoding="utf-8").splitlines():
        name, *parameters = line.split()
        if name not in current or not still_accepts(parameters, current[name]):
            broken.append(line)
    assert broken == []


def test_the_examples_run(stored):
    examples = re.findall(r"```python\n(.*?)```", (HERE / "examples.md").read_text(encoding="utf-8"), re.DOTALL)
    assert len(examples) == 7
    names = {}
    for example in examples:
        exec(example, names)


@pytest.mark.whole_workbook
def test_a_stored_workbook_builds_the_same_files_and_verdicts(stored, capsys):
    released = pd.read_csv(stored / "figures/claims.csv", dtype=str, keep_default_na=False, index_col="id")
    data = {path: path.read_bytes() for path in stored.glob("data/**/*.*")}
    assert main(["build", "01", "cracking", "own", "--out", "out", "--format", "pdf,png", "--store-outputs"]) == 0
    assert STALE not in capsys.readouterr().err

    files = (HERE / "figures.txt").read_text(encoding="utf-8").split()
    assert [name for name in files if not (stored / "out" / name).is_file()] == []
    ledger = pd.read_csv(stored / "out/claims.csv", dtype=str, keep_default_na=False, index_col="id")
    assert list(ledger.columns[: released.shape[1]]) == list(released.columns)
    for column in ("where", "printed", "read_as", "verdict", "tolerance"):
        assert ledger[column].to_dict() == released[column].to_dict()
    sampled = ["flexure.eq10.pf", "flexure.eq11.pf", "flexure.fig3.pf"]  # these move within their standard errors
    assert ledger.rebuilt.drop(sampled).to_dict() == released.rebuilt.drop(sampled).to_dict()
    assert [*map(float, ledger.rebuilt[sampled])] == pytest.approx([*map(float, released.rebuilt[sampled])], rel=0.02)
    assert {path: path.read_bytes() for path in data} == data


def test_a_stored_ledger_is_read(stored):
    ledger = read_ledger().set_index("id")
    assert ledger.loc["flexure.eq10.beta", ["rebuilt", "kind", "hinges_on"]].tolist() == ["4.109", "number", ""]


def test_the_flags_of_new_and_html(stored):
    assert main(["new", "course", "--student"]) == 0
    assert (stored / "course/notebooks/01_flexure.ipynb").is_file()
    assert main(["html", "--out", "pages"]) == 0
    assert {"index.html", "01_flexure.html", "06_your_own_problem.html"} <= {
        path.name for path in stored.glob("pages/*")
    }


def run(notebook):
    session = Headless()
    for source in code_cells(notebook).values():
        session.run(source)
    return session.names["paper"]


@pytest.mark.whole_workbook
def test_todays_notebook_follows_a_stored_edit(stored):
    edit(stored / "data/flexure/inputs.toml", "mean = 3500", "mean = 3300")
    todays = run(ROOT / "notebooks/01_flexure.ipynb").span("eq10.beta")
    theirs = run(stored / "notebooks/01_flexure.ipynb").span("eq10.beta")
    assert todays == pytest.approx(theirs) and todays[0] < 4


@pytest.mark.whole_workbook
def test_a_stored_notebook_runs_on_todays_data(workbook):
    assert run(HERE / "workbook/notebooks/01_flexure.ipynb").span("eq10.beta") == pytest.approx((4.11, 4.11), abs=0.005)
