import csv
import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

from relib.report import Table

HOSTILE = ["=1+1", "@SUM(A1)", "<script>x</script>", r"\input{secret} 50% & $x_1^2 # ~", "[a]"]


def test_a_users_text_stays_text():
    table = Table({"Name": HOSTILE, "Value": [-1.5] * 5}, "<b>")
    cells = list(csv.reader(io.StringIO(table.to_csv())))
    assert cells[1] == ["'=1+1", "-1.5"] and cells[2][0] == "'@SUM(A1)"
    assert "<script>" not in table._repr_html_() and "<b>" not in table._repr_html_()
    assert r"\input" not in table.to_latex() and r"50\% \& \$x\_1" in table.to_latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_every_table_compiles(tmp_path):
    tables = [path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("figures/*/*.tex"))]
    body = "\\clearpage\n".join([*tables, Table({"Name": HOSTILE}, "β & γ").to_latex()])
    document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    run = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert len(tables) > 30 and run.returncode == 0, run.stdout[-800:]


def test_a_csv_has_six_digits_whatever_is_displayed(tmp_path):
    table = Table({"β": [3.14159265, 1.23456789e-7], "n": [1234567, 2]}, formats=".1f")
    assert "3.1 |" in repr(table)
    saved, _ = table.save(tmp_path / "t")
    assert saved.read_bytes() == "β,n\n3.14159,1234567\n1.23457e-07,2\n".encode("utf-8-sig")
    assert list(pd.read_csv(saved)) == ["β", "n"]


def test_an_index_and_missing_cells():
    table = Table(pd.DataFrame({"x": [np.nan, -1e-9]}, index=pd.Index(["a", "b"], name="Case")), formats=".2f")
    assert repr(table).splitlines() == ["Case | x", "a | ", "b | 0.00"]
