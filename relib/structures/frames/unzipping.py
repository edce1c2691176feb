"""β-unzipping: find the likeliest sequences of failures, estimate Pf from them, and check what pruning cost."""

from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np

from ...errors import InputError, _count
from ...probability.limit_states.results import SamplingResult
from ...probability.sampling.core import checked_cov
from ...probability.sampling.mixture import Mixture
from ...probability.variables.seeds import Seed, generator
from .estimate import as_estimate, mean_over_frames
from .failure_tree import Branch, FailureTree
from .frame_model import FrameModel, checked_model
from .margin import Margin
from .pushover import collapses
from .tree_loads import TreeLoads
from .weak_frames import collapsing_frames

_SCOUTS = 512  # enough to find any branch that carries 1% of Pf
_TOLERANCE = 0.03  # of Pf: if pruning may have moved it by more, that is a doubt
_CHECKED_AT_ONCE = 512  # frames
_MOST_CHECKS = 6  # such batches: a check that is still undecided then is a doubt


class Sequence(NamedTuple):
    """One way to collapse.

    Attributes
    ----------
    sites : tuple of int
        The sites that fail, in order.
    margins : tuple of Margin
        The margin of each, in its turn.
    beta : float
        The largest of their second-moment indices.
    """

    sites: tuple[int, ...]
    margins: tuple[Margin, ...]
    beta: float


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class UnzippingResult(SamplingResult):
    """What `unzip` found: the fields of any sampled result, and the sequences.

    Attributes
    ----------
    sequences : tuple of Sequence
        The ways to collapse, likeliest first. One stands for each plastic mechanism.
    states : int
        How many damaged frames were analysed and kept.
    dropped : float
        An estimated bound on the probability that pruning left out of `pf`.
    """

    sequences: tuple[Sequence, ...]
    states: int
    dropped: float

    def _lines(self) -> list[str]:
        dropped = "under 0.1% of that" if self.dropped < 0.001 * self.pf else f"at most {self.dropped:.0e}"
        return [
            *super()._lines(),
            f"{len(self.sequences)} ways to collapse in {self.states} states; likeliest {self.sequences[0].sites}",
            f"pruning dropped {dropped}",
        ]


def unzip(
    model: FrameModel,
    width: float = 1.0,
    *,
    keep: int | None = 25,
    max_states: int = 6000,
    cov: float = 0.01,
    seed: Seed = 0,
) -> UnzippingResult:
    """Follow every failure whose index is within `width` of the least, until the frame collapses.

    Pf comes from the margins of those sequences alone. It is then checked against a few hundred frames that are pushed
    over in full, and the result has a doubt if pruning may have moved it by over 3%.

    Parameters
    ----------
    model : FrameModel
        The frame, its load and its strengths.
    width : float
        How far above the least index a failure may lie, and still be followed. Hinges and shear failures are ranked
        apart. If the columns can break, the orders that typical weak frames take are followed too.
    keep : int or None
        How many states go on at each depth: this many with a broken column, and as many without; or up to twice as
        many, if weak frames reach them. None keeps all.
    max_states : int
        A search that is set to pass this many states raises ConvergenceError.
    cov : float
        The standard error wanted, as a share of Pf.
    seed : int or numpy.random.Generator
        The same seed gives the same Pf. The sequences do not depend on it.

    Returns
    -------
    UnzippingResult
        `pf`, `beta` and `std_error`, with the `sequences` and what pruning `dropped`.

    Notes
    -----
    The search is that of Thoft-Christensen and Murotsu (1986).

    Examples
    --------
    >>> from relib import Normal
    >>> from relib.structures import Frame, design_frame, unzip
    >>> found = unzip(design_frame(Frame([4], [8], 1, 2), Normal(200, cov=0.7), bending=2))
    >>> found.sequences[0].margins[-1]
    R1 + R3 + R4 + R6 − 4 P
    >>> round(found.beta, 1)
    2.7
    """
    model, cov, rng = checked_model(model), checked_cov(cov), generator(seed)
    if not isinstance(width, Real) or not width >= 0:
        raise InputError(f"width must be zero or positive, not {width!r}")
    most_kept = np.inf if keep is None else _count("keep", keep)

    # 1. Search for the sequences.
    weak = collapsing_frames(model)
    tree = FailureTree(model, _scouts(model, weak), width, most_kept, _count("max_states", max_states))

    # 2. Average the chance of collapse that they give each frame.
    tree_loads = TreeLoads(tree)
    estimate = as_estimate(mean_over_frames(model, lambda x: model.load.sf(tree_loads(x)), weak, cov, rng))

    # 3. Measure what they miss.
    missed, margin = _missed(model, tree_loads, weak, estimate["pf"], rng)
    if abs(missed) + margin > _TOLERANCE * estimate["pf"]:
        estimate["doubts"] += (
            f"pruning may matter: frames that were pushed over in full put Pf at {max(estimate['pf'] + missed, 0):.2e} "
            f"± {margin:.0e}. Raise width= or keep=, or use simulate_collapse",
        )
    return UnzippingResult(
        method="β-unzipping",
        sequences=tuple(_sequence(tree, ending) for ending in tree.distinct_endings()),
        states=len(tree.nodes),
        dropped=float(np.clip(missed + margin, 0, 1 - estimate["pf"])),
        **estimate,
    )


def _scouts(model: FrameModel, weak: Mixture) -> np.ndarray:
    """The strengths of typical weak frames, always the same ones. A ductile frame needs none."""
    if model.shear is None:
        return np.empty((len(model.frame._names), 0))
    return model._sample(weak.sample(_SCOUTS, np.random.default_rng(0)))


def _missed(
    model: FrameModel, tree_loads: TreeLoads, weak: Mixture, pf: float, rng: np.random.Generator
) -> tuple[float, float]:
    """The true Pf less the tree's, and two standard errors of that. The same frames serve both, so few are needed."""
    gaps = np.empty(0)
    for _ in range(_MOST_CHECKS):
        u = weak.sample(_CHECKED_AT_ONCE, rng)
        x = model._sample(u)
        true_loads = collapses(model.frame._layout, model._by_site(x)).load
        gap = model.load.sf(true_loads) - model.load.sf(tree_loads(x))
        gaps = np.append(gaps, gap * weak.weights(u) / pf)
        missed, margin = gaps.mean(), 2 * gaps.std() / np.sqrt(gaps.size)
        if abs(abs(missed) - _TOLERANCE) > margin:  # clearly within the tolerance, or clearly beyond
            break
    return float(missed * pf), float(margin * pf)


def _sequence(tree: FailureTree, ending: Branch) -> Sequence:
    path = tree.path_to(ending)
    margins = tuple(tree.model.frame._margin(branch.margin) for branch in path)
    return Sequence(tuple(branch.site + 1 for branch in path), margins, ending.beta)
