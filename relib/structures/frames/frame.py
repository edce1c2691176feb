"""A plane frame by direct stiffness, and its linear safety margins in any state of damage."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, _count, _positive

_TINY = 1e-8


@dataclass(frozen=True, repr=False)
class Margin:
    """A linear safety margin: coefficients of the strengths and of the load P, by name. It fails at zero or less."""

    terms: Mapping[str, float]

    def __repr__(self) -> str:
        sizes = {name: f"{abs(value):.2f}".rstrip("0").rstrip(".") for name, value in self.terms.items()}
        words = [f"{'−+'[self.terms[k] > 0]} {'' if v == '1' else v + ' '}{k}" for k, v in sizes.items() if v != "0"]
        return " ".join(words).removeprefix("+ ")


class State(NamedTuple):
    """A damaged frame that still stands. Sites count from 0 here; a hinge's moment has its failure's sign."""

    failures: tuple[tuple[int, int], ...]  # (site, sign), in order
    variables: np.ndarray  # the strengths that the forces depend on, and last the load
    forces: np.ndarray  # (site, variable)
    intact: np.ndarray  # sites that have not failed
    loaded: np.ndarray  # intact sites whose force grows with the load
    last: np.ndarray  # hinge sites that would complete a mechanism


class Frame:
    """A rectangular frame on fixed bases under a sideways load P. Members bend, but do not stretch.

    `storeys` are heights from the ground up and `bays` are widths, in any consistent units. `column_EI` and
    `beam_EI` are numbers, or arrays (storey, column or bay). `pattern` shares P among the floors; the default is
    triangular. Each hinge has its own strength, or with `shared_strength` each member has one for both ends.

    Failure sites are numbered from 1. Members are taken storey by storey, from left to right; a storey's last
    column runs downwards. Their ends come first, as hinges that keep their moment; then the columns' shear
    failures, which drop all their moment and shear. `members` holds the ends' coordinates.
    """

    def __init__(
        self,
        storeys: Any,
        bays: Any,
        column_EI: Any = 1.0,
        beam_EI: Any = 1.0,
        *,
        pattern: Any = None,
        shared_strength: bool = False,
    ) -> None:
        heights, widths = _positive("storeys", storeys), _positive("bays", bays)
        if np.ndim(heights) != 1 or np.ndim(widths) != 1:
            raise InputError("storeys and bays must be lists of lengths, as in Frame([4, 4], [6])")
        floors, lines = len(heights), len(widths) + 1
        x, y = np.append(0, widths.cumsum()), np.append(0, heights.cumsum())
        shares = y[1:] if pattern is None else _positive("pattern", pattern, or_zero=True)
        if np.shape(shares) != (floors,) or not shares.any():
            raise InputError(f"pattern needs one share for each of the {floors} floors, not all zero")
        EI = np.empty((floors, 2 * lines - 1))
        EI[:, ::2], EI[:, 1::2] = (
            _grid("column_EI", column_EI, floors, lines),
            _grid("beam_EI", beam_EI, floors, lines - 1),
        )
        ends = []  # (floor, line) of each member's two ends
        for i, j in np.ndindex(EI.shape):
            pair = [(i + j % 2, j // 2), (i + 1, j // 2 + j % 2)]
            ends.append(pair[::-1] if j == EI.shape[1] - 1 else pair)
        floor, line = np.array(ends).transpose(2, 0, 1)
        self.members = np.stack([x[line], y[floor]], axis=-1)
        self.columns = np.flatnonzero(floor[:, 0] != floor[:, 1])
        self._lengths = np.linalg.norm(self.members[:, 1] - self.members[:, 0], axis=1)
        self._stiffness = EI.ravel() / self._lengths / (EI.ravel() / self._lengths).min()
        if self._stiffness.max() > 1e5:
            raise InputError("the members' EI/L differ by more than a factor of 1e5, which rounding would spoil")
        # The unknowns are each joint's rotation and each storey's drift angle; the ends bend by their difference.
        self._joints = np.where(floor > 0, (floor - 1) * lines + line, -1).ravel()
        drifts = np.where(floor[:, 0] != floor[:, 1], floor.min(axis=1), -1).repeat(2)
        self._bending = 1.0 * (self._joints[:, None] == np.arange(floors * lines))
        self._bending = np.hstack([self._bending, -1.0 * (drifts[:, None] == np.arange(floors))])
        self._load = np.append(np.zeros(floors * lines), shares[::-1].cumsum()[::-1] / shares.sum() * heights)
        self._hinges = hinges = 2 * len(ends)
        self._shear = -np.eye(len(ends))[self.columns].repeat(2, axis=1) / self._lengths[self.columns, None]
        bending = np.arange(hinges) // (2 if shared_strength else 1)
        self._strength_of = np.append(bending, bending[-1] + 1 + np.arange(len(self.columns)))
        self._names = [f"R{i + 1}" for i in range(bending[-1] + 1)] + [f"Q{i + 1}" for i in range(len(self.columns))]
        self._names.append("P")
        self._scale = np.append(np.full(hinges, self._load.max()), np.ones(len(self.columns)))

    @property
    def moments(self) -> np.ndarray:
        """The elastic end moments under P = 1, as (member, end), clockwise on the member."""
        return self._standing(()).forces[: self._hinges, -1].reshape(-1, 2)

    @property
    def shears(self) -> np.ndarray:
        """The elastic shear in each of `columns` under P = 1."""
        return self._standing(()).forces[self._hinges :, -1]

    def margins(self, failed: Iterable[int] = ()) -> dict[int, Margin]:
        """After the sites `failed`, in that order: the margin of each site whose force still grows with the load."""
        state = self._standing(failed)
        sites = np.flatnonzero(state.loaded)
        return {int(site) + 1: self._margin(row) for site, row in zip(sites, self._rows(state, sites))}

    def is_mechanism(self, failed: Iterable[int]) -> bool:
        """Whether the frame can carry no more load once the sites `failed` have gone, in that order."""
        return self._after(failed) is None

    def _standing(self, failed: Iterable[int]) -> State:
        if (state := self._after(failed)) is None:
            raise InputError("with that damage the frame is a mechanism, and has no margins")
        return state

    def _after(self, failed: Iterable[int]) -> State | None:
        state = self._solve(())
        for number in failed:
            if _count("a failure site", number) > len(self._strength_of):
                raise InputError(f"the frame has no site {number}: they run from 1 to {len(self._strength_of)}")
            if state is not None:
                if not state.loaded[int(number) - 1]:
                    raise InputError(f"site {number} cannot fail next: it has failed already, or takes no more load")
                state = self._solve(self._failing(state, int(number) - 1))
        return state

    def _failing(self, state: State, site: int) -> tuple[tuple[int, int], ...]:
        return (*state.failures, (site, 1 if state.forces[site, -1] > 0 else -1))

    def _member_matrices(self, released: np.ndarray) -> np.ndarray:
        """Slope-deflection matrices (..., member, 2, 2), from the ends (..., member, 2) that are free to rotate."""
        cases = np.array([[[4, 2], [2, 4]], [[0, 0], [0, 3]], [[3, 0], [0, 0]], [[0, 0], [0, 0]]])
        table = (self._stiffness[:, None, None, None] * cases).reshape(-1, 2, 2)
        return table.take(np.arange(0, len(table), 4) + released[..., 0] + 2 * released[..., 1], axis=0)

    def _solve(self, failures: tuple[tuple[int, int], ...]) -> State | None:
        """The forces as linear functions of the hinges' strengths and the load, or None for a mechanism."""
        n, signs = self._hinges, np.zeros(len(self._strength_of))
        broken = np.zeros(n, bool)
        for site, sign in failures:
            signs[site] = sign
            if site >= n:
                broken |= self._shear[site - n] != 0
                # Where a break leaves a joint with hinges only, nothing balances their moments: they unload.
                holding = self._joints[~broken & (signs[:n] == 0)]
                signs[:n] *= (self._joints < 0) | np.isin(self._joints, holding)
        released = broken | (signs[:n] != 0)
        hinges = np.flatnonzero(released & ~broken)
        held = np.eye(n)[:, hinges] * signs[hinges]
        held += 0.5 * ~released[:, None] * held[np.arange(n) ^ 1]  # carried over to the member's other end
        blocks = self._member_matrices(released.reshape(-1, 2))
        response = (blocks @ self._bending.reshape(n // 2, 2, -1)).reshape(n, -1)
        values, modes = np.linalg.eigh(self._bending.T @ response)
        stiff = values > _TINY
        if np.linalg.norm(self._load @ modes[:, ~stiff]) > 1e-5 * self._load.max():
            return None
        flexible = response @ (modes[:, stiff] / values[stiff]) @ modes[:, stiff].T
        moments = np.column_stack([held - flexible @ (self._bending.T @ held), flexible @ self._load])
        forces = np.vstack([moments, self._shear @ moments])
        intact = np.append(~released, signs[n:] == 0)
        loaded = intact & (abs(forces[:, -1]) > _TINY * self._scale)
        # An end whose moment follows from statics alone is the last that holds some mechanism back.
        own = blocks.diagonal(axis1=1, axis2=2).ravel()
        last = loaded & np.pad(own - (flexible * response).sum(axis=1) < _TINY * own, (0, len(self.columns)))
        return State(failures, np.append(self._strength_of[hinges], len(self._names) - 1), forces, intact, loaded, last)

    def _rows(self, state: State, sites: np.ndarray) -> np.ndarray:
        """The margins of those sites, as coefficients (site, variable)."""
        rows = np.eye(len(self._names))[self._strength_of[sites]]
        terms = -np.sign(state.forces[sites, -1:]) * state.forces[sites]
        # In a mechanism every hinge resists, whichever way it first turned.
        terms[:, :-1] = np.where(state.last[sites, None], abs(terms[:, :-1]), terms[:, :-1])
        return rows + terms @ np.eye(len(self._names))[state.variables]

    def _margin(self, row: np.ndarray) -> Margin:
        return Margin({name: float(value) for name, value in zip(self._names, row) if abs(value) > _TINY})


def _grid(name: str, value: Any, *shape: int) -> np.ndarray:
    stiffness = _positive(f"the stiffness {name}", value)
    if np.shape(stiffness) not in ((), shape, (shape[0], 1), (1, shape[1])):
        raise InputError(f"{name} must be one number, or an array of shape {shape}; not of shape {stiffness.shape}")
    return stiffness
