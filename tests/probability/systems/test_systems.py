import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.special import log_ndtr, ndtr

import relib as rl


def one_factor(betas, loadings):
    """Series and parallel Pf where ρ_ij = λ_i·λ_j, which makes each a single integral (Dunnett and Sobel)."""
    z = np.linspace(-14, 14, 100_001)
    y = (loadings[:, None] * z - betas[:, None]) / np.sqrt(1 - loadings[:, None] ** 2)
    both = -np.expm1(log_ndtr(-y).sum(axis=0)), np.exp(log_ndtr(y).sum(axis=0))
    return [np.trapezoid(stats.norm.pdf(z) * given, z) for given in both]


@pytest.mark.parametrize("seed", range(24))
def test_systems_are_within_one_percent(seed):
    rng = np.random.default_rng(seed)
    n = rng.choice([2, 3, 8, 20])
    loadings = [rng.uniform(0, 1, n), rng.uniform(-0.6, 0.6, n), 1 - 10 ** rng.uniform(-6, -1, n)][seed % 3]
    betas = rng.uniform(-1, 8 if seed % 3 == 2 else 3) + rng.uniform(-0.5, 0.5, n)
    rho = np.where(np.eye(n), 1, np.outer(loadings, loadings))
    series, parallel = one_factor(betas, loadings)
    assert [rl.series_pf(betas, rho), rl.parallel_pf(betas, rho)] == approx([series, parallel], rel=0.01, abs=0)
    low, high = rl.ditlevsen_bounds(betas, rho)
    assert low * (1 - 1e-4) <= series <= high * (1 + 1e-4)


def test_perfect_correlation():
    assert rl.series_pf([8, 8, 9], 1) == approx(ndtr(-8), rel=0.01, abs=0)
    assert rl.parallel_pf([7, 8, 8], 1) == approx(ndtr(-8), rel=1e-6, abs=0)
    assert rl.series_pf([3, 3], -1) == approx(2 * ndtr(-3))
    assert rl.parallel_pf([3, -3.1], -1) == approx(ndtr(-3) - ndtr(-3.1))
    assert rl.parallel_pf([3, -3], -1) == rl.parallel_pf([1, 1, 1], -0.5) == 0


def test_more_margins_than_variables():
    angles = np.array([0, 0.5, 1.0, 2.0])
    rho = np.cos(angles[:, None] - angles)
    assert rl.parallel_pf([0] * 4, rho) == approx((np.pi - 2) / (2 * np.pi), rel=0.01)
    assert rl.series_pf([0] * 4, rho) == approx((np.pi + 2) / (2 * np.pi), rel=0.01)


def test_the_bounds_are_exact_for_a_pair():
    assert rl.ditlevsen_bounds([5, 5], 0.5) == approx([2 * ndtr(-5) - 8.2471e-10] * 2, rel=1e-6, abs=0)


def test_sequential_conditioning():
    assert rl.conditional_betas([1, 2, 3], 0) == approx([1, 2, 3])
    assert ndtr(-rl.conditional_betas([4] * 5, 0.5)).prod() == approx(2.2851e-9, rel=0.2, abs=0)


def test_the_bounds_for_three_are_ditlevsens():
    p = ndtr(-np.array([1.0, 1.5, 2.0]))  # independent, so a pair's probability is a product
    lower = p.sum() - p[0] * p[1] - p[0] * p[2] - p[1] * p[2]
    assert rl.ditlevsen_bounds([2, 1, 1.5], 0) == approx([lower, lower + p[1] * p[2]])


def test_conditioning_matches_the_moments_of_a_truncated_normal():
    mean, variance = stats.truncnorm.stats(2, np.inf)
    second = (3 - 0.6 * mean) / np.sqrt(1 - 0.6**2 * (1 - variance))
    assert rl.conditional_betas([2, 3], 0.6) == approx([2, second])


METHODS = [rl.series_pf, rl.parallel_pf, rl.ditlevsen_bounds, rl.conditional_betas]
BETAS = pd.Series({"a": 2.0, "b": 2.2, "c": 3.0})
RHO = pd.DataFrame([[1, 0.9, 0], [0.9, 1, 0.2], [0, 0.2, 1]], BETAS.index, BETAS.index)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=8)
@given(rows=st.permutations("abc"), columns=st.permutations("abc"))
def test_a_matrix_is_matched_to_the_indices_by_label(method, rows, columns):
    expected = method(BETAS.to_numpy(), RHO.to_numpy())
    assert method(BETAS, RHO.loc[rows, columns]) == approx(expected)
    assert method(BETAS.to_dict(), RHO.loc[rows, columns]) == approx(expected)


def test_labelled_input_has_the_value_of_an_independent_integral():
    shuffled = RHO.loc[list("cab"), list("cab")]
    normal = stats.multivariate_normal(cov=RHO, seed=0)
    assert rl.series_pf(BETAS, shuffled) == approx(1 - normal.cdf(BETAS), rel=0.01)


def test_sorted_or_selected_indices_keep_their_rows():
    plain, matrix = BETAS.reset_index(drop=True), pd.DataFrame(RHO.to_numpy())
    assert rl.series_pf(plain.sort_values(ascending=False), matrix) == approx(rl.series_pf(BETAS, RHO))
    assert rl.series_pf(plain, RHO) == rl.series_pf(BETAS, RHO)
    assert rl.series_pf(BETAS[["c", "b"]], RHO) == rl.series_pf([3, 2.2], 0.2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("labels", ["abd", "aab"])
def test_labels_that_do_not_match_are_refused(method, labels):
    with pytest.raises(rl.InputError, match="labelled"):
        method(BETAS.set_axis(list(labels)), RHO)


def test_a_bad_seed_is_named():
    with pytest.raises(rl.InputError, match="seed"):
        rl.series_pf([1, 2], 0, seed=-1)


@pytest.mark.parametrize("rho, cause", [(np.eye(2), "3 × 3"), (-0.9, "contradict"), (1.2, "entries")])
def test_bad_correlation(rho, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.series_pf([1, 2, 3], rho)


@pytest.mark.parametrize(
    "R, S, pf",
    [
        (rl.Normal(100, std=3), rl.Normal(0, std=4), ndtr(-20)),
        (rl.Normal(8, std=1e-7), rl.Normal(0, std=1), ndtr(-8)),
        (rl.Normal(8, std=1), rl.Normal(0, std=1e-7), ndtr(-8)),
        (rl.Normal(0, std=3), rl.Normal(5, std=4), ndtr(1)),
        (rl.LogNormal(20, cov=0.2), rl.LogNormal(1, cov=0.2), ndtr(-np.log(20) / np.sqrt(2 * np.log(1.04)))),
        (rl.Uniform(0.9999, 1.9999), rl.Uniform(0, 1), 0.5e-8),
        (rl.Uniform(2, 3), rl.Uniform(0, 1), 0),
        (stats.expon(30), stats.expon(0), np.exp(-30) / 2),
        (3, rl.Normal(0, std=1), ndtr(-3)),
        (rl.Normal(3, std=1), 0, ndtr(-3)),
    ],
)
def test_load_resistance_pf_has_the_closed_form(R, S, pf):
    assert rl.load_resistance_pf(R, S) == approx(pf, rel=1e-6, abs=0)
