"""Kinds of fault that users of other reliability libraries have met."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

import relib as rl
from benchmarks.problems import BEAM, beam, normal_model, vector_model
from relib.report import probability_paper


def N(mean, std):
    return rl.Normal(mean, std=std)


@pytest.mark.parametrize("root", [np.sqrt, math.sqrt, lambda x: x**0.5])
def test_the_search_stays_in_the_domain(root):
    assert rl.form(rl.Model(lambda X: root(X) - 1, {"X": N(10, 3)})).beta == approx(3, abs=1e-5)


def test_no_case_of_a_sweep_fails():
    assert (np.diff(rl.form(normal_model(beam, BEAM, np.linspace(3e4, 7e4, 1000))).beta) < 0).all()
    betas = rl.form(normal_model(beam, BEAM, 1000 * np.array([30, 35, 40, 53, 70]))).beta
    assert betas == approx([4.99984, 4.95115, 4.77128, 3.64754, 2.06870], abs=2e-5)


def test_undefined_samples_are_counted_and_reported():
    result = rl.monte_carlo(normal_model(beam, BEAM), n=10**7, seed=0)
    assert result.pf == approx(1.585e-4, abs=3 * result.std_error)
    assert result.undefined > 0 and "undefined" in repr(result)


@pytest.mark.parametrize("method", [rl.monte_carlo, rl.importance_sampling, rl.failure_probability])
def test_undefined_samples_that_matter_are_an_error(method):
    with pytest.raises(rl.ConvergenceError, match="undefined"):
        method(rl.Model(lambda X: np.sqrt(X) - 1, {"X": N(10, 3)}))


@pytest.mark.parametrize("method", [rl.importance_sampling, rl.failure_probability])
def test_two_failure_regions(method):
    model = rl.Model(lambda X: np.minimum(3 - X, 3.2 + X), {"X": N(0, 1)})
    assert method(model, cov=0.01).pf == approx(2.0370e-3, rel=0.03)
    assert rl.form(model).doubts


@pytest.mark.parametrize("method", [rl.fosm, rl.form, rl.sorm, rl.importance_sampling, rl.failure_probability])
def test_the_mean_already_fails(method):
    result = method(rl.Model(lambda R, S: R - S, {"R": N(5, 1), "S": N(7, 1)}))
    tolerance = 3 * getattr(result, "std_error", 1e-5)
    assert result.pf == approx(0.92135, abs=tolerance) and result.beta == approx(-1.41421, abs=7 * tolerance)


def test_constants_and_unused_variables():
    result = rl.form(rl.Model(lambda R, S, c: R - c * S, {"R": N(10, 1), "S": N(5, 1), "c": 1, "idle": N(0, 1)}))
    assert result.beta == approx(3.535534, abs=1e-6) and result.alpha["idle"] == 0


def test_zero_slope_at_the_mean():
    model = vector_model(lambda x: 3 - x[0] * x[1], 2)
    assert rl.form(model).beta == approx(2.44949, abs=1e-5)
    assert rl.importance_sampling(model, cov=0.01).pf == approx(9.82e-3, rel=0.03)
    with pytest.raises(rl.ConvergenceError, match="flat"):
        rl.fosm(model)


def test_far_tail():
    assert rl.form(rl.Model(lambda Q: 2.5 - Q, {"Q": rl.Gumbel(0.16, std=0.064)})).beta == approx(9.412595, abs=1e-5)


def test_parameters_mean_what_engineers_mean():
    assert rl.Gumbel(-1, cov=0.1).sf(-0.7) == approx(0.0119044, rel=1e-5)
    assert rl.LogNormal(100, cov=0.2).ppf(0.05) == approx(70.7965, rel=1e-6)
    assert rl.GEV(0, 1, 0.2).ppf(0.99) == approx(7.546826, rel=1e-6)


def lognormal_pair(rho):
    return vector_model(lambda x: 5 - x[0] - x[1], [rl.LogNormal(1, cov=0.5)] * 2, [[1, rho], [rho, 1]])


def test_impossible_correlation():
    with pytest.raises(rl.InputError, match=r"least possible is -0\.8\b"):
        lognormal_pair(-0.9)


def test_correlation_near_one():
    assert lognormal_pair(0.995).normal_correlation[0, 1] == approx(0.9955163, abs=1e-7)


@pytest.mark.parametrize(
    "betas, rho, pf",
    [
        ([6, 6], np.eye(2), 9.7336e-19),
        ([5, 5], 0.5, 8.2471e-10),
        ([4] * 5, 0.5, 2.2851e-9),
        ([0, 0], -12 / 13, 0.062833),
    ],
)
def test_multinormal_tails_and_the_narrow_wedge(betas, rho, pf):
    assert rl.parallel_pf(betas, rho) == approx(pf, rel=0.005, abs=0)


def test_narrow_wedge_as_a_limit_state():
    wedge = vector_model(lambda x: np.maximum(-0.2 * x[0] - x[1], x[1] - 0.2 * x[0]), 2)
    assert rl.failure_probability(wedge, cov=0.01).pf == approx(0.062833, rel=0.03)


def test_fosm_is_not_form():
    variables = {"W": N(1e-4, 2e-5), "T": N(6e5, 1e5), "P": N(10, 2), "L": N(8, 0.1)}
    model = rl.Model(lambda W, T, P, L: W * T - P * L / 4, variables)
    assert [rl.fosm(model).beta, rl.form(model).beta] == approx([2.480397, 2.94418], abs=1e-5)


def test_no_failure_seen_gives_a_bound():
    with pytest.warns(UserWarning, match="importance_sampling"):
        result = rl.monte_carlo(vector_model(lambda x: 6 - x[0], 1), n=10_000)
    assert result.interval[1] == approx(3e-4, rel=0.01) and "Pf <" in repr(result) and np.isnan(result.beta)


@pytest.mark.parametrize("method", [rl.form, rl.sorm, rl.importance_sampling, rl.failure_probability])
@pytest.mark.parametrize("g, x", [(lambda x: 1 + x**2, N(0, 1)), (lambda x: 3 - x, rl.Uniform(0, 1))])
def test_cannot_fail(method, g, x):
    with pytest.raises(rl.ConvergenceError, match="no failure point was found"):
        method(rl.Model(g, {"x": x}))


@pytest.mark.parametrize(
    "g",
    [lambda a, b: 3 - max(a, b - 9), lambda a, b: 3 - a if a > 0 else 3 - a / 2, lambda a, b: 3 - np.max([a, b - 9])],
)
def test_g_written_for_scalars(g):
    model = rl.Model(g, {"a": N(0, 1), "b": N(0, 1)})
    assert rl.form(model).beta == approx(3, abs=1e-5)
    assert rl.importance_sampling(model).pf == approx(ndtr(-3), rel=0.05)


@pytest.mark.parametrize("family", ["normal", "lognormal", "gumbel", "frechet", "weibull"])
@pytest.mark.parametrize("n", [3, 100, 50_000])
def test_every_point_is_inside_the_axes(family, n):
    sample = rl.LogNormal(10, cov=0.5).sample(n)
    ax = probability_paper(sample, family, positions="hazen", return_period=1)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert left < sample.min() and sample.max() < right and bottom < 0.5 / n and 1 - 0.5 / n < top
    assert ax.lines[0].get_xdata()[[0, -1]] == approx([sample.min(), sample.max()])


@pytest.mark.parametrize(
    "sample, cause", [([1, 2], "too few"), ([2] * 9, "equal"), ([1, 2, -3, 4], "negative"), ([1, 2, np.nan], "missing")]
)
def test_degenerate_sample(sample, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.fit(sample, "lognormal")
