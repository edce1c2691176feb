"""The numbers that a figure plots, read back from its artists."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import AxLine
from matplotlib.patches import Polygon, Rectangle, StepPatch
from numpy.typing import ArrayLike

from .tables import CSV_DIGITS, csv_text


class _Series(NamedTuple):
    panel: int
    label: str
    points: np.ndarray  # rows of x and y, and z where colour shows a value


def is_colour_bar(ax: Axes) -> bool:
    return getattr(ax, "_colorbar", None) is not None


def plotted_csv(figure: Figure) -> str:
    """A row for each point. There is a column z only if colour or contours show a value."""
    series = list(_series(figure))
    names = ["x", "y", "z"][: max((points.shape[1] for _, _, points in series), default=2)]
    rows = [
        [panel, label, *(format(value, CSV_DIGITS) for value in point), *[""] * (len(names) - len(point))]
        for panel, label, points in series
        for point in points.tolist()
    ]
    return csv_text([["panel", "series", *names], *rows])


def summary(figure: Figure) -> str:
    """A rounded digest of the plotted numbers. Notebook tests compare text, and would not see a picture change."""
    lines = []
    for panel, label, points in _series(figure):
        sizes = ", ".join(f"{name} {size:.3g}" for name, size in zip("xyz", np.sqrt((points**2).mean(axis=0))))
        lines.append(f"panel {panel}, {label}: root mean square {sizes}")
    return "\n".join(lines)


def _series(figure: Figure) -> Iterator[_Series]:
    insets = [inset for ax in figure.axes for inset in ax.child_axes if isinstance(inset, Axes)]
    panels = [ax for ax in (*figure.axes, *insets) if not is_colour_bar(ax)]
    for panel, ax in enumerate(panels, 1):
        for number, (artist, values) in enumerate([*_data(ax), *_references(ax)], 1):
            points: np.ndarray = np.ma.asarray(values, dtype=float).filled(np.nan)
            if points.size and len(points := points[np.isfinite(points).all(axis=1)]):
                label = str(artist.get_label() or "")
                is_unnamed = not label or label.startswith(("_child", "_container", "_nolegend"))
                yield _Series(panel, f"series {number}" if is_unnamed else label.lstrip("_"), points)


def _data(ax: Axes) -> Iterator[tuple[Any, ArrayLike]]:
    """All that is drawn in data coordinates. Areas are given by their outlines, and bars by their tips."""
    for line in ax.lines:
        if line.get_transform() == ax.transData:
            yield line, line.get_xydata()
    for patch in ax.patches:
        if isinstance(patch, StepPatch | Polygon) and patch.get_data_transform() == ax.transData:
            yield patch, patch.get_path().vertices
    for collection in ax.collections:
        for part in _parts(collection):
            yield collection, part
    for bars in ax.containers:
        if all(isinstance(bar, Rectangle) for bar in bars):
            lying = getattr(bars, "orientation", None) == "horizontal"
            yield bars, [_tip(bar, lying) for bar in bars]
    for image in ax.images:
        if np.ndim(image.get_array()) == 2:  # type: ignore[arg-type]
            yield image, _pixels(image)


def _tip(bar: Rectangle, lying: bool) -> tuple[float, float]:
    x, y = bar.get_center()
    return (bar.get_width(), y) if lying else (x, bar.get_height())


def _parts(collection: Collection) -> list[ArrayLike]:
    colours: Any = collection.get_array()
    if isinstance(collection, PathCollection):
        places: Any = collection.get_offsets()
        return [places if colours is None else np.ma.column_stack([places, colours])]
    if isinstance(collection, QuadMesh):
        corners = np.asarray(collection.get_coordinates())
        if np.size(colours) != corners[..., 0].size:  # a value for each cell, not for each corner
            corners = (corners[1:, 1:] + corners[:-1, :-1]) / 2
        places = corners.reshape(-1, 2)
        return [np.ma.column_stack([places, colours.ravel()]) if np.size(colours) == len(places) else places]
    outlines = [np.asarray(path.vertices) for path in collection.get_paths()]
    if isinstance(collection, ContourSet) and not collection.filled:
        levels = np.asarray(collection.levels)
        return [np.column_stack([xy, np.full(len(xy), level)]) for xy, level in zip(outlines, levels)]
    return list(outlines)


def _pixels(image: AxesImage) -> ArrayLike:
    values: Any = image.get_array()
    left, right, bottom, top = image.get_extent()
    first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
    rows, columns = ((np.arange(size) + 0.5) / size for size in values.shape)
    x, y = np.meshgrid(left + columns * (right - left), first + rows * (last - first))
    return np.ma.column_stack([x.ravel(), y.ravel(), values.ravel()])


def _references(ax: Axes) -> Iterator[tuple[Artist, ArrayLike]]:
    """Lines and bands that cross the whole panel, as from axhline or axvspan, by their ends."""
    drawn: list[tuple[Any, Any, Any]] = [(line, line.get_transform(), line.get_xydata()) for line in ax.lines]
    drawn += [(p, p.get_data_transform(), p.get_corners()) for p in ax.patches if isinstance(p, Rectangle)]
    for artist, transform, corners in drawn:
        if not isinstance(artist, AxLine) and transform not in (ax.get_xaxis_transform(), ax.get_yaxis_transform()):
            continue
        points = ax.transData.inverted().transform(transform.transform(corners))
        if not isinstance(artist, AxLine):
            given = 0 if transform == ax.get_xaxis_transform() else 1  # this coordinate is the user's, and exact
            limits = ax.get_ylim() if given == 0 else ax.get_xlim()
            across = corners[:, 1 - given]
            points[:, given] = corners[:, given]
            points[across == 0, 1 - given], points[across == 1, 1 - given] = limits
        yield artist, points
