"""The mixture's densities, and the mean that is taken with them."""

import numpy as np
from pytest import approx
from scipy import stats
from scipy.special import ndtr

from relib.probability.sampling.core import normal_mean
from relib.probability.sampling.mixture import Gaussian, Mixture, fitted

ASKEW = Gaussian(np.array([1.0, -2, 0.5]), np.array([[0.6, 0.8, 0], [0, 0, 1]]), np.array([0.3, 1.7]), 1.2)


def covariance(normal):
    along = normal.axes.T * (normal.scales**2 - normal.spread**2) @ normal.axes
    return normal.spread**2 * np.eye(len(normal.centre)) + along


def test_weights_are_the_ratio_of_the_densities():
    rng = np.random.default_rng(0)
    clusters = [ASKEW, *map(Gaussian.round, rng.normal(size=(11, 3)))]  # enough for more than one stack
    mixture = Mixture(clusters, np.arange(12.0, 0, -1))
    u = mixture.sample(50, rng)
    parts = [stats.multivariate_normal(normal.centre, covariance(normal)).pdf(u.T) for normal in mixture._normals]
    assert mixture.weights(u) == approx(stats.norm.pdf(u).prod(axis=0) / (mixture._odds @ parts))


def test_weighted_points_are_standard_normal():
    mixture = Mixture([ASKEW, Gaussian.round(np.zeros(3))], np.array([2.0, 1]))
    u = mixture.sample(200_000, np.random.default_rng(0))
    weights = mixture.weights(u)
    assert weights.mean() == approx(1, abs=0.02)
    assert (u * weights) @ u.T / len(weights) == approx(np.eye(3), abs=0.04)


def test_a_fit_recovers_a_normal_but_not_from_a_few_points():
    u, old = np.random.default_rng(0).standard_normal((3, 20_000)), Gaussian.round(np.zeros(3))
    ASKEW.place(u)
    found = fitted(old, u, np.ones(20_000))
    assert found.centre == approx(ASKEW.centre, abs=0.05) and covariance(found) == approx(covariance(ASKEW), abs=0.1)
    assert fitted(old, u[:, :5], np.ones(5)) is old


def tail(u):
    return np.array([u[0] > 4, u[0] > 4.5])


def test_a_poor_first_guess_is_learnt_from():
    poor = Mixture.around(np.array([[2.0], [2.0]]), [1])
    mean = normal_mean(tail, poor, 0.02, np.random.default_rng(0), np.inf)
    assert (abs(mean.value - ndtr([-4, -4.5])) < 4 * mean.error).all()
    assert mean.even and mean.n < mean.evaluations < 30_000  # the guess itself would need ten million


def test_a_run_outlasts_its_cov_while_its_terms_are_skewed():
    def spiky(u):
        return np.where(abs(u[0]) < 0.005, 10.0, 1.0)

    start = Mixture.around(np.zeros((1, 1)), [1])
    lengths = [normal_mean(spiky, start, 0.5, np.random.default_rng(seed), np.inf).n for seed in range(5)]
    assert np.median(lengths) > 50 * stats.bernoulli(2 * ndtr(0.005) - 1).stats("s") ** 2  # twice Cochran's rule


def test_a_run_that_ends_on_a_few_heavy_terms_is_not_even():
    poor = Mixture.around(np.array([[1.5], [0.0]]), [1])
    mean = normal_mean(tail, poor, 0.02, np.random.default_rng(0), 300)
    assert mean.evaluations <= 300 and not mean.even
