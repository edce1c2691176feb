"""The page of figures, each with its PDF and its plotted numbers, and the tables' files."""

from pathlib import Path

from ...locate import shipped_workbook
from ..notebooks import every_notebook, read_notebook
from .contents import Contents, Page
from .markdown import link, table, text
from .origins import Drawing, Origins, find_origins

_OPENING = """\
Each figure comes as a PDF for print, and with its plotted numbers as CSV. The figures are rebuilt from the papers'
text, and are not copies of their own: cite the paper beside the workbook."""
_PICTURES = (".pdf", ".svg", ".png")
_FIGURE_FILES = {".pdf": "PDF", ".svg": "SVG", ".csv": "CSV"}
_TABLE_FILES = {".csv": "CSV", ".tex": "LaTeX"}


def gallery_page(root: Path, origins: Origins, contents: Contents) -> Page:
    figures = dict.fromkeys([*origins.figures, *_built(root, _PICTURES)])
    tables = _built(root, (".tex",))
    homes = _homes(root, origins)
    blocks = ["# Gallery", _OPENING]
    if not figures:
        blocks.append("There are no figures yet: `relib build` draws them.")
    for paper in dict.fromkeys(_paper(name) for name in [*figures, *tables]):
        top = origins.papers.get(paper)
        blocks.append(f"## {top.heading if top else text(paper)}")
        for name in figures:
            if _paper(name) == paper:
                blocks += _figure(name, origins.figures.get(name), homes.get(name, root), contents)
        rows = [[text(name), _links(root, name, _TABLE_FILES, contents)] for name in tables if _paper(name) == paper]
        if rows:
            blocks.append(table(["Table", "Files"], rows))
    return Page("gallery", ".md", "\n\n".join(blocks), root, "gallery")


def _paper(name: str) -> str:
    return name.partition("/")[0]


def _file(root: Path, name: str, suffix: str) -> Path:
    return root / "figures" / f"{name}{suffix}"


def _built(root: Path, suffixes: tuple[str, ...]) -> list[str]:
    """The files of those kinds in figures/, each once, as "paper/name"."""
    paths = [path for path in root.glob("figures/[!.]*/[!.]*") if path.suffix in suffixes and path.is_file()]
    return sorted({f"{path.parent.name}/{path.stem}" for path in paths})


def _homes(root: Path, origins: Origins) -> dict[str, Path]:
    """A new copy has built nothing. Where its stored picture is still the shipped one, the shipped files serve."""
    built = _built(root, _PICTURES)
    unbuilt = {name: drawing for name, drawing in origins.figures.items() if name not in built}
    if not unbuilt:
        return {}
    shipped = shipped_workbook()
    originals = find_origins({path: read_notebook(path) for path in every_notebook(shipped)}).figures
    return {name: shipped for name in unbuilt.keys() & originals if originals[name].picture == unbuilt[name].picture}


def _figure(name: str, drawing: Drawing | None, home: Path, contents: Contents) -> list[str]:
    """The picture, its caption, and a line of links. A built picture is preferred, since it matches the files."""
    caption = text(drawing.caption if drawing else name)
    picture = ""
    if (png := _file(home, name, ".png")).is_file():
        picture = f"![{caption}]({contents.offer(home, png)})"
    elif drawing:
        picture = f"![{caption}](data:image/png;base64,{''.join(drawing.picture.split())})"
    files = _links(home, name, _FIGURE_FILES, contents) or "`relib build` writes its PDF and CSV"
    step = f" · [{drawing.step.heading}]({drawing.step.link})" if drawing else ""
    return [picture, f"{caption}<br>{text(name)}: {files}{step}"]


def _links(home: Path, name: str, labels: dict[str, str], contents: Contents) -> str:
    files = {label: _file(home, name, suffix) for suffix, label in labels.items()}
    return " · ".join(link(label, contents.offer(home, file)) for label, file in files.items() if file.is_file())
