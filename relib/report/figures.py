"""One figure style, and saving a figure together with the numbers that it plots."""

import io
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle, StepPatch
from PIL import Image

from ..errors import _choice
from .tables import csv_text

_WIDTHS = {"single": 90 / 25.4, "double": 190 / 25.4}  # inches; the column widths of most engineering journals
_UNDATED: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
}
_EMBEDDED: dict[Any, Any] = {"pdf.fonttype": 42, "svg.fonttype": "path", "svg.hashsalt": "relib"}
_DPI = 300


@cache
def _use_style() -> None:
    matplotlib.style.use(Path(__file__).with_name("journal.mplstyle"))  # once, so that a reader's own changes last


def subplots(
    xlabel: str = "",
    ylabel: str = "",
    *,
    columns: int = 1,
    rows: int = 1,
    width: str | None = None,
    height: float = 72,
    sharey: bool = True,
    **settings: Any,
) -> tuple[Figure, Any]:
    """A figure and its axes in the journal style. `settings` go to every axes, as in `yscale="log"`.

    `width` is "single" (90 mm, the default for one column of panels) or "double" (190 mm). `height` is in mm.
    """
    _use_style()
    inches = _WIDTHS[_choice("width", width or ("single" if columns == 1 else "double"), _WIDTHS)]
    figure = Figure((inches, height / 25.4), layout="constrained")
    axes = figure.subplots(rows, columns, sharey=sharey, subplot_kw=settings)
    for i, ax in enumerate(np.ravel(axes)):
        ax.set(xlabel=xlabel * (i // columns == rows - 1), ylabel=ylabel * (i % columns == 0 or not sharey))
    return figure, axes


def _add_legend(figure: Figure) -> None:
    """One legend above the panels, where it covers no data, unless the figure has its own."""
    entries = {label: handle for ax in figure.axes for handle, label in zip(*ax.get_legend_handles_labels())}
    if not entries or figure.legends or any(ax.get_legend() for ax in figure.axes):
        return
    if figure.get_layout_engine() is None:
        figure.set_layout_engine("constrained")
    for rows in range(1, len(entries) + 1):
        legend = figure.legend(entries.values(), entries, loc="outside upper center", ncols=-(-len(entries) // rows))
        if legend.get_window_extent().width < 0.98 * figure.bbox.width or rows == len(entries):
            return
        legend.remove()


def render(figure: Figure, formats: Iterable[str], dpi: int = _DPI) -> dict[str, bytes]:
    """The figure's files by format, with fonts embedded and no date, so that a second run changes no byte."""
    _add_legend(figure)
    files, engine = {}, figure.get_layout_engine()
    with matplotlib.rc_context(_EMBEDDED):
        for form in sorted({_choice("format", form, _UNDATED) for form in formats}, key=lambda form: form != "png"):
            figure.savefig(buffer := io.BytesIO(), format=form, dpi=dpi, metadata=_UNDATED[form])
            files[form] = buffer.getvalue()
            figure.set_layout_engine("none")  # lay out once: it is half the work
    figure.set_layout_engine(engine or "none")
    return files


def settle(figure: Figure) -> None:
    """Round lines and limits to the six digits of the CSV, so that a processor's last digits do not reach the PDF."""
    rounded = np.vectorize(lambda value: float(f"{value:.6g}"), otypes=[float])
    for ax in figure.axes:
        if {ax.get_xscale(), ax.get_yscale()} <= {"linear", "log"}:
            ax.set(xlim=rounded(ax.get_xlim()), ylim=rounded(ax.get_ylim()))
            for line in ax.lines:
                line.set_data(*rounded(line.get_xydata()).T)


def preview(png: bytes) -> tuple[bytes, int]:
    """A light copy for the notebook, and its width on screen."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    small = image.resize((image.width * 3 // 5, image.height * 3 // 5), Image.Resampling.BICUBIC)
    small.quantize(96, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(buffer := io.BytesIO(), "png")
    return buffer.getvalue(), round(image.width * 0.42)


def save_figure(
    figure: Figure, path: str | Path, formats: Iterable[str] = ("pdf", "png"), *, width: str | None = None
) -> list[Path]:
    """Write `path`.pdf, .png or .svg, and the plotted numbers as `path`_plotted.csv. Returns the files written.

    `width` ("single" or "double") changes the figure's width first; type keeps its size.
    """
    if width is not None:
        figure.set_figwidth(_WIDTHS[_choice("width", width, _WIDTHS)])
    path = Path(path)
    if path.suffix[1:] in _UNDATED:
        path, formats = path.with_suffix(""), [path.suffix[1:]]
    files = {f"{path.name}.{form}": content for form, content in render(figure, formats).items()}
    files[f"{path.name}_plotted.csv"] = plotted_csv(figure).encode()  # the suffix spares a user's own `path`.csv
    path.parent.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path.with_name(name).write_bytes(content)
    return [path.with_name(name) for name in files]


def _series(figure: Figure) -> Iterator[tuple[int, str, np.ndarray]]:
    """(panel, label, points) for all that is drawn in data coordinates. Areas are given by their outlines."""
    for panel, ax in enumerate(figure.axes, 1):
        drawn: list[tuple[Any, Any]] = [(a, a.get_xydata()) for a in ax.lines if a.get_transform() == ax.transData]
        drawn += [(a, a.get_path().vertices) for a in ax.patches if isinstance(a, StepPatch)]
        for area in ax.collections:
            is_scatter = isinstance(area, PathCollection)
            parts = [area.get_offsets()] if is_scatter else [path.vertices for path in area.get_paths()]
            drawn += [(area, part) for part in parts]
        for bars in ax.containers:
            if all(isinstance(bar, Rectangle) for bar in bars):
                lying = getattr(bars, "orientation", None) == "horizontal"
                ends = [
                    (b.get_width(), b.get_center()[1]) if lying else (b.get_center()[0], b.get_height()) for b in bars
                ]
                drawn.append((bars, ends))
        for number, (artist, points) in enumerate(drawn, 1):
            label, xy = str(artist.get_label()), np.asarray(points, dtype=float).reshape(-1, 2)
            if len(xy := xy[np.isfinite(xy).all(axis=1)]):
                unnamed = label.startswith(("_child", "_container"))
                yield panel, f"series {number}" if unnamed else label.lstrip("_"), xy


def plotted_csv(figure: Figure) -> str:
    rows = [[panel, label, f"{x:.6g}", f"{y:.6g}"] for panel, label, xy in _series(figure) for x, y in xy]
    return csv_text([["panel", "series", "x", "y"], *rows])


def summary(figure: Figure) -> str:
    """A rounded digest of the plotted numbers. Notebook tests compare text, and would not see a picture change."""
    lines = []
    for panel, label, xy in _series(figure):
        x, y = np.sqrt((xy**2).mean(axis=0))
        lines.append(f"panel {panel}, {label}: root mean square x {x:.3g}, y {y:.3g}")
    return "\n".join(lines)
