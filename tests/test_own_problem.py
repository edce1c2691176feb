"""Notebook 6, pointed at a reader's own file."""

import pytest

import relib as rl
from benchmarks.headless import Headless, code_cells

pytestmark = pytest.mark.whole_workbook

MPA_PER_PSI = 0.00689476


@pytest.fixture
def run(workbook, monkeypatch):
    """Run the notebook on these strengths, as far as the cell that makes `until`."""
    monkeypatch.chdir(workbook / "notebooks")

    def run(strengths, unit="MPa", until=None):
        (workbook / "data/own/cylinders.csv").write_text("\n".join(["Strength (MPa)", *map(str, strengths)]))
        session, shown = Headless(), ""
        for source in code_cells(workbook / "notebooks/06_your_own_problem.ipynb").values():
            shown += session.run(source.replace('unit = "MPa"', f'unit = "{unit}"'))
            if until in session.names:
                break
        return session.names, shown

    return run


def test_a_readers_few_strong_cylinders_are_not_called_synthetic(run):
    _, shown = run([71.5, 80.2, 66.9, 75.3, 84.0])
    assert "5 values" in shown and "synthetic" not in shown.lower()
    assert "this interval is too narrow" in shown and "The text no longer matches" in shown


def test_strengths_in_psi_stop_at_a_check_and_then_give_the_same_design(run):
    strengths = rl.LogNormal(30, cov=0.12).sample(20, seed=1)
    with pytest.raises(AssertionError, match="Set `unit`"):
        run(strengths / MPA_PER_PSI)
    in_psi, _ = run(strengths / MPA_PER_PSI, "psi", until="width")
    in_mpa, _ = run(strengths, until="width")
    assert in_psi["width"] == pytest.approx(in_mpa["width"], rel=1e-4)
