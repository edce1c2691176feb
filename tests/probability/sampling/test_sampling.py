"""The samplers' answers, costs and refusals. Their error bars are measured at length by `make bench`."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import ndtr

import relib as rl
from benchmarks.problems import EVERY, vector_model

WEIGHTED = [rl.importance_sampling, rl.failure_probability]
README = EVERY["README: lognormal − Gumbel"]


@pytest.mark.parametrize("method", WEIGHTED)
@pytest.mark.parametrize("name", EVERY)
def test_known_answers(name, method):
    model, pf = EVERY[name]
    result = method(model, cov=0.04)
    assert abs(result.pf - pf) < 4 * result.std_error <= 4 * 0.04 * result.pf
    assert ndtr(-result.beta) == approx(result.pf, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "name, pf",
    [
        ("Rare brittle branch", 8.573e-5),
        ("Two planes, 10 variables each", 1.204e-4),
        ("Equal modes", 2.0e-4),
    ],
)
def test_the_problems_have_the_values_found_elsewhere(name, pf):
    assert EVERY[name][1] == approx(pf, rel=1e-3)


@pytest.mark.parametrize("method", WEIGHTED)
def test_the_tail_holds_below_1e_15(method):
    R, S = rl.LogNormal(40, cov=0.1), rl.Normal(10, std=2)
    pf = rl.load_resistance_pf(R, S)
    assert pf < 1e-15
    assert method(rl.Model(lambda R, S: R - S, {"R": R, "S": S})).pf == approx(pf, rel=0.07, abs=0)


def test_the_tail_holds_where_a_terms_cube_would_underflow():
    result = rl.importance_sampling(vector_model(lambda x: 25 - x[0], 2))
    assert result.pf == approx(ndtr(-25), rel=0.07, abs=0) and not result.doubts


@pytest.mark.parametrize("method", [partial(rl.monte_carlo, n=20_000), *WEIGHTED])
def test_the_standard_error_is_the_scatter_between_seeds(method):
    model, pf = README
    results = [method(model, seed=seed) for seed in range(100)]
    errors = np.array([(result.pf - pf) / result.std_error for result in results])
    assert abs(errors.mean()) < 0.4 and 0.78 < errors.std() < 1.25  # three standard errors or more
    assert sum(low <= pf <= high for low, high in (result.interval for result in results)) >= 88
    assert not any(result.doubts for result in results)


@pytest.mark.parametrize("method", WEIGHTED)
def test_a_weighted_interval_is_the_normal_95_percent_one(method):
    result = method(README[0])
    assert result.interval == approx(stats.norm.interval(0.95, result.pf, result.std_error))


@pytest.mark.parametrize("n", [5000, 100_000])
def test_a_counted_interval_is_the_exact_95_percent_one(n):
    result = rl.monte_carlo(README[0], n)
    failed = round(result.pf * n)
    assert result.interval == approx(tuple(stats.binomtest(failed, n).proportion_ci(0.95)), rel=1e-6)
    assert result.std_error == approx(stats.binom(n, result.pf).std() / n)


def test_a_count_of_few_or_all_is_doubted():
    result = rl.monte_carlo(README[0], 2000)
    assert 0 < result.pf < 0.005 and "samples failed" in result.doubts[0]
    with pytest.warns(rl.DoubtWarning, match="sign of g"):
        result = rl.monte_carlo(vector_model(lambda x: x[0] - 9, 1), 1000)
    assert result.interval == approx((0.05 ** (1 / 1000), 1))


@pytest.mark.parametrize("method", WEIGHTED)
def test_common_failures_are_counted(method):
    result = method(vector_model(lambda x: 0.5 - x[0], 2), cov=0.01)
    assert result.method == "Monte Carlo" and result.std_error <= 0.01 * result.pf
    assert result.pf == approx(ndtr(-0.5), rel=0.04)


@pytest.mark.parametrize("method, most", [(rl.importance_sampling, 3000), (rl.failure_probability, 5500)])
def test_a_loose_cov_costs_less(method, most):
    loose, usual, tight = (method(README[0], cov).evaluations for cov in (0.2, 0.02, 0.005))
    assert loose < most and 1.2 * loose < usual < tight / 3


@pytest.mark.parametrize("method", WEIGHTED)
def test_a_short_budget_is_kept_and_reported(method):
    model, _ = EVERY["RP8"]
    with pytest.warns(rl.DoubtWarning, match="budget"):
        result = method(model, cov=0.001, max_evaluations=40_000)
    assert 30_000 < result.evaluations <= 40_000 and "budget" in repr(result)
    with pytest.raises(rl.ConvergenceError, match="budget"):
        method(model, max_evaluations=50)


@pytest.mark.parametrize("method", WEIGHTED)
@pytest.mark.parametrize(
    "options", [{"cov": 0}, {"cov": 2}, {"cov": [0.1, 0.2]}, {"seed": -1}, {"seed": "a"}, {"max_evaluations": 0.5}]
)
def test_bad_options_are_named(method, options):
    with pytest.raises(rl.InputError, match=next(iter(options))):
        method(README[0], **options)


@pytest.mark.parametrize("method", [rl.monte_carlo, *WEIGHTED])
def test_evaluations_are_counted_truly(method):
    calls = []
    model = rl.Model(lambda x: calls.append(np.size(x)) or 3 - x, {"x": rl.Normal(0, std=1)})
    assert method(model).evaluations == sum(calls)


@pytest.mark.parametrize(
    "method",
    [partial(rl.monte_carlo, n=10**7), partial(rl.importance_sampling, cov=0.0005)],
    ids=["counted", "weighted"],
)
def test_memory_does_not_grow_with_n(method):
    model = vector_model(lambda x: 3 - x[0], 2)
    tracemalloc.start()
    result = method(model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.n > 2e6 and peak < 30e6
    assert result.pf == approx(ndtr(-3), abs=4 * result.std_error)


def test_a_sweep_gathers_like_doubts_and_names_their_cases():
    sweep = rl.Model(lambda x, c: c - x, {"x": rl.Normal(0, std=1), "c": [[1, 2.6], [2.5, 2.55]]})
    (doubt,) = rl.monte_carlo(sweep, 800).doubts
    assert "samples failed" in doubt and "[0, 1], [1, 0], [1, 1]" in doubt


def test_a_sweep_names_the_case_that_cannot_fail():
    sweep = rl.Model(lambda x, c: c - x, {"x": rl.Uniform(0, 1), "c": [0.99, 2]})
    with pytest.raises(rl.ConvergenceError, match=r"index \[1\].*no failure point"):
        rl.failure_probability(sweep)


@pytest.mark.parametrize("method", [rl.monte_carlo, *WEIGHTED])
def test_a_doubt_about_g_survives_a_sweep(method):
    variables = {"R": rl.Normal([2, 3], std=1), "Theta": rl.Normal(1, std=0.1)}
    (doubt,) = method(rl.Model(lambda R, theta=1: theta * R, variables)).doubts
    assert "Theta" in doubt


@pytest.mark.parametrize("method, n", [*((method, 179) for method in WEIGHTED), (rl.importance_sampling, 1000)])
def test_hundreds_of_variables(method, n):
    result = method(vector_model(lambda x: 3 + x.sum(axis=0) / np.sqrt(n), n))
    assert result.pf == approx(1.35e-3, rel=0.07) and not result.doubts
