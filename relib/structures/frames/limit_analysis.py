"""The exact collapse load of a ductile frame, by the kinematic theorem of plasticity.

The collapse load is the least, over all mechanisms, of the hinges' work over the load's. Under sideways load alone few
mechanisms need be tried. Each hinge's work is its strength times |joint rotation − member's lean|, and such a sum is
least when every angle is 0 or 1. So a run of neighbouring storeys leans by 1, and each joint either turns with it or
stays still, whichever takes less work.
"""

from collections.abc import Iterator

import numpy as np

from .layout import Layout


def runs(layout: Layout) -> Iterator[range]:
    """Each run of neighbouring storeys on which the load does work."""
    for first in np.flatnonzero(layout.storey_shear > 0):
        for last in range(first, layout.storeys):
            yield range(first, last + 1)


def limit_loads(layout: Layout, moments: np.ndarray) -> np.ndarray:
    """The collapse loads of frames with the plastic moments (end, frame)."""
    grid = layout.storeys, layout.lines, -1
    is_top = layout.coordinates[layout.columns, :, 1].argmax(axis=1)[:, None] == [0, 1]
    tops = moments[layout.column_ends[is_top]].reshape(grid)
    feet = moments[layout.column_ends[~is_top]].reshape(grid)

    # At each joint on the floor above each storey: the strengths of the column below, the one above, and the beams.
    below, above, beams = tops, np.zeros_like(tops), np.zeros_like(tops)
    above[:-1] = feet[1:]
    beam_ends = moments[~layout.leans].reshape(layout.storeys, layout.lines - 1, 2, -1)
    beams[:, :-1] += beam_ends[:, :, 0]
    beams[:, 1:] += beam_ends[:, :, 1]

    # The least work at a floor, if it lies within the run, at the run's top, or at its bottom.
    within = np.minimum(below + above, beams).sum(axis=1)
    at_top = np.minimum(below, beams + above).sum(axis=1)
    at_bottom = [feet[0].sum(axis=0), *np.minimum(above, beams + below).sum(axis=1)]

    least = np.full(moments.shape[1], np.inf)
    for run in runs(layout):
        work = at_bottom[run[0]] + within[run[0] : run[-1]].sum(axis=0) + at_top[run[-1]]
        least = np.minimum(least, work / layout.load[layout.drifts[run]].sum())
    return least


def weakest_mechanisms(layout: Layout, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For one frame's finite plastic moments: the hinges (run, end) of each run's weakest mechanism, and P's work."""
    bottom, top = np.array([(run[0], run[-1]) for run in runs(layout)]).T[:, :, None]
    leaning = layout.leans & (bottom <= layout.storey) & (layout.storey <= top)
    work_if_still = (leaning * moments) @ layout.ends_at_joints.T
    work_if_turning = (~leaning * moments) @ layout.ends_at_joints.T
    turning = (work_if_turning < work_if_still) @ layout.ends_at_joints
    storeys = np.arange(layout.storeys)
    return leaning != turning, ((bottom <= storeys) & (storeys <= top)) @ layout.load[layout.drifts]
