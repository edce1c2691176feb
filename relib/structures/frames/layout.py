"""How a rectangular frame is numbered, and how its members join: all that its three analyses share."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csr_array

GROUND = -1  # stands for the joint of a column's foot, which cannot turn


class Layout:
    """The members, ends, joints and failure sites of a frame, each counted from 0.

    Member m has the ends 2m and 2m + 1. The failure sites are those ends, and then the columns in shear.

    Members do not stretch, so the only unknowns are each storey's drift angle and each joint's rotation (the
    slope-deflection method). They are numbered storey by storey, which keeps the stiffness matrix in a narrow band.
    """

    def __init__(
        self, heights: np.ndarray, widths: np.ndarray, column_EI: np.ndarray, beam_EI: np.ndarray, shares: np.ndarray
    ) -> None:
        self.storeys, self.lines = len(heights), len(widths) + 1
        floor, line, EI = _members(column_EI, beam_EI)
        x, y = np.append(0, widths.cumsum()), np.append(0, heights.cumsum())
        self.coordinates = np.stack([x[line], y[floor]], axis=-1)
        self.lengths = np.linalg.norm(self.coordinates[:, 1] - self.coordinates[:, 0], axis=1)
        self.stiffness = EI / self.lengths / (EI / self.lengths).min()  # only the ratios of EI/L matter

        is_column = floor[:, 0] != floor[:, 1]
        self.columns, self.beams = np.flatnonzero(is_column), np.flatnonzero(~is_column)
        self.ends = floor.size
        self.sites = self.ends + len(self.columns)
        self.far_end = np.arange(self.ends).reshape(-1, 2)[:, ::-1].ravel()
        self.column_ends = np.arange(self.ends).reshape(-1, 2)[self.columns]

        # The unknown by which each end's joint turns, and the one by which its member leans.
        per_storey = 1 + self.lines
        self.drifts = per_storey * np.arange(self.storeys)
        self.joint = np.where(floor > 0, (floor - 1) * per_storey + 1 + line, GROUND).ravel()
        self.storey = (floor.max(axis=1) - 1).repeat(2)
        self.leans = is_column.repeat(2)

        # An end bends by its joint's rotation less its member's lean. The transpose gives equilibrium.
        self.bending = np.zeros((self.ends, self.storeys * per_storey))
        turns = self.joint != GROUND
        self.bending[turns, self.joint[turns]] = 1
        self.bending[self.leans, self.drifts[self.storey[self.leans]]] = -1

        # Under P = 1, each storey carries the loads above it, and they do work on its drift.
        self.storey_shear = shares[::-1].cumsum()[::-1] / shares.sum()
        self.load = np.zeros(self.bending.shape[1])
        self.load[self.drifts] = self.storey_shear * heights

        # What a moment or a shear is of the order of under P = 1, for telling a force from rounding error.
        self.force_scale = np.append(np.full(self.ends, self.load.max()), np.ones(len(self.columns)))

    def with_shears(self, moments: np.ndarray) -> np.ndarray:
        """The force at every site (site, case), from the end moments (end, case)."""
        shears = -moments[self.column_ends].sum(axis=1) / self.lengths[self.columns, None]
        return np.vstack([moments, shears])

    def may_break(self, strengths: np.ndarray) -> np.ndarray:
        """Whether each column (column, case) is weaker in shear than its hinges, from the strengths (site, case)."""
        return strengths[self.ends :] < strengths[self.column_ends].sum(axis=1) / self.lengths[self.columns, None]

    def end_stiffness(self, released: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The moment at each end for a unit bend of that end, and for one of the far end, each as (end, case).

        These are the slope-deflection coefficients: 4 and 2 times EI/L, or 3 and 0 if the far end is `released`.
        """
        held = ~released
        stiffness = np.where(held, self.stiffness.repeat(2)[:, None], 0.0)
        carried = np.where(held[self.far_end], 2 * stiffness, 0.0)
        return 3 * stiffness + carried / 2, carried

    @cached_property
    def ends_at_joints(self) -> np.ndarray:
        """Whether each end (column) meets each joint (row). The joints run floor by floor."""
        return np.delete(self.bending.T, self.drifts, axis=0) == 1

    @cached_property
    def band_assembly(self) -> "csr_array":
        """Turns the two arrays of `end_stiffness`, stacked, into the stiffness matrix's lower band.

        Row `width`·j + k of the product is the matrix's entry (j + k, j), which is how LAPACK stores a band.
        """
        from scipy.sparse import csr_array

        unknowns = len(self.load)
        width = min(self.lines + 2, unknowns)  # a joint is tied to none beyond the one above it
        padded = np.pad(self.bending, [(0, 0), (0, width)])
        neighbours = padded[:, np.add.outer(np.arange(unknowns), np.arange(width))]  # (end, j, k)
        own = self.bending[:, :, None] * neighbours
        carried = self.bending[self.far_end, :, None] * neighbours
        return csr_array(np.vstack([own, carried]).reshape(2 * self.ends, -1).T)


def _members(column_EI: np.ndarray, beam_EI: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The floor and the column line of each member's two ends, and its EI. The order is clockwise round each storey."""
    floors, lines, EI = [], [], []
    storeys, bays = beam_EI.shape
    for storey in range(storeys):
        for bay in range(bays):
            floors += [(storey, storey + 1), (storey + 1, storey + 1)]  # up a column, then along the beam
            lines += [(bay, bay), (bay, bay + 1)]
            EI += [column_EI[storey, bay], beam_EI[storey, bay]]
        floors.append((storey + 1, storey))  # and down the last column
        lines.append((bays, bays))
        EI.append(column_EI[storey, bays])
    return np.array(floors), np.array(lines), np.array(EI)
