"""A failure region is found, or the result says that it may have been missed."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

import relib as rl
from benchmarks.problems import CURVED, EVERY, SKEWED, vector_model
from relib.probability.limit_states.evaluation import LimitState
from relib.probability.sampling.regions import Regions

WEIGHTED = [rl.importance_sampling, rl.failure_probability]


def any_of(*betas):
    """Pf of independent modes."""
    return 1 - ndtr(np.array(betas)).prod()


def planes(x):
    return np.min([beta - part.sum(axis=0) / np.sqrt(15) for beta, part in zip([3.8, 3.9, 4], np.split(x, 3))], axis=0)


HIDDEN = {
    "three planes of 15 variables": (planes, 45, any_of(3.8, 3.9, 4)),
    "modes in unlike units": (lambda x: np.minimum(3.8 - x[0], 1e4 * (3.9 - x[1])), 2, any_of(3.8, 3.9)),
    "a chain of 30": (lambda x: 4.5 - x.max(axis=0), 30, any_of(*[4.5] * 30)),
    "a chain of steps": (lambda x: np.where(x.max(axis=0) > 4, -1.0, 1.0), 12, any_of(*[4] * 12)),
    "a branch on three conditions": (
        lambda x: np.where(x[:3].min(axis=0) > 1.7, -1, 4.2 - x[3]),
        20,
        1 - (1 - ndtr(-1.7) ** 3) * ndtr(4.2),
    ),
    "a band": (
        lambda x: np.where(abs(x[0] + 3.2) < 0.2, -1, 4.5 - x[1]),
        3,
        1 - (1 - ndtr(-3) + ndtr(-3.4)) * ndtr(4.5),
    ),
    "a branch far likelier than the design point": (lambda x: np.where(x[0] < -3, -1, 9 - x[1]), 2, any_of(3, 9)),
    "a sliver nearer than the main region": (
        lambda x: np.minimum(np.maximum(3 - x[0], abs(x[1]) - 1e-6), 100 * (5.5 - x[2])),
        3,
        ndtr(-5.5) + ndtr(-3) * (2 * ndtr(1e-6) - 1),
    ),
}


@pytest.mark.parametrize("method", WEIGHTED)
@pytest.mark.parametrize("name", HIDDEN)
def test_hidden_regions_are_found(name, method):
    g, dimension, pf = HIDDEN[name]
    for seed in range(3):
        result = method(vector_model(g, dimension), cov=0.05, seed=seed)
        assert result.pf == approx(pf, abs=4 * result.std_error)


@pytest.mark.parametrize("name, count", [("Equal modes", 2), ("Eight equal modes", 8), ("Series of 50", 50)])
def test_the_result_counts_the_design_points(name, count):
    assert f"round {count} design points" in rl.importance_sampling(EVERY[name][0], cov=0.1).method


def test_modes_that_lie_close_each_get_a_cluster():
    model, _ = EVERY["Chain of 10 links, closely correlated"]
    assert np.median([rl.importance_sampling(model, 0.2, seed).evaluations for seed in range(5)]) < 10_000


@pytest.mark.parametrize("bend, sides", [(0, 0), (-0.02, 0), (0.02, 2)])
def test_a_side_gets_a_cluster_only_where_the_surface_bends_towards_the_origin(bend, sides):
    beta = 4
    model = vector_model(lambda x: beta - x.sum(axis=0) / np.sqrt(2) - bend * (x[0] - x[1]) ** 2, 2)
    regions = Regions(LimitState(model), np.random.default_rng(0))
    regions.add(np.full(2, beta / np.sqrt(2)), smooth=True)
    regions.explore(beta)
    on_an_axis = (regions.centres == 0).any(axis=0)
    assert (regions.count, on_an_axis.sum()) == (1, sides)


def test_a_branch_is_found_by_the_scan_and_not_by_luck():
    result = rl.importance_sampling(EVERY["Branch on a sum of 10"][0], cov=0.2)
    assert "round the design point" not in result.method


@pytest.mark.parametrize("method, budget", [(rl.importance_sampling, 2000), (rl.failure_probability, 4500)])
def test_a_scan_that_the_budget_forbids_is_a_doubt_even_in_a_sweep(method, budget):
    sweep = rl.Model(lambda x, c: c - x, {"x": rl.Normal(0, std=1), "c": [0, 2.5]})
    (doubt,) = method(sweep, cov=0.2, max_evaluations=budget).doubts
    assert "may have been missed" in doubt and "index [1]" in doubt


def test_a_search_that_is_cut_short_while_it_finds_more_says_so():
    result = rl.importance_sampling(EVERY["Outside a sphere, 10 variables"][0], cov=0.3)
    assert "may have been missed" in result.doubts[0]


@pytest.mark.parametrize("method", WEIGHTED)
def test_well_behaved_problems_raise_no_doubt(method):
    assert [name for name, (model, _) in (SKEWED | CURVED).items() if method(model, cov=0.1, seed=1).doubts] == []


def test_a_surface_that_only_touches_zero_is_no_region():
    result = rl.importance_sampling(vector_model(lambda x: np.minimum((2 - x[0]) ** 2, 100 * (11 - x[1])), 2))
    assert result.pf == approx(ndtr(-11), rel=0.08, abs=0)


@pytest.mark.parametrize("method", WEIGHTED)
def test_rounded_output(method):
    result = method(vector_model(lambda x: np.floor(4 - (x[0] + x[1]) / np.sqrt(2)) + 0.5, 2))
    assert result.pf == approx(ndtr(-4), rel=0.08)
