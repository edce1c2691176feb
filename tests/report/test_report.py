import csv
import io
import shutil
import subprocess

import numpy as np
import pytest
from conftest import ROOT, edit
from PIL import Image
from pytest import approx
from scipy import stats

import relib as rl
from relib.report import Paper, Table, probability_paper, save_figure, subplots
from relib.report.ledger import Claim

HOSTILE = ["=1+1", "@SUM(A1)", "<script>x</script>", r"\input{secret} 50% & $x_1^2 # ~", "[a]"]


@pytest.mark.parametrize(
    "printed, tolerance, extra, rebuilt, verdict",
    [
        ("2.0", "digits", {}, 2.049, "reproduced"),
        ("2.0", "digits", {}, 2.051, "differs"),
        ("5.4e-6", "digits", {"read_as": "5.4e-9"}, 5.36e-9, "corrected"),
        ("5.4e-6", "digits", {"read_as": "5.4e-9"}, 5.4e-6, "differs"),
        ("50", "15%", {"calibrated": True}, 43, "calibrated"),
        ("50", "15%", {"calibrated": True}, 42, "differs"),
        (">100", "15%", {}, ">100", "reproduced"),
        (">100", "15%", {}, ">50", "differs"),
        ("0.6 to 0.7", "digits", {}, np.array([0.6, 0.9]), "differs"),
        ("It falls", "statement", {}, False, "differs"),
        ("", "digits", {}, 1.0, "unchecked"),
        ("1", "digits", {}, None, "unchecked"),
    ],
)
def test_verdicts(printed, tolerance, extra, rebuilt, verdict):
    assert Claim("a.b", "here", printed, tolerance, "why", **extra).judge(rebuilt)["verdict"] == verdict


@pytest.mark.parametrize("bad", ["-0.1", "20", '"0.1"', "nan", "true", "0,1", "[0.1]"])
def test_a_bad_input_names_the_file_and_the_field(workbook, bad):
    edit(workbook / "data/flexure/inputs.toml", "cov = 0.1\n", f"cov = {bad}\n")
    with pytest.raises(rl.InputError, match=r"inputs\.toml.*fc.*cov"):
        Paper("flexure").inputs.variable("fc")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_inputs_saved_on_windows(workbook, encoding):
    path = workbook / "data/flexure/inputs.toml"
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert Paper("flexure").inputs.variable("fc").mean == 250


def test_a_newer_format_is_refused(workbook):
    edit(workbook / "data/workbook.toml", "format = 2", "format = 3")
    with pytest.raises(rl.InputError, match="upgrade"):
        Paper("shear")


def test_data_is_found_from_any_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert Paper("shear").folder == ROOT / "data" / "shear"


def test_answers_and_quotes_are_checked(capsys):
    paper = Paper("start")
    for answer in [..., 3.71, 5, "3.71"]:
        paper.check(1, answer)
    paper.quotes("4.1 2e-5", 4.14, 2.6e-5)
    lines = capsys.readouterr().out.splitlines()
    for line, words in zip(lines, ["not answered", "is right", "too high", "one number", "says 2e-5"], strict=True):
        assert words in line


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


def small_figure():
    fig, ax = subplots("x (m)", "β")
    ax.plot([1, 2], [3, 4], label="Line")
    return fig


@pytest.mark.parametrize("width, mm", [("single", 90), ("double", 190)])
def test_saved_figures(tmp_path, width, mm):
    first, second = (save_figure(small_figure(), tmp_path / n / "a", ["pdf", "png", "svg"], width=width) for n in "12")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
    assert Image.open(tmp_path / "1/a.png").width / 300 * 25.4 == approx(mm, abs=0.2)
    assert b"/FontFile2" in (tmp_path / "1/a.pdf").read_bytes() and b"<text" not in (tmp_path / "1/a.svg").read_bytes()
    assert (tmp_path / "1/a_plotted.csv").read_text() == "panel,series,x,y\n1,Line,1,3\n1,Line,2,4\n"


def test_a_processors_last_digits_do_not_change_a_built_figure(tmp_path, monkeypatch):
    monkeypatch.setenv("RELIB_OUT", str(tmp_path))
    for name, noise in {"a": 0, "b": 1e-9}.items():
        fig, ax = subplots("x", "y", yscale="log")
        ax.plot([1, 2, 3], [0.123 + noise, 4.56 + noise, 7.89], "o-")
        Paper("own").figure(fig, name, "A caption")
    assert (tmp_path / "own/a.pdf").read_bytes() == (tmp_path / "own/b.pdf").read_bytes()


@pytest.mark.parametrize(
    "family, law",
    [
        ("normal", stats.norm(10, 2)),
        ("lognormal", stats.lognorm(0.4)),
        ("gumbel", stats.gumbel_r(5)),
        ("frechet", stats.invweibull(4)),
        ("weibull", stats.weibull_min(3)),
    ],
)
def test_a_law_is_straight_on_its_own_paper(family, law):
    ax = probability_paper(law.rvs(50, random_state=1), family)
    p = np.array([0.01, 0.2, 0.6, 0.999])
    x, y = ax.transData.transform(np.column_stack([law.ppf(p), p])).T
    assert np.diff(y) / np.diff(x) == approx([(y[1] - y[0]) / (x[1] - x[0])] * 3)


def test_the_band_holds_about_95_percent_of_the_points():
    law, inside = rl.Gumbel(10, std=2), []
    band = probability_paper(law.sample(40), "gumbel", fitted=law).collections[0].get_paths()[0].vertices
    low, high = np.array([np.sort(band[np.isclose(band[:, 1], p), 0])[[0, -1]] for p in rl.plotting_positions(40)]).T
    for seed in range(500):
        sample = np.sort(law.sample(40, seed))
        inside.append((low < sample) & (sample < high))
    assert np.mean(inside) == approx(0.95, abs=0.015)
