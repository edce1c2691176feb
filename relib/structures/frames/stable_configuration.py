"""The stable-configuration method (Quek and Ang 1986): a frame stands if any of its damaged states is stable."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import ConvergenceError, _count
from ...probability.limit_states.results import SamplingResult
from .frame import State
from .frame_model import FrameModel


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class NetworkResult(SamplingResult):
    """`cut_sets` maps each configuration, named by its failed sites, to the sites whose failure would leave it.

    `network` holds the branches, as (configuration, next configuration or "collapse", the site that fails).
    """

    cut_sets: dict[tuple[int, ...], tuple[int, ...]]
    network: tuple[tuple[Any, Any, int], ...]


def stable_configuration(
    model: FrameModel, order: int = 1, *, max_states: int = 4000, cov: float = 0.005, seed: Any = 0
) -> NetworkResult:
    """The probability that every configuration with fewer than `order` failures has a branch that fails.

    That is P(∩ C_i), where the cut set C_i is the union of configuration i's branches. The first order is the
    probability of a first failure. Higher orders come down towards the probability of collapse.
    """
    frame, order, max_states = model.frame, _count("order", order), _count("max_states", max_states)
    levels = [{frozenset[Any](): frame._standing(())}]
    network: list[tuple[Any, Any, int]] = []
    for depth in range(1, order + 1):
        level = levels[-1].values()
        branches = [(s, int(site)) for s in level for site in np.flatnonzero(s.loaded & model._fallible)]
        children = {frozenset(failures): failures for failures in (frame._failing(*branch) for branch in branches)}
        if sum(map(len, levels)) + len(children) > max_states:
            raise ConvergenceError(f"order {depth} needs over {max_states:,} configurations: lower it, or use unzip")
        solved = {key: frame._solve(failures) for key, failures in children.items()}
        for state, site in branches:
            child = solved[frozenset(frame._failing(state, site))]
            network.append((_name(state.failures), _name(child.failures) if child else "collapse", site + 1))
        levels.append({key: state for key, state in solved.items() if state})
    fields, _ = model._estimate(lambda x: model.load.sf(_greatest_stable_load(model, levels[:order], x)), cov, seed)
    cut_sets: dict[tuple[int, ...], tuple[int, ...]] = {}
    for name, _, site in network:
        cut_sets[name] = (*cut_sets.get(name, ()), site)
    method = f"Stable configuration, order {order}"
    return NetworkResult(method=method, cut_sets=cut_sets, network=tuple(network), **fields)


def _greatest_stable_load(model: FrameModel, levels: list[dict[Any, State]], x: np.ndarray) -> np.ndarray:
    """A ductile frame stands if any configuration is stable (the static theorem).

    With brittle members the configuration must also be reached: a break elsewhere can relieve a weak column.
    """
    load, reached = np.zeros(x.shape[1]), {frozenset[Any](): np.zeros(x.shape[1])}
    for level in levels:
        so_far = np.inf if model.shear is None else load * (1 + 1e-9)
        for key, state in level.items():
            load = np.where(reached[key] <= so_far, np.maximum(load, model._stable_load(state, x)), load)
            if level is not levels[-1]:
                for site, failing in zip(*model._next_failures(state, x)):
                    child = frozenset(model.frame._failing(state, site))
                    reached[child] = np.minimum(reached.get(child, np.inf), np.maximum(reached[key], failing))
    return load


def _name(failures: tuple[tuple[int, int], ...]) -> tuple[int, ...]:
    return tuple(sorted(site + 1 for site, _ in failures))
