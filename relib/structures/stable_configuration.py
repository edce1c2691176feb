"""The stable-configuration method (Quek and Ang 1986): a frame stands if any of its damaged states is stable."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ..errors import ConvergenceError, _count
from ..probability.results import SamplingResult
from .frame_model import FrameModel


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class NetworkResult(SamplingResult):
    """`cut_sets` maps each configuration, named by its failed sites, to the sites whose failure would leave it.

    `network` maps each pair (configuration, next configuration) to the site that fails; collapse is "collapse".
    """

    cut_sets: dict[tuple[int, ...], tuple[int, ...]]
    network: dict[tuple[Any, Any], int]


def stable_configuration(
    model: FrameModel, order: int = 1, *, max_states: int = 4000, cov: float = 0.005, seed: Any = 0
) -> NetworkResult:
    """The probability that every configuration with fewer than `order` failures has a branch that fails.

    That is P(∩ C_i), where the cut set C_i is the union of configuration i's branches. The first order is the
    probability of a first failure. Higher orders come down towards the probability of collapse.
    """
    frame, order, max_states = model.frame, _count("order", order), _count("max_states", max_states)
    level, states, cut_sets, network = [frame._standing(())], [], {}, {}
    for depth in range(1, order + 1):
        states += level
        branches = [(s, int(site)) for s in level for site in np.flatnonzero(s.loaded & model._fallible)]
        children = {frozenset(failures): failures for failures in (frame._failing(*branch) for branch in branches)}
        if len(states) + len(children) > max_states:
            raise ConvergenceError(
                f"order {depth} needs over {max_states:,} configurations: lower the order, or use unzip"
            )
        solved = {key: frame._solve(failures) for key, failures in children.items()}
        for state, site in branches:
            child, name = solved[frozenset(frame._failing(state, site))], _name(state.failures)
            cut_sets[name] = tuple(sorted({*cut_sets.get(name, ()), site + 1}))
            network[name, _name(child.failures) if child else "collapse"] = site + 1
        if not (level := [state for state in solved.values() if state]):
            break

    def unstable(x: np.ndarray) -> np.ndarray:
        return model.load.sf(reduce(np.maximum, (model._stable_load(state, x) for state in states)))

    fields, _ = model._estimate(unstable, cov, seed)
    return NetworkResult(method=f"Stable configuration, order {order}", cut_sets=cut_sets, network=network, **fields)


def _name(failures: tuple[tuple[int, int], ...]) -> tuple[int, ...]:
    return tuple(sorted(site + 1 for site, _ in failures))
