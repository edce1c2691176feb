import nbformat
import pytest
from conftest import ROOT
from small_workbooks import code, make_workbook, prose, shown, snapshot, write

from relib.cli import main
from relib.workbook.new import student_edition


def test_new_never_overwrites(tmp_path, capsys):
    write(tmp_path / "data/shear/inputs.toml", "mine")
    before = snapshot(tmp_path)
    assert main(["new", str(tmp_path)]) == 1 and snapshot(tmp_path) == before
    assert "exists already" in capsys.readouterr().err


def test_the_shipped_student_edition_has_no_solutions(tmp_path):
    assert main(["new", str(tmp_path), "--student"]) == 0
    assert snapshot(tmp_path / "data") == snapshot(ROOT / "data")
    modules = [path.relative_to(ROOT) for path in ROOT.glob("notebooks/*/*.py")]
    assert modules and all((tmp_path / module).is_file() for module in modules)
    for path in ROOT.glob("notebooks/[0-9]*.ipynb"):
        teachers, students = (nbformat.read(folder / "notebooks" / path.name, 4) for folder in (ROOT, tmp_path))
        solutions = {cell.source for cell in teachers.cells if "solution" in cell.metadata.get("tags", [])}
        assert solutions and not solutions & {cell.source for cell in students.cells}
        for giveaway in ("so it is right", "The answer to exercise"):
            assert giveaway in nbformat.writes(teachers) and giveaway not in nbformat.writes(students)


@pytest.fixture
def teachers(tmp_path):
    secret = [shown({"text/plain": "SECRET"})]
    cells = [
        code("span = 5", outputs=[shown({"text/plain": "a result"})]),
        code("answer_1 = 'SECRET'", "solution", outputs=secret),
        prose("SECRET", "Solution"),
        code("paper.check(1, answer_1)", "check", outputs=secret),
    ]
    root = make_workbook(tmp_path / "mine", dict.fromkeys(["08_added", "unnumbered", "week 2/extra"], cells))
    for name in ("data/added/inputs.toml", "data/added/試験.xlsx", "notebooks/sketch.png", "notebooks/helper.py"):
        write(root / name, "kept")
    left_about = ["08_added-Copy1.ipynb", ".ipynb_checkpoints/a.ipynb", "my_results/a.csv", "Untitled.ipynb"]
    for name in [*left_about, "08_added.html", "08_added.ipynb.bak"]:
        write(root / "notebooks" / name, "SECRET")
    return root


def test_a_teachers_own_workbook_is_handed_out_without_its_solutions(tmp_path, teachers):
    before = snapshot(teachers)
    assert main(["new", str(tmp_path / "class"), "--from", str(teachers), "--student"]) == 0
    files = {name: content for name, content in snapshot(tmp_path / "class").items() if content}
    assert sum(content == b"kept" for content in files.values()) == 4
    assert sum(b"a result" in content and b"answer_1 = ..." in content for content in files.values()) == 3
    assert not any(b"SECRET" in content for content in files.values())
    assert snapshot(teachers) == before


def test_a_plain_copy_keeps_every_byte(tmp_path, teachers):
    assert main(["new", str(tmp_path / "copy"), "--from", str(teachers)]) == 0
    copy = snapshot(tmp_path / "copy")
    assert copy.items() <= snapshot(teachers).items() and "notebooks/08_added.html" in copy


def test_a_bad_source_leaves_no_folder(tmp_path, teachers, capsys):
    write(teachers / "notebooks/09_broken.ipynb", "[]")
    for source, cause in [(teachers, "09_broken"), (tmp_path, "not a workbook"), (tmp_path / "mien", "no such")]:
        assert main(["new", str(tmp_path / "class"), "--from", str(source), "--student"]) == 1
        assert cause in capsys.readouterr().err and not (tmp_path / "class").exists()


@pytest.mark.parametrize(
    "solution, blanks",
    [
        ("answer = 1", ["answer"]),
        ("answer_2=1", ["answer_2"]),
        ("answer_3a, answer_3b = 1, 2", ["answer_3a", "answer_3b"]),
        ("%%time\nwork = 1\nanswer_1: float = work", ["answer_1"]),
        ("%pwd\nspan = 6\nbeta = span", ["beta"]),
        ("print('answer = 4')", []),
    ],
)
def test_the_blank_sets_what_the_check_reads(solution, blanks):
    cells = [code("span = 5"), code(solution, "solution"), code("paper.check(span, beta)", "check")]
    edition = student_edition(nbformat.v4.new_notebook(cells=cells, metadata={"widgets": {}}))
    exec(edition.cells[1].source, {}, names := {})
    assert names == dict.fromkeys(blanks, ...) and not edition.metadata
