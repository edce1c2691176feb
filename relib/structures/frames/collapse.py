"""Progressive collapse, event by event. It uses no margin and prunes nothing, so it can judge the other methods."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ...errors import ConvergenceError, InputError
from ...probability.limit_states.results import SamplingResult
from .frame import Frame
from .frame_model import FrameModel


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CollapseResult(SamplingResult):
    """`brittle_share` is the part of `pf` in which a column failed in shear on the way."""

    brittle_share: float


def simulate_collapse(model: FrameModel, cov: float = 0.02, seed: Any = 0) -> CollapseResult:
    """Push many random frames over, and average the chance that the load exceeds each one's collapse load.

    Weak frames are drawn more often, and weighted to make up for it, so that a very small Pf is resolved too.
    """

    def failing(x: np.ndarray) -> np.ndarray:
        load, brittle = _push(model.frame, np.where(model._fallible, x[model.frame._strength_of].T, np.inf))
        return model.load.sf(load) * [np.ones(len(load)), brittle]

    fields, (pf, brittle) = model._estimate(failing, cov, seed)
    if model.shear is not None and model.column is not None and fields["n"] < 40 * len(model._random):
        fields["doubts"] = ("with so few frames for so many strengths, shear failures may be under-counted: lower cov",)
    return CollapseResult(method="Simulated collapse", brittle_share=float(brittle / pf), **fields)


def collapse_load(frame: Frame, moments: Any = np.inf, shears: Any = np.inf) -> float:
    """The greatest load P that one frame carries, given plastic `moments` (member, end) and its columns' `shears`."""
    try:
        ends, columns = np.broadcast_to(moments, (len(frame.members), 2)), np.broadcast_to(shears, frame.columns.shape)
        strengths = np.append(ends, columns).astype(float)
    except ValueError:
        raise InputError(f"give moments for {len(frame.members)} × 2 ends and {len(frame.columns)} shears") from None
    if not (strengths > 0).all():
        raise InputError("every strength must be positive")
    return float(_push(frame, strengths[None])[0][0])


def _times(matrices: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Products of 2 × 2 matrices and vectors, written out: einsum is slow on axes so short."""
    rows = [matrices[..., i, 0] * pairs[..., 0] + matrices[..., i, 1] * pairs[..., 1] for i in (0, 1)]
    return np.stack(rows, axis=-1)


@np.errstate(all="ignore")
def _push(frame: Frame, strengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Collapse loads of frames (frame, site), and whether a column broke. A hinge that turns back closes again."""
    count, n, bending = len(strengths), frame._hinges, frame._bending
    pairs, dof = bending.reshape(n // 2, 2, -1), bending.shape[1]
    assembly = csr_array(np.einsum("mai,mbj->ijmab", pairs, pairs).reshape(-1, 2 * n))
    trace = 1e-9 * bending.T @ bending  # a trace of stiffness keeps a mechanism solvable, and shows it up
    flexibility = np.array([[2, -1], [-1, 2]]) / 6 / frame._stiffness[:, None, None]
    load, forces, failed = np.zeros(count), np.zeros(strengths.shape), np.zeros(strengths.shape, bool)
    shed, live = np.zeros((count, dof)), np.arange(count)  # what broken columns have yet to hand over
    column_ends = (frame._shear != 0).astype(float)  # a product of booleans would be far slower
    for _ in range(20 * strengths.shape[1]):
        broken = failed[live, n:] @ column_ends > 0
        blocks = frame._member_matrices((failed[live, :n] | broken).reshape(len(live), -1, 2))
        shedding = np.count_nonzero(shed[live], axis=1) > 0
        push = np.where(shedding[:, None], shed[live], frame._load)
        stiffness = (assembly @ blocks.reshape(len(live), -1).T).T.reshape(-1, dof, dof) + trace
        motion = np.linalg.solve(stiffness, push[:, :, None])[:, :, 0]
        bend = (motion @ bending.T).reshape(len(live), -1, 2)
        moments = _times(blocks, bend)
        turning = (bend - _times(flexibility, moments)).reshape(-1, n) * np.sign(forces[live, :n])
        closing = failed[live, :n] & (turning < -1e-6 * abs(bend).reshape(-1, n).max(axis=1, keepdims=True))
        retry = closing.any(axis=1)
        failed[live[retry], closing[retry].argmax(axis=1)] = False
        fallen = ~retry & (((motion @ trace) * motion).sum(axis=1) > 0.5 * (push * motion).sum(axis=1))

        rates = np.hstack([moments.reshape(-1, n), moments.reshape(-1, n) @ frame._shear.T])
        speeds = abs(rates / frame._scale)
        moving = speeds > 1e-6 * speeds.max(axis=1, keepdims=True)
        room = np.where(moving & ~failed[live], (np.sign(rates) * strengths[live] - forces[live]) / rates, np.inf)
        site, step = room.argmin(axis=1), np.maximum(room.min(axis=1), 0)
        go, fails = ~retry & ~fallen, ~shedding | (step < 1)
        step = np.where(go, np.where(fails, step, 1), 0)
        load[live] += step * ~shedding
        forces[live] += step[:, None] * rates
        shed[live] *= np.where(shedding, 1 - step, 0)[:, None]
        failed[live[go & fails], site[go & fails]] = True
        dropped = (failed[live, n:] @ column_ends) * forces[live, :n]
        shed[live] += dropped @ bending
        forces[live, :n] -= dropped
        if not (live := live[~fallen & np.isfinite(step)]).size:
            return load, failed[:, n:].sum(axis=1) > 0
    raise ConvergenceError("hinges opened and closed without end: check the frame for extreme stiffnesses or strengths")
