"""The shipped notebooks, found by their files, so that a new one is tested with no edit here."""

from conftest import ROOT

from relib.workbook.notebooks import choose_notebooks, papers, read_notebook

NOTEBOOKS = {path.stem: read_notebook(path) for path in choose_notebooks(ROOT, [])}
FOLDERS = {stem: papers(notebook)[0] for stem, notebook in NOTEBOOKS.items()}
AUDITED = [stem for stem, folder in FOLDERS.items() if (ROOT / "data" / folder / "printed.toml").exists()]


def cells(stem, kind, part=slice(None)):
    return [cell for cell in NOTEBOOKS[stem].cells[part] if cell.cell_type == kind]


def prose(stem, part=slice(None)):
    return "\n".join(cell.source for cell in cells(stem, "markdown", part))


PAPERS = [stem for stem in AUDITED if "\n## The paper" in prose(stem)]
