"""The load at which a failure tree says that each of many frames collapses."""

import numpy as np

from .failure_tree import Branch, FailureTree
from .pushover import collapses

_PRUNED, _COLLAPSE = -1, -2  # where a failure may lead, other than to a node


class TreeLoads:
    """Called with the strengths (variable, frame), it gives the frames' collapse loads.

    A ductile frame falls by its weakest mechanism, whatever the order of its hinges (the kinematic theorem). With
    brittle columns the order matters, so each frame is traced through the tree in its own.
    """

    def __init__(self, tree: FailureTree) -> None:
        self.tree, self.model = tree, tree.model
        self.mechanisms = [ending for ending in tree.distinct_endings() if not ending.brittle]
        self.brittle_endings = [ending for ending in tree.endings if ending.brittle]
        self.leads_to = np.full((len(tree.nodes), tree.model.frame._layout.sites), _PRUNED)  # by node and site
        for number, node in enumerate(tree.nodes):
            for branch in node.ways_in:
                self.leads_to[branch.parent, branch.site] = number
        for branch in tree.endings:
            self.leads_to[branch.parent, branch.site] = _COLLAPSE

    def __call__(self, x: np.ndarray) -> np.ndarray:
        if self.model.shear is None:
            return self._weakest_mechanism(x)
        load, lost = self._traced(x)
        if lost.any():
            # Such a frame has carried `load` so far. Beyond that, the tree's weakest sequence stands in for its own.
            stand_in = np.minimum(self._weakest_mechanism(x[:, lost]), self._weakest_brittle_sequence(x[:, lost]))
            load[lost] = np.maximum(load[lost], stand_in)
        return load

    def followed_to_the_end(self, x: np.ndarray) -> np.ndarray:
        """The same, but a frame that takes a pruned branch is pushed over in full, and needs no stand-in."""
        load, lost = self._traced(x)
        if lost.any():
            load[lost] = collapses(self.model.frame._layout, self.model._by_site(x[:, lost])).load
        return load

    def _traced(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The greatest load on each frame's own path, and whether that path left the tree before collapse."""
        at, load = np.zeros(x.shape[1], int), np.zeros(x.shape[1])
        while (under_way := np.flatnonzero(at >= 0)).size:
            in_order = under_way[np.argsort(at[under_way], kind="stable")]
            nodes, starts = np.unique(at[in_order], return_index=True)
            for node, here in zip(nodes, np.split(in_order, starts[1:])):
                state = self.tree.nodes[node].state
                sites = self.model._next_sites(state)
                if not sites.size:  # nothing more can fail
                    load[here], at[here] = np.inf, _COLLAPSE
                    continue
                failing = self.model._failing_loads(state, sites, x[:, here])
                load[here] = np.maximum(load[here], failing.min(axis=0))
                at[here] = self.leads_to[node, sites[failing.argmin(axis=0)]]
        return load, at == _PRUNED

    def _weakest_mechanism(self, x: np.ndarray) -> np.ndarray:
        return _failing_loads(self.mechanisms, x).min(axis=0, initial=np.inf)

    def _weakest_brittle_sequence(self, x: np.ndarray) -> np.ndarray:
        """The least load that fails every margin of some sequence. A column that yields first cannot break."""
        layout = self.model.frame._layout
        barred = np.zeros((layout.sites, x.shape[1]))
        barred[layout.ends :] = np.where(layout.may_break(self.model._by_site(x)), 0, np.inf)
        reached_at = np.zeros((len(self.tree.nodes), x.shape[1]))

        def least_load(branches: list[Branch]) -> np.ndarray:
            own = _failing_loads(branches, x) + barred[[branch.site for branch in branches]]
            return np.maximum(own, reached_at[[branch.parent for branch in branches]]).min(axis=0, initial=np.inf)

        for number, node in enumerate(self.tree.nodes[1:], start=1):
            reached_at[number] = least_load(node.ways_in)
        return least_load(self.brittle_endings)


def _failing_loads(branches: list[Branch], x: np.ndarray) -> np.ndarray:
    """The load (branch, frame) that brings each margin to zero. The load's own row of x is zero."""
    margins = np.array([branch.margin for branch in branches]).reshape(-1, len(x))
    return margins / -margins[:, -1:] @ x
