"""Line drawings: frames with their damage, and graphs of boxes and arrows."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes


def draw_frame(
    ax: Axes, members: Any, hinges: Iterable[int] = (), broken: Iterable[int] = (), labels: Iterable[Any] = ()
) -> None:
    """Draw `members`, an array (member, end, xy), with fixed bases.

    `hinges` are member ends, 2·member + end; `broken` are members; `labels` name the ends, in the same order.
    """
    members, broken = np.asarray(members, dtype=float), set(broken)
    for i, member in enumerate(members):
        ax.plot(*member.T, ":" if i in broken else "-", color="black", lw=1.2, label=f"_member {i + 1}")
    ends = members.reshape(-1, 2)
    ax.plot(*ends[ends[:, 1] == ends[:, 1].min()].T, "_", color="black", markersize=11, mew=2, label="_bases")
    spots = (0.86 * members + 0.14 * members[:, ::-1]).reshape(-1, 2)
    ax.plot(*spots[list(hinges)].T, "o", color="C0", markerfacecolor="white", markersize=5, mew=1.2, label="_hinges")
    ax.plot(*members[sorted(broken)].mean(axis=1).T, "x", color="C1", markersize=7, mew=1.6, label="_shear failures")
    for i, (spot, label) in enumerate(zip(spots, labels)):
        run, rise = abs(members[i // 2, 1] - members[i // 2, 0])
        offset = (-9, 0) if rise > run else (0, 8)
        ax.annotate(str(label), spot, offset, textcoords="offset points", ha="center", va="center", fontsize=8)
    ax.set_aspect("equal")
    ax.margins(0.15)
    ax.set_axis_off()


def draw_graph(
    ax: Axes,
    edges: Iterable[tuple[Hashable, Hashable]] | Mapping[Any, str],
    texts: Mapping[Any, str] | None = None,
    *,
    bold: Iterable[Hashable] = (),
    downward: bool = False,
) -> dict[Any, tuple[float, float]]:
    """Draw an acyclic graph in layers, left to right, and return where its nodes are.

    `edges` are (from, to) pairs, parents first; as a mapping they carry labels. `texts` replaces nodes' names.
    """
    labels: dict[Any, str] = dict(edges) if isinstance(edges, Mapping) else dict.fromkeys(edges, "")
    depth: dict[Any, int] = {}
    for a, b in labels:
        depth[b] = max(depth.get(b, 0), depth.setdefault(a, 0) + 1)
    places: dict[Any, tuple[float, float]] = {}
    boxes, bold = {}, set(bold)
    for node, level in depth.items():
        layer = [other for other in depth if depth[other] == level]
        across = (layer.index(node) + 0.5) / len(layer)
        places[node] = (across, -level) if downward else (level, -across)
        box = {
            "boxstyle": "round,pad=0.3",
            "fc": "0.88" if node in bold else "white",
            "lw": 1.2 if node in bold else 0.5,
        }
        text = (texts or {}).get(node, str(node))
        boxes[node] = ax.text(*places[node], text, ha="center", va="center", fontsize=8, bbox=box, zorder=2)
    for (a, b), label in labels.items():
        arrow = {"arrowstyle": "-|>", "lw": 0.6, "color": "0.3", "shrinkA": 1, "shrinkB": 1, "mutation_scale": 7}
        arrow |= {"patchA": boxes[a].get_bbox_patch(), "patchB": boxes[b].get_bbox_patch()}
        ax.annotate("", places[b], places[a], arrowprops=arrow, zorder=3)
        if label:
            x, y = 0.64 * np.array(places[a]) + 0.36 * np.array(places[b])
            ax.text(
                x, y, label, ha="center", va="center", fontsize=7, bbox={"fc": "white", "lw": 0, "pad": 1}, zorder=4
            )
    ax.plot(*np.array(list(places.values())).T, " ", label="_nodes")
    deepest = max(depth.values())
    ax.set(xlim=(0, 1) if downward else (-0.4, deepest + 0.4), ylim=(-deepest - 0.5, 0.5) if downward else (-1, 0))
    ax.set_axis_off()
    return places
