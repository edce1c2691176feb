"""Where in standard normal space the weak frames lie: the centres from which importance sampling starts.

Each way to fail is a set of linear margins that all fail, and its centre is their joint design point. A shear failure
is rare and needs one column to be very weak, so a sampler that is not told of it may never see one. The centres only
steer the sampling: a poor one costs time, and biases nothing.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, softmax

from ...probability.sampling.mixture import Mixture
from .damage import Failure, State
from .frame_model import FrameModel
from .limit_analysis import weakest_mechanisms

_GRID = np.linspace(-12, 12, 49)  # the standard normal values at which each variable is tabulated
_ITERATIONS = 12  # of the search for a design point; normal variables need one
_LONGEST_STEP = 2.0  # a skewed load's tangent overshoots by far
_CLOSE_ENOUGH = 0.1  # standard deviations: a centre need not be exact
_ROUNDING = 1e-9  # standard deviations
_NEGLIGIBLE_ODDS = 1e-4  # a way to fail this much less likely than the likeliest gets no centre
_MOST_CHAINS = 80  # followed at each depth
_NEXT_SITES = 3  # tried after each chain: those nearest to failing
_MOST_MECHANISMS = 30  # whose design points are sought
_MOST_CENTRES = 80  # each adds to the cost of every point
_SAME_PLACE = 1.0  # unit normals this close together cover the same ground
_INFALLIBLE = 1e9  # times the strongest hinge: finite, so that sums over mechanisms stay numbers


class _Way(NamedTuple):
    """A way to fail: its `margins` (margin, variable), their design `point` with the load last, and the sites gone."""

    margins: np.ndarray
    point: np.ndarray
    failures: tuple[Failure, ...] = ()

    @property
    def log_odds(self) -> float:
        """ln Φ(−β), which is how likely it is to first order."""
        return float(log_ndtr(-np.linalg.norm(self.point)))

    def stands_apart(self, others: list["_Way"]) -> bool:
        """Whether its strengths lie away from those of all the others."""
        offsets = np.reshape([other.point - self.point for other in others], (len(others), len(self.point)))
        return bool((np.linalg.norm(offsets[:, :-1], axis=1) > _SAME_PLACE).all())


@lru_cache(maxsize=8)  # one model is often run by two methods, or with many seeds
def collapsing_frames(model: FrameModel) -> Mixture:
    """Centres on the plastic mechanisms, and on each column's break with the collapse that would follow it."""
    search = _Search(model)
    ways = list(search.mechanisms())
    chains = [search.intact]
    for _ in range(model.frame._layout.lines):
        chains = _likeliest([longer for chain in chains for longer in search.breaks(chain)], rivals=ways)
        ways += [chain for chain in chains if search.state(chain) is None]
        chains = [chain for chain in chains if search.state(chain) is not None]
        ways += [way for chain in chains for way in search.mechanism_after(chain)]
    return _mixture(ways or [search.intact])


def damaged_frames(model: FrameModel, failures: int) -> Mixture:
    """Centres on the likeliest chains of that many failures, and on any shorter one that ends in collapse."""
    search = _Search(model)
    ways: list[_Way] = []
    chains = [search.intact]
    for _ in range(failures):
        chains = _likeliest([longer for chain in chains for longer in search.next_failures(chain)], rivals=ways)
        ways += [chain for chain in chains if search.state(chain) is None]
        chains = [chain for chain in chains if search.state(chain) is not None]
    return _mixture(ways + chains or [search.intact])


def _likeliest(chains: list[_Way], rivals: list[_Way]) -> list[_Way]:
    """The chains worth following: those that are no copy of a likelier one, nor negligible beside a rival."""
    least = max((way.log_odds for way in rivals), default=-np.inf) + np.log(_NEGLIGIBLE_ODDS)
    kept: list[_Way] = []
    for chain in _in_order(chains):
        if chain.log_odds < least or len(kept) == _MOST_CHAINS:
            break
        if chain.stands_apart([other for other in kept if set(other.failures) == set(chain.failures)]):
            kept.append(chain)
    return kept


def _in_order(ways: list[_Way]) -> list[_Way]:
    """Likeliest first. Rounding lets ties by symmetry break alike on every machine."""
    return sorted(ways, key=lambda way: -round(way.log_odds, 6))


