import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.integrate import quad

import relib as rl
from relib.probability.variables.nataf import checked_correlation, normal_correlation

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
    [(rl.LogNormal, "LogNormalMuSigma"), (rl.Gumbel, "GumbelMuSigma"), (rl.Weibull, "WeibullMinMuSigma")],
)
def test_quantiles_agree_with_openturns(ours, theirs):
    ot = pytest.importorskip("openturns")
    truth = getattr(ot, theirs)(10, 3).getDistribution()
    assert ours(10, std=3).ppf([0.01, 0.7]) == approx([truth.computeQuantile(p)[0] for p in (0.01, 0.7)], rel=1e-5)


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


@given(st.sampled_from(FAMILIES), st.floats(-6, 9), st.floats(0.01, 1), st.floats(1e-6, 1 - 1e-6))
def test_any_member_of_a_family_is_consistent(family, log_mean, cov, p):
    x = family(10**log_mean, cov=cov)
    assert x.cdf(x.ppf(p)) == approx(p) and x.sf(x.ppf(p)) == approx(1 - p)
    assert x.ppf(p) / x.mean == approx(family(1, cov=cov).ppf(p), abs=1e-9)


@pytest.mark.parametrize("x", EVERY, ids=repr)
def test_a_variable_survives_pickling_and_a_mask_hides_its_value(x):
    assert pickle.loads(pickle.dumps(x)).ppf(0.3) == x.ppf(0.3)
    masked = np.ma.masked_equal([x.ppf(0.3), -999], -999)
    assert x.cdf(masked) == approx([0.3, np.nan], nan_ok=True) and np.isnan(x.pdf(masked)[1])


@pytest.mark.parametrize(
    "x, released",
    [
        (rl.Normal(10, cov=0.2), [10.002460307, 10.597491075]),
        (rl.LogNormal(10, cov=0.2), [9.808195961, 10.403465378]),
        (rl.Gumbel(10, cov=0.2), [10.277765763, 12.563874004]),
        (rl.Frechet(10, cov=0.2), [10.078091843, 12.332171566]),
        (rl.Weibull(10, cov=0.2), [10.764235954, 12.444956355]),
        (rl.GEV(1, 2, 0.2), [2.630757168, 6.593557417]),
        (rl.Uniform(2, 5), [3.8752864, 4.691641403]),
        (rl.TruncatedPowerLaw(20, 860, 2), [32.64930374, 62.235742548]),
    ],
    ids=repr,
)
def test_a_seed_gives_what_it_gave_in_the_first_release(x, released):
    assert x.sample(2, 7) == approx(released, abs=1e-8)


def test_unseeded_samples_are_independent():
    R, S, n = rl.Normal(10, std=1), rl.Normal(7, std=1), 100_000
    pf = stats.norm.sf(3 / np.sqrt(2))
    assert np.mean(R.sample(n) <= S.sample(n)) == approx(pf, abs=6 * np.sqrt(pf / n))


def test_unseeded_samples_are_the_same_in_each_run():
    script = "import relib as rl; print(rl.Normal(0, std=1).sample(2))"
    assert len({subprocess.check_output([sys.executable, "-c", script], cwd=ROOT) for _ in range(2)}) == 1


@pytest.mark.parametrize(
    "resistance", [stats.truncnorm(-5, np.inf, 10, 2), stats.truncate(stats.Normal(mu=10, sigma=2), lb=0)]
)
def test_a_scipy_law_with_one_open_end(resistance):
    load = rl.Normal(3, std=1)
    assert rl.load_resistance_pf(resistance, load) == approx(8.723e-4, rel=1e-4)
    assert rl.form(rl.Model(lambda R, S: R - S, {"R": resistance, "S": load})).pf == approx(8.723e-4, rel=0.01)


def test_a_labelled_correlation_is_read_by_its_labels():
    variables = {"R": rl.Normal(10, std=1), "D": rl.Normal(3, std=0.5), "L": rl.Normal(2, std=1)}
    table = pd.DataFrame([[1, 0.8, 0], [0.8, 1, 0], [0, 0, 1]], index=list("DLR"), columns=list("DLR"))
    for correlation in (table, table[["R", "L", "D"]]):
        model = rl.Model(lambda R, D, L: R - D - L, variables, correlation)
        assert rl.form(model).pf == approx(stats.norm.sf(5 / np.sqrt(3.05)), rel=1e-4)
    assert checked_correlation(table, 3, list("RDL")).tolist() == [[1, 0, 0], [0, 1, 0.8], [0, 0.8, 1]]
    with pytest.raises(rl.InputError, match="labelled"):
        rl.Model(lambda R, D, L: R - D - L, variables, table.rename(index={"R": "X"}, columns={"R": "X"}))


@given(st.floats(0.05, 1), st.floats(0.05, 1), st.floats(-0.4, 0.8))
def test_nataf_has_a_closed_form_for_lognormals(cov_a, cov_b, pearson):
    variables = {"a": rl.LogNormal(2, cov=cov_a), "b": rl.LogNormal(5, cov=cov_b)}
    exact = np.log1p(pearson * cov_a * cov_b) / np.sqrt(np.log1p(cov_a**2) * np.log1p(cov_b**2))
    assert normal_correlation(variables, np.array([[1, pearson], [pearson, 1]]), 1)[0, 0, 1] == approx(exact, abs=1e-8)
