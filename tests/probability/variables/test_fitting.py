import openturns as ot
import pytest
from pytest import approx

import relib as rl

QUAKES = rl.ShockProcess(6.1, rl.TruncatedPowerLaw(20, 860, 2.9307))
FACTORIES = {
    "normal": (rl.Normal, ot.Normal(10, 2)),
    "lognormal": (rl.LogNormal, ot.LogNormal(2.3, 0.2)),
    "gumbel": (rl.Gumbel, ot.Gumbel(1.5, 9)),
    "frechet": (rl.Frechet, ot.Frechet(9, 7)),
    "weibull": (rl.Weibull, ot.WeibullMin(11, 6)),
}


@pytest.mark.parametrize("family", FACTORIES)
def test_maximum_likelihood_agrees_with_openturns(family):
    kind, start = FACTORIES[family]
    sample = kind(10, cov=0.2).sample(200, seed=1)
    factory = ot.MaximumLikelihoodFactory(start)
    if start.getParameterDimension() == 3:
        factory.setKnownParameter([2], [0.0])
    theirs = factory.build(sample[:, None])
    assert rl.fit(sample, family).ppf([0.05, 0.99]) == approx(
        [theirs.computeQuantile(p)[0] for p in (0.05, 0.99)], 1e-3
    )


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.3])
def test_gev_agrees_with_openturns(shape):
    sample = rl.GEV(4, 0.2, shape).sample(300, seed=2)
    theirs = ot.GeneralizedExtremeValueFactory().buildMethodOfLikelihoodMaximization(sample[:, None])
    ours = rl.fit(sample, "gev")
    assert [ours.location, ours.scale, ours.shape] == approx(list(theirs.getParameter()), abs=2e-3)


@pytest.mark.parametrize("method", ["mle", "moments", "paper"])
@pytest.mark.parametrize("family", FACTORIES)
def test_fits_recover_the_law_in_any_unit(family, method):
    law = FACTORIES[family][0](10, cov=0.15)
    sample = law.sample(20_000, seed=3)
    fitted = rl.fit(sample, family, method).ppf(0.9)
    assert fitted == approx(law.ppf(0.9), rel=0.01)
    assert [rl.fit(unit * sample, family, method).ppf(0.9) / unit for unit in (1e-9, 1e9)] == approx([fitted] * 2)


@pytest.mark.parametrize("method", ["mle", "moments"])
def test_gev_ignores_unit_and_datum(method):
    sample = rl.GEV(4, 0.2, 0.1).sample(5000, seed=4)
    plain, moved = rl.fit(sample, "gev", method), rl.fit(1e3 * sample - 1e8, "gev", method)
    assert moved.shape == approx(plain.shape, abs=1e-5) and plain.shape == approx(0.1, abs=0.04)
    assert (moved.ppf(0.99) + 1e8) / 1e3 == approx(plain.ppf(0.99))


def test_an_upper_tail_fit_ignores_the_rest():
    law = rl.Frechet(10, cov=0.4)
    sample = law.ppf(rl.plotting_positions(200))
    sample[:100] /= 2
    assert rl.fit(sample, "frechet", "paper", above=law.ppf(0.5)).shape == approx(law.shape)