def _mixture(ways: list[_Way]) -> Mixture:
    """Unit normals on the distinct design points, less the load's coordinate, since the load is integrated exactly."""
    ways = _in_order(ways)
    kept: list[_Way] = []
    for way in ways:
        if way.log_odds < ways[0].log_odds + np.log(_NEGLIGIBLE_ODDS) or len(kept) == _MOST_CENTRES:
            break
        if way.stands_apart(kept):
            kept.append(way)
    # First-order odds are rough, so half of the points go by their square root, which favours the less likely ways.
    log_odds = np.array([way.log_odds for way in kept])
    shares = softmax(log_odds) + softmax(log_odds / 2)
    return Mixture.around(np.column_stack([way.point[:-1] for way in kept]), shares)


class _Search:
    """Extends ways to fail, one margin at a time. It works on a table of the variables, which is always quick."""

    def __init__(self, model: FrameModel) -> None:
        self.model, self.frame, self.layout = model, model.frame, model.frame._layout
        variables, dimension = model._mixing.shape
        table = model._marginals(np.tile(_GRID, (variables, 1)))
        table[-1] = model.load._from_normal(_GRID)
        self.table = np.nan_to_num(table, posinf=1e100, neginf=-1e100)  # a distribution may overflow so far out
        self.intact = _Way(np.empty((0, variables)), np.zeros(dimension))

    def state(self, chain: _Way) -> State | None:
        return self.frame._state(chain.failures)

    def mechanisms(self) -> Iterator[_Way]:
        """Each run of storeys' weakest mechanism, and its neighbours in which one joint does the opposite."""
        if self.model.column is None:
            return
        hinges, work = weakest_mechanisms(self.layout, self._moments(self.intact))
        changes = np.vstack([np.zeros(self.layout.ends, bool), self.layout.ends_at_joints])
        neighbours = (hinges[:, None] != changes).reshape(-1, self.layout.ends)
        rows = self._work_equations(neighbours, work.repeat(len(changes)))
        # The runs' own mechanisms come first, lest the many neighbours of one run crowd out the others.
        for candidates in self._work_equations(hinges, work), rows:
            for i in np.argsort(self.model._betas(candidates).round(6), kind="stable")[:_MOST_MECHANISMS]:
                yield from self._extended(self.intact, candidates[[i]])

    def mechanism_after(self, chain: _Way) -> Iterator[_Way]:
        """The chain of breaks, and then the weakest mechanism that the broken columns leave."""
        if self.model.column is None:
            return
        sound = np.ones(self.layout.ends, bool)
        sound[self.layout.column_ends[[site - self.layout.ends for site, _ in chain.failures]]] = False
        moments = self._moments(chain) * sound
        hinges, work = weakest_mechanisms(self.layout, moments)
        weakest = [(hinges @ moments / work).argmin()]
        yield from self._extended(chain, self._work_equations(hinges[weakest] & sound, work[weakest]))

    def breaks(self, chain: _Way) -> Iterator[_Way]:
        """The chain, and then a shear failure: anywhere at first, and afterwards in the same storey."""
        layout, state = self.layout, self.state(chain)
        assert state is not None
        storey_of = layout.storey[layout.column_ends[:, 0]]
        chosen = (state.loaded & self.model._fallible)[layout.ends :]
        if chain.failures:
            chosen &= storey_of == storey_of[chain.failures[0].site - layout.ends]
        sites = layout.ends + np.flatnonzero(chosen)
        rows = self.frame._rows(state, sites)
        if self.model.column is not None:
            # Yielding evens out the columns' shears, so one that starts with less than its part comes to carry that.
            part = layout.storey_shear[storey_of[chosen]] / (layout.lines - len(chain.failures))
            rows[:, -1] = np.minimum(rows[:, -1], -part)
        for i in self._nearest(chain, rows):
            margins = np.vstack([rows[i], self._breaks_before_it_yields(sites[i])])
            yield from self._extended(chain, margins, state.failure_at(sites[i]))

    def next_failures(self, chain: _Way) -> Iterator[_Way]:
        """The chain, and then a failure of either kind."""
        state = self.state(chain)
        assert state is not None
        sites = self.model._next_sites(state)
        rows = self.frame._rows(state, sites)
        for i in self._nearest(chain, rows):
            yield from self._extended(chain, rows[[i]], state.failure_at(sites[i]))

    def _breaks_before_it_yields(self, site: int) -> np.ndarray:
        """The margin Q − (R + R′)/h, if the column can yield: its hinges cap its shear."""
        rows = np.zeros((1, len(self.frame._names)))
        if self.model.column is None:
            return rows[:0]
        column = site - self.layout.ends
        rows[0, self.frame._strength_of[site]] = 1
        for end in self.layout.column_ends[column]:
            rows[0, self.frame._strength_of[end]] -= 1 / self.layout.lengths[self.layout.columns[column]]
        return rows

    def _nearest(self, chain: _Way, rows: np.ndarray) -> list[int]:
        """Which margins are nearest to failing, from the chain's design point. Any may start a chain."""
        x, _ = self._linearised(chain.point)
        distances = (rows @ x / np.linalg.norm(rows @ self.model._spreads, axis=1)).round(6)
        order = np.argsort(distances, kind="stable").tolist()
        if not chain.failures:
            return order[:_MOST_CHAINS]
        if order and distances[order[0]] <= 0:  # that one fails there already, so any other would be a detour
            return order[:1]
        return order[:_NEXT_SITES]

    def _moments(self, way: _Way) -> np.ndarray:
        """The plastic moment of each end at a design point."""
        x, _ = self._linearised(way.point)
        moments = np.maximum(x[self.frame._strength_of[: self.layout.ends]], 0)
        return np.where(self.model._fallible[: self.layout.ends], moments, _INFALLIBLE * moments.max())

    def _work_equations(self, hinges: np.ndarray, work: np.ndarray) -> np.ndarray:
        """The margins of those mechanisms (mechanism, end) whose hinges can all form."""
        possible = ~(hinges & ~self.model._fallible[: self.layout.ends]).any(axis=1)
        rows = np.zeros((possible.sum(), len(self.frame._names)))
        np.add.at(rows.T, self.frame._strength_of[: self.layout.ends], hinges[possible].T)
        rows[:, -1] = -work[possible]
        return rows

    def _linearised(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The variables at a point of standard normal space, and their gradients (variable, coordinate)."""
        z = self.model._mixing @ point
        cell, variable = np.searchsorted(_GRID[1:-1], z), np.arange(len(z))
        low, high = self.table[variable, cell], self.table[variable, cell + 1]
        slope = (high - low) / (_GRID[cell + 1] - _GRID[cell])
        return low + slope * (z - _GRID[cell]), slope[:, None] * self.model._mixing

    def _extended(self, way: _Way, margins: np.ndarray, *failures: Failure) -> Iterator[_Way]:
        """The way with more margins that must fail, unless they cannot. The iteration is Rackwitz and Fiessler's."""
        margins, point = np.vstack([way.margins, margins]), way.point
        for _ in range(_ITERATIONS):
            x, gradients = self._linearised(point)
            slopes = margins @ gradients
            nearest = _nearest_failing_point(margins @ x - slopes @ point, slopes)
            if nearest is None:
                return
            distance = np.linalg.norm(nearest - point)
            if distance < _CLOSE_ENOUGH:
                break
            point = point + (nearest - point) * min(1, _LONGEST_STEP / distance)
        yield _Way(margins, point, (*way.failures, *failures))


def _nearest_failing_point(at_origin: np.ndarray, slopes: np.ndarray) -> np.ndarray | None:
    """The shortest u with `at_origin` + `slopes`·u ≤ 0, if there is one within reach."""
    lengths = np.linalg.norm(slopes, axis=1)
    if not lengths.size or not lengths.all():
        return None
    directions, betas = -slopes / lengths[:, None], at_origin / lengths
    # Most often the farthest margin's own design point fails the others too, and no optimiser is needed.
    point = max(betas.max(), 0) * directions[betas.argmax()]
    if betas.max() < _GRID[-1] and (directions @ point >= betas - _ROUNDING).all():
        return point
    from ...probability.systems.parallel import design_multipliers  # it imports SciPy's optimisers, which is slow

    multipliers = design_multipliers(directions, betas)
    return None if multipliers is None else multipliers @ directions
