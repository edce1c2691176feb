"""The search of β-unzipping (Thoft-Christensen and Murotsu 1986): a tree of the likeliest sequences of failures.

The textbook search ranks failures by their indices. With brittle columns that is not enough, since the order of
failures then matters, and the order of the indices is seldom the one that a weak frame takes. So a few hundred sampled
weak frames are traced through the tree, and the branches that they take are followed too.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...errors import ConvergenceError
from .damage import Failure, State
from .frame_model import FrameModel

_DIGITS = 7  # indices are rounded, so that ties by symmetry break alike on every machine
_FAST_GROWTH = 3  # a level this many times the last will be followed by larger ones still
_VISITED_PER_KEPT = 2  # states that sampled frames reach at each depth, over `keep`: more gained nothing


class Branch(NamedTuple):
    """One failure, in the state of node `parent`."""

    parent: int
    failures: tuple[Failure, ...]  # all from the intact frame on, with this one last
    margin: np.ndarray  # its coefficients, by variable
    own_beta: float
    beta: float  # the largest index on the way here
    detour: float  # how far, in sum, the indices on the way lay above the least on offer
    brittle: bool  # whether a column has broken, here or on the way
    samples: np.ndarray  # the numbers of the sampled frames that take this branch

    @property
    def site(self) -> int:
        return self.failures[-1].site


class Node(NamedTuple):
    """A damaged frame that stands. Orders of failure that do the same damage share a node; the likeliest is first."""

    state: State
    ways_in: list[Branch]


class FailureTree:
    """The `nodes` that the search reached, with parents before their children, and the `endings` in collapse."""

    def __init__(self, model: FrameModel, samples: np.ndarray, width: float, keep: float, max_states: int) -> None:
        self.model, self.width, self.keep, self.max_states = model, width, keep, max_states
        self.samples = samples  # the sampled frames' strengths, as (variable, frame)
        self.nodes = [Node(model.frame._standing(()), ways_in=[])]
        self.endings: list[Branch] = []
        self.least_beta = np.inf  # of the endings so far

        level = range(1)
        while level:
            children = self._children(level)
            self._check_size(level, children)
            self._analyse_the_best(children)
            level = range(level.stop, len(self.nodes))
        if not self.endings:
            raise ConvergenceError("β-unzipping found no collapse: widen it, or give more of the members a strength")
        self.endings.sort(key=_likeliest_first)

    def path_to(self, ending: Branch) -> list[Branch]:
        """The likeliest branches from the intact frame to this one."""
        path = [ending]
        while ways_in := self.nodes[path[0].parent].ways_in:
            path.insert(0, ways_in[0])
        return path

    def distinct_endings(self) -> list[Branch]:
        """The likeliest ending for each plastic mechanism, and for each set of sites that includes a break."""
        found: dict[Hashable, Branch] = {}
        for ending in self.endings:
            if ending.brittle:
                found.setdefault(frozenset(site for site, _ in ending.failures), ending)
            else:
                work_equation = abs(ending.margin) / abs(ending.margin[:-1]).max()
                found.setdefault(work_equation.round(6).tobytes(), ending)
        return list(found.values())

    def _children(self, level: range) -> list[list[Branch]]:
        """The branches that leave a level, grouped by the damage that they do. A last hinge ends its sequence."""
        children: dict[frozenset[Failure], list[Branch]] = {}
        for branch in sorted((branch for node in level for branch in self._branches(node)), key=_likeliest_first):
            if self.nodes[branch.parent].state.last[branch.site]:
                self._end([branch])
            elif branch.samples.size or branch.beta <= self.least_beta + self.width:
                children.setdefault(frozenset(branch.failures), []).append(branch)
        return list(children.values())

    def _branches(self, node: int) -> list[Branch]:
        """The failures whose index is within the width of the least of their kind, and any that ends in collapse."""
        state, ways_in = self.nodes[node]
        if ways_in:
            failures, beta, brittle = ways_in[0].failures, ways_in[0].beta, ways_in[0].brittle
            detour = min(way.detour for way in ways_in)
            samples = np.concatenate([way.samples for way in ways_in])
        else:
            failures, beta, brittle, detour = (), -np.inf, False, 0.0
            samples = np.arange(self.samples.shape[1])

        sites = self.model._next_sites(state)
        if not sites.size:
            return []
        taken = np.empty(0, int)  # which of those sites fails next in each sampled frame
        if samples.size:
            taken = self.model._failing_loads(state, sites, self.samples[:, samples]).argmin(axis=0)
        margins = self.model.frame._rows(state, sites)
        betas = self.model._betas(margins).round(_DIGITS)

        # Hinges and breaks are ranked apart, since a less likely break may matter more.
        is_break = sites >= self.model.frame._layout.ends
        least = np.where(is_break, betas[is_break].min(initial=np.inf), betas[~is_break].min(initial=np.inf))
        chosen = (betas <= least + self.width) | state.last[sites]
        chosen[taken] = True
        on_offer = betas.min(initial=np.inf) if brittle else least
        detours = (detour + betas - on_offer).round(_DIGITS)
        return [
            Branch(
                parent=node,
                failures=(*failures, state.failure_at(sites[i])),
                margin=margins[i].copy(),
                own_beta=float(betas[i]),
                beta=max(beta, float(betas[i])),
                detour=float(detours[i]),
                brittle=brittle or bool(is_break[i]),
                samples=samples[taken == i],
            )
            for i in np.flatnonzero(chosen)
        ]

    def _check_size(self, level: range, children: list[list[Branch]]) -> None:
        """Stop a search that would explode before it does."""
        coming = min(len(children), self.keep)
        if coming > _FAST_GROWTH * len(level):
            coming *= _FAST_GROWTH
        if len(self.nodes) + coming > self.max_states:
            depth = len(children[0][0].failures) if children else 0
            raise ConvergenceError(
                f"β-unzipping is set to pass {self.max_states:,} states after {depth} failures: "
                "narrow it with a smaller width= or keep=, or use simulate_collapse"
            )

    def _analyse_the_best(self, children: list[list[Branch]]) -> None:
        """Make nodes of the children that most samples reach, then of the most promising, up to `keep` of a kind."""
        busiest = sorted(children, key=lambda ways_in: -_traffic(ways_in))
        room = min(_VISITED_PER_KEPT * self.keep, sum(_traffic(ways_in) > 0 for ways_in in children))
        visited, others = busiest[: int(room)], busiest[int(room) :]
        kept = {True: 0, False: 0}  # with a broken column, and without
        for rank, ways_in in enumerate(visited + sorted(others, key=_promise)):
            first = ways_in[0]
            if rank >= len(visited) and kept[first.brittle] >= self.keep:
                continue
            state = self.model.frame._state(first.failures)
            if state is None:
                self._end(ways_in)
            else:
                self.nodes.append(Node(state, ways_in))
                kept[first.brittle] += 1

    def _end(self, branches: list[Branch]) -> None:
        self.endings += branches
        self.least_beta = min(self.least_beta, branches[0].beta)


def _likeliest_first(branch: Branch) -> tuple[float, float]:
    return branch.beta, branch.own_beta


def _traffic(ways_in: list[Branch]) -> int:
    return sum(way.samples.size for way in ways_in)


def _promise(ways_in: list[Branch]) -> float:
    """Lower is better. By index alone, states that skip an overstressed hinge would crowd out the true order."""
    return min(way.detour + way.beta if way.brittle else way.detour for way in ways_in)
