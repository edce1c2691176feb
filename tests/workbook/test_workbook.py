import json
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from conftest import ROOT, edit

from relib.cli import main


def snapshot(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rebuilt(folder):
    return pd.read_csv(folder / "claims.csv", index_col="id", dtype=str).rebuilt


def test_building_editing_and_failing(workbook, capsys):
    figures, inputs = workbook / "figures", workbook / "data/flexure/inputs.toml"
    assert main(["build", "flexure", "--format", "pdf,png,svg"]) == 0
    assert {path.suffix for path in figures.glob("flexure/fig2.*")} == {".pdf", ".png", ".svg", ".csv"}
    (figures / "mine.txt").write_text("keep")
    first = snapshot(figures)
    assert main(["build", "01"]) == 0 and snapshot(figures) == first

    edit(inputs, "mean = 3500", "mean = -3500")
    assert main(["build", "flexure"]) == 1 and snapshot(figures) == first
    assert re.search(r"01_flexure.ipynb failed in cell \d+.*\n.*inputs.toml: fy.mean", capsys.readouterr().err)

    before = rebuilt(figures)
    edit(inputs, "mean = -3500", "mean = 3300")
    assert main(["build", "flexure"]) == 0
    assert float(rebuilt(figures)["flexure.eq10.beta"]) < float(before["flexure.eq10.beta"])
    assert "no longer matches" in capsys.readouterr().err


def test_a_changed_formula_fails_the_notebook_tests(workbook):
    edit(workbook / "notebooks/02_shear.ipynb", "return 0.504", "return 0.51")
    command = [sys.executable, "-m", "pytest", "-x", "--nbval", "--nbval-current-env", "notebooks/02_shear.ipynb"]
    run = subprocess.run(command, capture_output=True)
    assert run.returncode == 1 and b"Cell outputs differ" in run.stdout


@pytest.mark.parametrize("arguments, cause", [(["nothing"], "does not pick"), (["--format", "gif"], "pdf, png, svg")])
def test_bad_arguments(workbook, capsys, arguments, cause):
    assert main(["build", *arguments]) == 1 and cause in capsys.readouterr().err


def test_new_never_overwrites(tmp_path, capsys):
    (mine := tmp_path / "data/shear/inputs.toml").parent.mkdir(parents=True)
    mine.write_text("mine")
    before = snapshot(tmp_path)
    assert main(["new", str(tmp_path)]) == 1 and snapshot(tmp_path) == before
    assert "exists already" in capsys.readouterr().err


def test_the_student_edition_has_no_solutions_and_runs(tmp_path, monkeypatch):
    assert main(["new", str(tmp_path), "--student"]) == 0
    monkeypatch.chdir(tmp_path)
    assert main(["build", "--format", "png", "--store-outputs"]) == 0
    for path in tmp_path.glob("notebooks/*.ipynb"):
        text, teachers = path.read_text(encoding="utf-8"), nbformat.read(ROOT / "notebooks" / path.name, 4)
        solutions = {cell.source for cell in teachers.cells if "solution" in cell.metadata.get("tags", [])}
        assert not solutions & {"".join(cell["source"]) for cell in json.loads(text)["cells"]}
        assert "not answered yet" in text and "is right.\\n" not in text


def test_html_needs_no_network(workbook, capsys):
    assert main(["html"]) == 0
    pages = {path.name: path.read_text(encoding="utf-8") for path in workbook.glob("html/*")}
    assert len(pages) == 8
    for page in pages.values():
        assert (
            "<math" in page
            and "<script" not in page
            and "$$" not in page
            and not re.search(r"<code>[^<]*\\[a-z]", page)
        )
        links = re.findall(r'(?:href|src)="(?!data:|#)(?:\./)?([^"]*)"', page)
        assert links and set(links) <= set(pages)
    (workbook / "html/index.html").write_text("mine")
    assert main(["html"]) == 1 and (workbook / "html/index.html").read_text() == "mine"
