"""β-unzipping (Thoft-Christensen and Murotsu 1986): a search for the likeliest sequences of failures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from ...errors import ConvergenceError, InputError, _count
from ...probability.limit_states.results import SamplingResult
from .frame import Margin, State
from .frame_model import FrameModel


class Sequence(NamedTuple):
    """Failure `sites` in order, and the margin of each in its turn. `beta` is the largest of their indices."""

    sites: tuple[int, ...]
    margins: tuple[Margin, ...]
    beta: float


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class UnzippingResult(SamplingResult):
    """`sequences` end in collapse, likeliest first; one stands for each mechanism. `states` were analysed."""

    sequences: tuple[Sequence, ...]
    states: int
    _dropped: Callable[[], float]

    @property
    def dropped(self) -> float:
        """An estimated bound on the probability that pruning left out of `pf`. It is computed when first asked for."""
        return self._dropped()

    def _lines(self) -> list[str]:
        small = self.dropped < 1e-3 * self.pf
        return [
            *super()._lines(),
            f"{len(self.sequences)} ways to collapse in {self.states} states; likeliest {self.sequences[0].sites}",
            "pruning dropped " + ("under 0.1% of that" if small else f"at most {self.dropped:.0e}"),
            *["Doubt: raise width= or keep=, or use simulate_collapse"] * (self.dropped > 0.5 * self.pf),
        ]


class _Branch(NamedTuple):
    beta: float  # the largest index on the way here
    own_beta: float
    parent: int
    site: int
    row: np.ndarray
    detour: float  # how far, in sum, the indices on the way lay above the least on offer


def unzip(
    model: FrameModel,
    width: float = 1.0,
    *,
    keep: int | None = 25,
    max_states: int = 6000,
    cov: float = 0.01,
    seed: Any = 0,
) -> UnzippingResult:
    """Follow every failure whose index is within `width` of the least, until the frame collapses.

    Hinges and shear failures are ranked apart, since a less likely break may matter more. At each depth only the `keep`
    most promising states of each kind go on. Pf is that of the union of the sequences, to the c.o.v. `cov`.
    A sequence of hinges alone counts by its last margin, which is enough for collapse (the kinematic theorem).
    """
    if not isinstance(width, int | float) or not width >= 0:
        raise InputError(f"width must be zero or positive, not {width!r}")
    tree = _Tree(model, width, np.inf if keep is None else _count("keep", keep), _count("max_states", max_states))
    fields, _ = model._estimate(lambda x: model.load.sf(tree.collapse_load(x)), cov, seed)

    @cache
    def dropped() -> float:
        mean = model._mean(lambda x: np.subtract(*model.load.sf(tree.bracket(x))), 0.1, seed, most=2048)
        return float(min(mean.value[0] + 2 * mean.error[0], 1 - fields["pf"]))

    return UnzippingResult(
        method="β-unzipping", sequences=tree.sequences(), states=len(tree.states), _dropped=dropped, **fields
    )


class _Tree:
    """The states that the search reached. Orders of failure that lead to the same damage share one state."""

    def __init__(self, model: FrameModel, width: float, keep: float, max_states: int) -> None:
        self.model, frame = model, model.frame
        self.states: list[State] = [frame._standing(())]
        self.ways_in: list[list[_Branch]] = [[]]
        self.endings: list[_Branch] = []
        level, best = range(1), np.inf
        while level:
            children: dict[frozenset[Any], list[_Branch]] = {}
            for branch in sorted((b for i in level for b in self._branches(i, width)), key=lambda b: b[:2]):
                state = self.states[branch.parent]
                if state.last[branch.site]:
                    self.endings.append(branch)
                    best = min(best, branch.beta)
                elif branch.beta <= best + width:
                    children.setdefault(frozenset(frame._failing(state, branch.site)), []).append(branch)
            coming = min(len(children), keep)
            if level.stop + coming * (3 if coming > 3 * len(level) else 1) > max_states:  # fast growth will go on
                raise ConvergenceError(
                    f"β-unzipping is set to pass {max_states:,} states after {len(state.failures) + 1} failures: "
                    "narrow it with a smaller width= or keep=, or use simulate_collapse"
                )
            kept = [0, 0]
            for ways in sorted(children.values(), key=self._rank):
                if kept[brittle := self._is_brittle(ways[0])] >= keep:
                    continue
                if child := frame._solve(frame._failing(self.states[ways[0].parent], ways[0].site)):
                    kept[brittle] += 1
                    self.states.append(child)
                    self.ways_in.append(ways)
                else:
                    self.endings += ways
                    best = min(best, ways[0].beta)
            level = range(level.stop, len(self.states))
        if not self.endings:
            raise ConvergenceError("β-unzipping found no collapse: widen it, or give more of the members a strength")
        self.endings.sort(key=lambda b: b[:2])
        self.brittle = [b for b in self.endings if self._is_brittle(b)]
        ductile = {_mechanism(b): b.row for b in self.endings if not self._is_brittle(b)}
        self.mechanisms = np.array(list(ductile.values())).reshape(-1, len(frame._names))

    def _branches(self, i: int, width: float) -> list[_Branch]:
        state = self.states[i]
        so_far, detour = (self.ways_in[i][0].beta, min(way.detour for way in self.ways_in[i])) if i else (-np.inf, 0)
        sites = np.flatnonzero(state.loaded & self.model._fallible)
        rows = self.model.frame._rows(state, sites)
        betas = self.model._betas(rows).round(9)  # so that ties by symmetry break alike on every machine
        shear = sites >= self.model.frame._hinges
        least = np.where(shear, betas[shear].min(initial=np.inf), betas[~shear].min(initial=np.inf))
        chosen = np.flatnonzero((betas <= least + width) | state.last[sites])
        if any(site >= self.model.frame._hinges for site, _ in state.failures):
            least = betas.min(initial=np.inf)
        detours = (detour + betas - least).round(7)
        return [_Branch(max(so_far, betas[k]), betas[k], i, int(sites[k]), rows[k].copy(), detours[k]) for k in chosen]

    def _rank(self, ways: list[_Branch]) -> float:
        """By index alone, states that skip an overstressed hinge would crowd out the true order of yielding."""
        return min(way.detour + way.beta * self._is_brittle(way) for way in ways)

    def _sites(self, branch: _Branch) -> list[int]:
        return [site for site, _ in self.states[branch.parent].failures] + [branch.site]

    def _is_brittle(self, branch: _Branch) -> bool:
        return max(self._sites(branch)) >= self.model.frame._hinges

    def sequences(self) -> tuple[Sequence, ...]:
        found: dict[Any, Sequence] = {}
        for end in self.endings:
            if (key := frozenset(self._sites(end)) if self._is_brittle(end) else _mechanism(end)) not in found:
                path = [end]
                while path[0].parent:
                    path.insert(0, self.ways_in[path[0].parent][0])
                margins = tuple(self.model.frame._margin(branch.row) for branch in path)
                found[key] = Sequence(tuple(branch.site + 1 for branch in path), margins, float(end.beta))
        return tuple(found.values())

    @cached_property
    def followed(self) -> np.ndarray:
        """(state, site): the state that a failure leads to, or 0 for collapse, or −1 if it was not followed."""
        table = np.full((len(self.states), len(self.model._fallible)), -1)
        for i, ways in [(0, self.endings), *enumerate(self.ways_in)]:
            table[[way.parent for way in ways], [way.site for way in ways]] = i
        return table

    def _reached(self, x: np.ndarray) -> list[np.ndarray]:
        """For each state, the least load that leads to it."""
        loads = [np.full(x.shape[1], -np.inf)]
        for ways in self.ways_in[1:]:
            loads.append(_least_load(ways, loads, x))
        return loads

    def collapse_load(self, x: np.ndarray) -> np.ndarray:
        load = _failing_loads(self.mechanisms, x).min(axis=0, initial=np.inf)
        return np.minimum(load, _least_load(self.brittle, self._reached(x), x)) if self.brittle else load

    def bracket(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A load below which the frame surely stands, and the load at which a sequence that was found brings it down.

        Each frame is traced through the tree, by its own order of failures, until it takes a pruned branch.
        A ductile frame also stands while any state is stable (the static theorem).
        """
        found, at = self.collapse_load(x), np.zeros(x.shape[1], int)
        reached, stable = np.zeros(x.shape[1]), np.zeros(x.shape[1])
        for i, state in enumerate(self.states):
            if (here := np.flatnonzero(at == i)).size:
                sites, loads = self.model._next_failures(state, x[:, here])
                reached[here] = np.maximum(reached[here], loads.min(axis=0, initial=np.inf))
                at[here] = self.followed[i, sites[loads.argmin(axis=0)]] if sites.size else 0
        if (lost := np.flatnonzero(at < 0)).size and self.model.shear is None:
            for state in self.states[::-1][:300]:  # the most damaged carry the most
                stable[lost] = np.maximum(stable[lost], self.model._stable_load(state, x[:, lost]))
        return np.where(at < 0, np.minimum(found, np.maximum(stable, reached)), found), found


def _mechanism(branch: _Branch) -> bytes:
    """What sequences that end in the same mechanism have in common."""
    return np.round(abs(branch.row) / abs(branch.row[:-1]).max(), 6).tobytes()


def _failing_loads(rows: np.ndarray, x: np.ndarray) -> np.ndarray:
    return rows / -rows[:, -1:] @ x


def _least_load(branches: list[_Branch], reached: list[np.ndarray], x: np.ndarray) -> np.ndarray:
    loads = _failing_loads(np.array([branch.row for branch in branches]), x)
    return np.maximum(loads, [reached[branch.parent] for branch in branches]).min(axis=0)
