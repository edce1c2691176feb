import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import relib as rl

FIVE = [31.2, 28.4, 35.0, 30.1, 33.3]
FACTORIES = {
    "normal": (rl.Normal, lambda ot: ot.Normal(10, 2)),
    "lognormal": (rl.LogNormal, lambda ot: ot.LogNormal(2.3, 0.2)),
    "gumbel": (rl.Gumbel, lambda ot: ot.Gumbel(1.5, 9)),
    "frechet": (rl.Frechet, lambda ot: ot.Frechet(9, 7)),
    "weibull": (rl.Weibull, lambda ot: ot.WeibullMin(11, 6)),
}


@pytest.mark.parametrize("family", FACTORIES)
def test_maximum_likelihood_agrees_with_openturns(family):
    ot = pytest.importorskip("openturns")
    kind, twin = FACTORIES[family]
    start = twin(ot)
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
    ot = pytest.importorskip("openturns")
    sample = rl.GEV(4, 0.2, shape).sample(300, seed=2)
    theirs = ot.GeneralizedExtremeValueFactory().buildMethodOfLikelihoodMaximization(sample[:, None])
    ours = rl.fit(sample, "gev")
    assert [ours.location, ours.scale, ours.shape] == approx(list(theirs.getParameter()), abs=2e-3)


@pytest.mark.parametrize("method", ["mle", "moments", "paper"])
@pytest.mark.parametrize("family", FACTORIES)
def test_fits_recover_the_law_in_any_unit(family, method):
    truth = FACTORIES[family][0](10, cov=0.15)
    sample = truth.sample(20_000, seed=3)
    fitted = rl.fit(sample, family, method).ppf(0.9)
    assert fitted == approx(truth.ppf(0.9), rel=0.01)
    assert [rl.fit(unit * sample, family, method).ppf(0.9) / unit for unit in (1e-9, 1e9)] == approx([fitted] * 2)


@pytest.mark.parametrize("method", ["mle", "moments"])
def test_gev_ignores_unit_and_datum(method):
    sample = rl.GEV(4, 0.2, 0.1).sample(5000, seed=4)
    plain, moved = rl.fit(sample, "gev", method), rl.fit(1e3 * sample - 1e8, "gev", method)
    assert moved.shape == approx(plain.shape, abs=1e-5) and plain.shape == approx(0.1, abs=0.04)
    assert (moved.ppf(0.99) + 1e8) / 1e3 == approx(plain.ppf(0.99))


def test_an_upper_tail_fit_ignores_the_rest():
    truth = rl.Frechet(10, cov=0.4)
    sample = truth.ppf(rl.plotting_positions(200))
    sample[:100] /= 2
    assert rl.fit(sample, "frechet", "paper", above=truth.ppf(0.5)).ppf([0.5, 0.99]) == approx(truth.ppf([0.5, 0.99]))


def test_a_gev_by_moments_has_the_samples_moments():
    sample = rl.GEV(4, 0.2, 0.05).sample(20, seed=5)
    fitted = rl.fit(sample, "gev", "moments")
    moments = stats.genextreme.stats(-fitted.shape, fitted.location, fitted.scale, "mvs")
    assert moments == approx((sample.mean(), sample.var(ddof=1), stats.skew(sample)), rel=1e-5)


@pytest.mark.parametrize(
    "rule, first",
    [
        ("weibull", 1 / 11),
        ("median", 0.7 / 10.4),
        ("blom", 0.625 / 10.25),
        ("cunnane", 0.6 / 10.2),
        ("gringorten", 0.56 / 10.12),
        ("hazen", 0.05),
    ],
)
def test_plotting_positions_are_the_published_ones(rule, first):
    assert rl.plotting_positions(10, rule) == approx(np.linspace(first, 1 - first, 10))


def test_normal_fits_have_closed_forms():
    assert rl.fit(FIVE, "normal").std == approx(np.std(FIVE), rel=1e-12)
    assert rl.fit(FIVE, "normal", "moments").std == approx(np.std(FIVE, ddof=1), rel=1e-12)
    on_the_line = rl.Normal(30, std=4).ppf(rl.plotting_positions(7, "blom"))
    assert rl.fit(on_the_line, "normal", "paper", positions="blom").std == approx(4)


@pytest.mark.parametrize(
    "name, kind", [("LogNormal", rl.LogNormal), ("log-normal", rl.LogNormal), ("Fréchet", rl.Frechet)]
)
def test_a_family_in_any_case(name, kind):
    assert type(rl.fit(FIVE, name, "MLE")) is kind


@pytest.mark.parametrize(
    "sample",
    [pd.DataFrame({"fc": FIVE}), pd.Series(FIVE, dtype="Float64"), np.ma.masked_equal([-999, *FIVE, -999], -999)],
    ids=["DataFrame", "Series", "masked"],
)
def test_a_sample_in_any_container(sample):
    assert rl.fit(sample, "lognormal").ppf(0.05) == rl.fit(FIVE, "lognormal").ppf(0.05)
    assert rl.predictive(sample, "normal").ppf(0.05) == rl.predictive(FIVE, "normal").ppf(0.05)


@pytest.mark.parametrize(
    "sample, cause",
    [
        (pd.DataFrame({"a": FIVE, "b": FIVE}), "one column"),
        ([*FIVE, np.nan], "missing or infinite.*position 5"),
        ([*FIVE, np.ma.masked], "masked"),
        (pd.Series(pd.date_range("2020", periods=5)), "dates"),
        ([3, 3, 3], "equal"),
        ([0, *FIVE], "positive"),
    ],
)
def test_a_bad_sample_names_its_fault(sample, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.fit(sample, "weibull")


def test_a_fit_that_denies_its_data_says_so():
    lopsided = [0, *np.linspace(9, 11, 30), 13]
    with pytest.warns(rl.DoubtWarning, match="largest value, 13, lies beyond its bound"):
        assert rl.fit(lopsided, "gev", "moments").ppf(1) < 13
    with pytest.warns(rl.DoubtWarning, match="smallest value, 0, is all but impossible"):
        rl.fit(lopsided, "gumbel", "moments")


@pytest.mark.parametrize("family", ["lognormal", "frechet", "weibull"])
def test_a_fit_to_the_tail_allows_zeros_below_it(family):
    truth = rl.fit([6, 9, 14, 22, 40], family)
    snow = truth.ppf(rl.plotting_positions(40))
    snow[snow <= 8] = 0
    assert rl.fit(snow, family, "paper", above=5).ppf(0.99) == approx(truth.ppf(0.99))
    with pytest.raises(rl.InputError, match="zero or negative"):
        rl.fit(snow, family, "paper", above=-1)


def test_a_gev_prints_its_three_parameters():
    assert repr(rl.GEV(4, 0.2, -0.1)) == "GEV(location=4, scale=0.2, shape=-0.1)"
