"""The elastic analysis of a damaged frame, from which its safety margins come (Thoft-Christensen and Murotsu 1986).

A hinge is released, and its strength is applied to it as a moment. A column that has failed in shear carries no moment
and no shear, though it still props the beam. Every force is then linear in the hinges' strengths and in the load.
"""

from typing import NamedTuple

import numpy as np

from .layout import GROUND, Layout

NEGLIGIBLE = 1e-8  # of a force or a stiffness, relative to its scale: far above rounding, far below any real one
_UNRESISTED = 1e-5  # a load that does more than this share of its work on motions with no stiffness finds a mechanism


class Failure(NamedTuple):
    """A site, counted from 0, and the sign of the force that failed it."""

    site: int
    sign: int


class State(NamedTuple):
    """A damaged frame that still stands."""

    hinges: np.ndarray  # the ends that hold their plastic moments
    by_hinges: np.ndarray  # (site, hinge): the forces for a unit strength of each
    by_load: np.ndarray  # (site): the forces for P = 1
    intact: np.ndarray  # whether each site has yet to fail
    loaded: np.ndarray  # whether it is intact, and its force changes with the load
    last: np.ndarray  # whether a hinge there would complete a mechanism

    def failure_at(self, site: int) -> Failure:
        """The failure that more load would bring about at a site."""
        return Failure(int(site), 1 if self.by_load[site] > 0 else -1)


def releases(layout: Layout, failures: tuple[Failure, ...]) -> tuple[np.ndarray, np.ndarray]:
    """After those failures in order: the sign of the plastic moment at each end (0 if none), and the broken columns."""
    signs, broken = np.zeros(layout.ends, np.int8), np.zeros(len(layout.columns), bool)
    for site, sign in failures:
        if site < layout.ends:
            signs[site] = sign
            continue
        broken[site - layout.ends] = True
        signs[layout.column_ends[broken]] = 0
        # Where a break leaves a joint with hinges only, nothing balances their moments: they unload.
        elastic = signs == 0
        elastic[layout.column_ends[broken]] = False
        balanced = np.zeros(layout.joint.max() + 2, bool)  # by joint, and last the ground
        balanced[layout.joint[elastic]] = balanced[GROUND] = True
        signs[~balanced[layout.joint]] = 0
    return signs, broken


def analyse(layout: Layout, signs: np.ndarray, broken: np.ndarray) -> State | None:
    """The frame's state with those hinges and broken columns, or None if it is a mechanism."""
    hinges, released = np.flatnonzero(signs), signs != 0
    released[layout.column_ends[broken]] = True

    # The end moments for a unit value of each unknown, and the stiffness matrix that they make.
    own, carried = layout.end_stiffness(released[:, None])
    response = own * layout.bending + carried * layout.bending[layout.far_end]
    stiffnesses, modes = np.linalg.eigh(layout.bending.T @ response)

    # A joint may spin freely, or an unloaded storey sway, in a frame that stands: the load must not drive them.
    stiff = stiffnesses > NEGLIGIBLE
    if np.linalg.norm(layout.load @ modes[:, ~stiff]) > _UNRESISTED * layout.load.max():
        return None
    influence = response @ (modes[:, stiff] / stiffnesses[stiff]) @ modes[:, stiff].T  # moments, for unit loads

    # With the joints held, a hinge's moment carries half over to a far end that is fixed. Then let the joints go.
    held = np.zeros((layout.ends, len(hinges)))
    held[hinges, np.arange(len(hinges))] = signs[hinges]
    held += np.where(released[:, None], 0, held[layout.far_end] / 2)
    by_hinges = held - influence @ (layout.bending.T @ held)
    forces = layout.with_shears(np.column_stack([by_hinges, influence @ layout.load]))

    intact = np.append(~released, ~broken)
    loaded = intact & (abs(forces[:, -1]) > NEGLIGIBLE * layout.force_scale)

    # A kink forced into an end meets no resistance if that end is all that holds some mechanism back.
    resistance = own[:, 0] - (influence * response).sum(axis=1)
    last = np.zeros(layout.sites, bool)
    last[: layout.ends] = resistance < NEGLIGIBLE * own[:, 0]
    return State(hinges, forces[:, :-1], forces[:, -1], intact, loaded, last & loaded)
