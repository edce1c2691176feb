"""Making a figure in the journal style, and saving it together with the numbers that it plots."""

import io
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from ..errors import _choice
from .fonts import japanese_fonts
from .legends import refresh_legend
from .plotted import plotted_csv
from .style import StyledFigure, styled

_MM_PER_INCH = 25.4
_WIDTHS = {"single": 90, "double": 190}  # mm; the column widths of most engineering journals
_UNDATED: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
}
_EMBEDDED: dict[Any, Any] = {"pdf.fonttype": 42, "svg.fonttype": "path", "svg.hashsalt": "relib"}
_EMBEDDED["savefig.bbox"] = "standard"  # cropping would change the column width
_OPTIONS: dict[str, Any] = {"png": {"pil_kwargs": {"compress_level": 3}}}  # quicker, and hardly larger
PRINT_DPI = 300
SCREEN_DPI = 126  # shows 9-point type at about the size of a notebook's text


class JournalFigure(StyledFigure):
    """What `subplots` makes. It finds fonts for its text, and shows in a notebook once, with its legend."""

    _is_prepared = False

    def draw(self, renderer: RendererBase) -> None:
        with styled(self), ExitStack() as stack:
            if not self._is_prepared:
                stack.enter_context(japanese_fonts(self))
            super().draw(renderer)

    def _repr_mimebundle_(self, **_: object) -> dict[str, bytes]:
        """IPython calls this just before it draws the figure in its own way."""
        refresh_legend(self)
        if "inline" in matplotlib.get_backend():
            release(self)  # it is being shown now, so the end of the cell must not show it again
        return {}


def subplots(
    xlabel: str = "",
    ylabel: str = "",
    *,
    columns: int = 1,
    rows: int = 1,
    width: str | None = None,
    height: float = 72,
    sharey: bool = True,
    **settings: object,
) -> tuple[Figure, Any]:
    """A figure and its axes in the journal style. In a notebook it displays as any matplotlib figure does.

    No global setting is changed, and those that you have set take the style's place. For figures made in other
    ways, use `plt.style.context("relib.journal")`.

    Parameters
    ----------
    xlabel, ylabel : str
        The labels of the outer axes. Mathematics goes between `$` signs.
    columns, rows : int
        The grid of panels.
    width : {"single", "double"}, optional
        90 mm or 190 mm. By default, single for one column of panels.
    height : float
        In mm.
    sharey : bool
        Whether the panels share their vertical axis.
    **settings
        Properties of every panel, such as `yscale="log"`.

    Returns
    -------
    figure : Figure
        The figure.
    axes : Axes, or an array of them
        The panels, as `plt.subplots` gives them.

    Examples
    --------
    >>> from relib.report import subplots
    >>> fig, ax = subplots("Span (m)", "β")
    >>> round(float(fig.get_figwidth()) * 25.4)
    90
    """
    if width is None:
        width = "single" if columns == 1 else "double"
    figure = _new_figure(figsize=(_inches(width), height / _MM_PER_INCH), layout="constrained")
    axes = figure.subplots(rows, columns, sharey=sharey, subplot_kw=settings)
    grid = np.reshape(axes, (rows, columns))
    for ax in grid[-1]:
        ax.set_xlabel(xlabel)
    for ax in grid[:, 0] if sharey else grid.flat:
        ax.set_ylabel(ylabel)
    return figure, axes


def as_text(words: str) -> str:
    """A user's words, in which matplotlib will not take $ for the start of mathematics."""
    return words.replace("$", r"\$")


def _inches(width: str) -> float:
    return _WIDTHS[_choice("width", width, _WIDTHS)] / _MM_PER_INCH


def _new_figure(**options: Any) -> Figure:
    """Pyplot is what shows figures, so it gets this one if it is in use. A plain script is spared a window system."""
    in_ipython = "IPython" in sys.modules and sys.modules["IPython"].get_ipython() is not None
    if not in_ipython and "matplotlib.pyplot" not in sys.modules:
        return JournalFigure(**options)
    import matplotlib.pyplot as plt

    if in_ipython and matplotlib.rcParams["figure.dpi"] == matplotlib.rcParamsDefault["figure.dpi"]:
        options["dpi"] = SCREEN_DPI
    return plt.figure(FigureClass=JournalFigure, **options)


def release(figure: Figure) -> None:
    """Take a figure from pyplot, which would otherwise show it at the end of the cell. It stays usable."""
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close(figure)


def render(figure: Figure, formats: Iterable[str], dpi: int = PRINT_DPI) -> dict[str, bytes]:
    """The figure's files by format, with fonts embedded and no date, so that a second run changes no byte."""
    files = {}
    formats = sorted({_choice("format", form, _UNDATED) for form in formats}, key=list(_UNDATED).index)
    with styled(figure), matplotlib.rc_context(_EMBEDDED), ExitStack() as restore:
        # Text is measured once for each resolution, so the legend and the layout use that of the picture.
        restore.callback(figure.set_dpi, figure.dpi)
        figure.set_dpi(dpi)
        refresh_legend(figure)
        restore.enter_context(japanese_fonts(figure))
        restore.callback(setattr, figure, "_is_prepared", False)
        vars(figure)["_is_prepared"] = True
        # While a figure has a layout engine, each file costs a layout and two drawings.
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
            restore.callback(figure.set_layout_engine, engine)
            with matplotlib.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
                figure.set_layout_engine(None)
        for form in formats:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=form, dpi=dpi, metadata=_UNDATED[form], **_OPTIONS.get(form, {}))
            files[form] = buffer.getvalue()
    return files


def save_figure(
    figure: Figure, path: str | Path, formats: Iterable[str] = ("pdf", "png"), *, width: str | None = None
) -> list[Path]:
    """Write any matplotlib figure for a journal, with its plotted numbers. It replaces files of the same names.

    Fonts are embedded, a PNG has 300 dpi, and a second run changes no byte. Labelled series get a legend if there
    is none. The numbers go to `path_plotted.csv`: a row for each point of each series, reference lines included.

    Parameters
    ----------
    figure : Figure
        The figure.
    path : str or Path
        The files' path, without a suffix. A suffix of .pdf, .png or .svg chooses that format alone.
    formats : iterable of str
        Any of "pdf", "png" and "svg".
    width : {"single", "double"}, optional
        Changes the figure's width first, to 90 mm or 190 mm. Type keeps its size.

    Returns
    -------
    list of Path
        The files written.
    """
    if width is not None:
        figure.set_figwidth(_inches(width))
    path = Path(path)
    if path.suffix[1:] in _UNDATED:
        path, formats = path.with_suffix(""), [path.suffix[1:]]
    pictures = render(figure, [formats] if isinstance(formats, str) else formats)
    files = {f"{path.name}.{form}": picture for form, picture in pictures.items()}
    files[f"{path.name}_plotted.csv"] = plotted_csv(figure).encode()  # the suffix spares a user's own `path`.csv
    path.parent.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path.with_name(name).write_bytes(content)
    return [path.with_name(name) for name in files]
