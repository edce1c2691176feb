import nbformat
import pytest
from small_workbooks import code, make_workbook, prose, write

from relib.cli import main
from relib.report import Paper
from relib.report import notices as printed
from relib.workbook import notices

TEXT = [
    "# Title\n\nβ is 4.11.",
    "## Step 10. Later\n\nβ is 4.11.",
    "## Step 1. The index",
    "### A part\n\nNot 14.11, nor 4.115.",
    "So β is 4.11.",
    "And Pf is 28%.\n\n## Step 2",
    "Here it is 7.5.",
]


def test_the_build_knows_every_kind_of_notice():
    assert (notices.STALE, notices.PREFIXES) == (printed.STALE, printed.PREFIXES)


@pytest.mark.parametrize(
    "guard, cell",
    [
        (lambda paper: paper.prose("Step 1", {"β": ("4.11", 3.0)}), 5),
        (lambda paper: paper.prose("Step 1", {"Pf": ("28%", 0.5)}), 6),
        (lambda paper: paper.prose("Step 1", {"elsewhere": ("7.5", 3.0)}), 3),
        (lambda paper: paper.prose("Step 2", {"shear comes first": False}), 6),
        (lambda paper: paper.prose("", {"β": ("4.11", 3.0)}), 1),
        (lambda paper: paper.prose("Step 3", {"β": ("4.11", 3.0)}), 8),
        (lambda paper: paper.quotes("7.5", 3.0), 7),
        (lambda paper: printed.warn("it says 7.5, but these inputs give 3."), 8),
    ],
)
def test_a_notice_names_the_cell_to_mend(capsys, guard, cell):
    guard(Paper("flexure"))
    line = capsys.readouterr().out.strip()
    output = nbformat.v4.new_output("stream", text=f"an ordinary line\n{line}\n")
    notebook = nbformat.v4.new_notebook(cells=[*map(prose, TEXT), code("", outputs=[output])])
    assert list(notices.notices("01.ipynb", notebook)) == [f"01.ipynb, cell {cell}: {line}"]


def test_a_build_passes_on_notices_and_names_unread_inputs(tmp_path, monkeypatch, capsys):
    cells = ["from relib.report import Paper\npaper = Paper('beam')", "paper.quotes('4.11', paper.inputs['span'])"]
    monkeypatch.chdir(make_workbook(tmp_path, {"01": [prose("β is 4.11"), *cells]}))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    entry = "[{}]\nvalue = 5\nunit = 'm'\nstatus = 'printed'\nreason = 'Given'\n"
    write(tmp_path / "data/beam/inputs.toml", entry.format("span") + entry.format("dpeth"))
    assert main(["build", "--store-outputs"]) == 0
    stale, unread = (line for line in capsys.readouterr().err.splitlines() if line.startswith("01.ipynb"))
    assert stale.startswith("01.ipynb, cell 1: The text no longer matches") and "dpeth" in unread
    assert "dpeth" not in (tmp_path / "notebooks/01.ipynb").read_text(encoding="utf-8")
