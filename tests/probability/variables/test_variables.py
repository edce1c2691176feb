import numpy as np
import openturns as ot
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import quad

import relib as rl

FAMILIES = [rl.Normal, rl.LogNormal, rl.Gumbel, rl.Frechet, rl.Weibull]
EVERY = [family(10, cov=0.2) for family in FAMILIES]
EVERY += [rl.Uniform(2, 5), rl.GEV(1, 2, 0.2), rl.GEV(1, 2, -0.3), rl.GEV(1, 2, 0), rl.TruncatedPowerLaw(20, 860, 2)]


@pytest.mark.parametrize("x", EVERY, ids=repr)
def test_density_has_the_stated_moments(x):
    edges = x.ppf([0, 0.01, 0.5, 0.99, 1])
    moments = [sum(quad(lambda v, k=k: v**k * x.pdf(v), *ends)[0] for ends in zip(edges, edges[1:])) for k in range(3)]
    assert moments == approx([1, x.mean, x.mean**2 + x.std**2], rel=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_both_tails_keep_their_digits(family):
    x, p = family(10, cov=0.2), np.array([1e-30, 1e-15, 1e-3, 0.5])
    assert x.cdf(x.ppf(p)) == approx(p, rel=1e-9, abs=0)
    assert x.sf(x.isf(p)) == approx(p, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "ours, theirs",
    [(rl.LogNormal, ot.LogNormalMuSigma), (rl.Gumbel, ot.GumbelMuSigma), (rl.Weibull, ot.WeibullMinMuSigma)],
)
def test_quantiles_agree_with_openturns(ours, theirs):
    law = theirs(10, 3).getDistribution()
    assert ours(10, std=3).ppf([0.01, 0.7]) == approx([law.computeQuantile(p)[0] for p in (0.01, 0.7)], rel=1e-5)


def test_gev_shape_is_the_opposite_of_scipys():
    assert rl.GEV(1, 2, 0.2).sf(30) == approx(stats.genextreme(-0.2, 1, 2).sf(30))


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: rl.Normal(1), "exactly one"),
        (lambda: rl.Normal(1, std=1, cov=1), "exactly one"),
        (lambda: rl.Normal(1, std=0), "positive"),
        (lambda: rl.Normal(0, cov=0.1), "mean 0"),
        (lambda: rl.Normal(np.nan, std=1), "finite"),
        (lambda: rl.Normal("1", std=1), "number"),
        (lambda: rl.LogNormal(-1, std=1), "positive"),
        (lambda: rl.Uniform(2, 1), "upper − lower"),
        (lambda: rl.Normal([1, 2], std=[1, 2, 3]), "broadcast"),
        (lambda: rl.Normal(0, std=1).ppf(1.1), "between 0 and 1"),
        (lambda: rl.Model(lambda R, S: R - S, {"R": rl.Normal(1, std=1)}), "g takes S"),
        (lambda: rl.Model(lambda R: R, {"R": 1.0}), "at least one random"),
        (lambda: rl.Model(lambda R: R, {"R": stats.poisson(1)}), "continuous"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(rl.InputError, match=cause):
        make()
