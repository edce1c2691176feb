import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import minimize

import relib as rl

pytestmark = pytest.mark.filterwarnings("error::relib.errors.DoubtWarning")

CYLINDERS = rl.LogNormal(33, cov=0.14).sample(30, seed=1)
LEVELS = rl.GEV(4, 0.2, 0.05).sample(50, seed=2)

# SciPy's distribution from a width w and a shape, with the p quantile put at q.
SCIPY_TWINS = {
    "normal": lambda q, p, w: (stats.norm, q - w * stats.norm.ppf(p), w),
    "lognormal": lambda q, p, w: (stats.lognorm, w, 0, q / stats.lognorm.ppf(p, w)),
    "gumbel": lambda q, p, w: (stats.gumbel_r, q - w * stats.gumbel_r.ppf(p), w),
    "frechet": lambda q, p, w: (stats.invweibull, 1 / w, 0, q / stats.invweibull.ppf(p, 1 / w)),
    "weibull": lambda q, p, w: (stats.weibull_min, 1 / w, 0, q / stats.weibull_min.ppf(p, 1 / w)),
    "gev": lambda q, p, w, c: (stats.genextreme, c, q - w * stats.genextreme.ppf(p, c), w),
}


def profile_likelihood(sample, family, p, quantile):
    """A second method: SciPy's densities, climbed by a simplex."""

    def cost(free):
        truth, *parameters = SCIPY_TWINS[family](quantile, p, np.exp(free[0]), *free[1:])
        return min(-truth.logpdf(sample, *parameters).sum(), 1e9)

    start = [np.log(0.2), -0.1] if family == "gev" else [np.log(0.2)]
    return -minimize(cost, start, method="Nelder-Mead", options={"fatol": 1e-6, "xatol": 1e-4}).fun


@pytest.mark.parametrize("p, confidence", [(0.99, 0.95), (0.05, 0.8)])
@pytest.mark.parametrize("family", SCIPY_TWINS)
def test_the_likelihood_falls_by_half_of_chi_squared_at_each_end(family, p, confidence):
    fitted = rl.fit(LEVELS, family)
    low, high = rl.quantile_interval(LEVELS, family, p, confidence)
    assert low < fitted.ppf(p) < high
    peak = np.log(fitted.pdf(LEVELS)).sum()
    drops = [peak - profile_likelihood(LEVELS, family, p, end) for end in (low, high)]
    assert drops == approx([stats.chi2.ppf(confidence, 1) / 2] * 2, abs=1e-3)


def test_a_normal_median_has_a_closed_form():
    half_width = CYLINDERS.std() * np.sqrt(np.expm1(stats.chi2.ppf(0.95, 1) / 30))
    assert rl.quantile_interval(CYLINDERS, "Normal", 0.5) == approx(CYLINDERS.mean() + np.array([-1, 1]) * half_width)


@given(st.floats(-9, 9), st.floats(-1e3, 1e3), st.floats(0.001, 0.999))
def test_an_interval_follows_the_unit_and_the_datum(log_unit, datum, p):
    unit = 10**log_unit
    moved = np.array(rl.quantile_interval(unit * (LEVELS + datum), "gumbel", p))
    assert moved / unit - datum == approx(rl.quantile_interval(LEVELS, "gumbel", p), abs=1e-4)


def test_an_array_of_probabilities_gives_arrays():
    low, high = rl.quantile_interval(pd.DataFrame({"fc": CYLINDERS}), "lognormal", [0.05, 0.5])
    assert (low[1], high[1]) == rl.quantile_interval(CYLINDERS, "lognormal", 0.5)
    assert low[0] < low[1] and high[0] < high[1]


@pytest.mark.parametrize("family, n", [("lognormal", 9), ("gev", 24)])
def test_too_few_values_bring_a_doubt(family, n):
    with pytest.warns(rl.DoubtWarning, match=f"only {n} values"):
        rl.quantile_interval(LEVELS[:n], family, 0.5)
    assert rl.quantile_interval(LEVELS[: n + 1], family, 0.5)


def test_a_handful_cannot_bound_a_gev():
    with pytest.raises(rl.ConvergenceError, match="cannot bound"):
        rl.quantile_interval([3.8, 3.9, 4.0, 4.1, 4.3, 4.9], "gev", 0.99)


# EN 1990:2002, Tables D1 and D2. They are printed to two decimals, and some are a unit or two off in the last.
@pytest.mark.parametrize(
    "n, known, unknown, design",
    [
        (3, 1.89, 3.37, None),
        (4, 1.83, 2.63, 11.40),
        (5, 1.80, 2.33, 7.85),
        (6, 1.77, 2.18, 6.36),
        (8, 1.74, 2.00, 5.07),
        (10, 1.72, 1.92, 4.51),
        (20, 1.68, 1.76, 3.64),
        (30, 1.67, 1.73, 3.44),
    ],
)
def test_predictive_gives_annex_d(n, known, unknown, design):
    x, logs, cov = CYLINDERS[:n], np.log(CYLINDERS[:n]), 0.4
    normal, lognormal = rl.predictive(x, "normal"), rl.predictive(x, "lognormal")
    assert (x.mean() - normal.ppf(0.05)) / x.std(ddof=1) == approx(unknown, abs=0.02)
    assert (logs.mean() - np.log(lognormal.ppf(0.05))) / logs.std(ddof=1) == approx(unknown, abs=0.02)
    if design:
        assert (x.mean() - normal.ppf(0.001)) / x.std(ddof=1) == approx(design, abs=0.03)
    assert (1 - rl.predictive(x, "normal", cov).ppf(0.05) / x.mean()) / cov == approx(known, abs=0.02)
    shortfall = logs.mean() - np.log(rl.predictive(x, "lognormal", cov).ppf(0.05))
    assert shortfall / np.sqrt(np.log(1 + cov**2)) == approx(known, abs=0.02)


def test_the_next_value_falls_below_the_five_percent_point_one_time_in_twenty():
    *tested, following = np.random.default_rng(0).lognormal(3.5, 0.15, (5, 3000))
    points = [rl.predictive(sample, "lognormal").ppf(0.05) for sample in np.transpose(tested)]
    assert np.mean(following < points) == approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 3000))


def test_predictive_is_students_distribution():
    x = CYLINDERS[:6]
    ours, theirs = rl.predictive(x, "normal"), stats.t(5, x.mean(), x.std(ddof=1) * np.sqrt(7 / 6))
    for method in ("pdf", "cdf", "sf"):
        assert getattr(ours, method)([-100, 30, 200]) == approx(
            getattr(theirs, method)([-100, 30, 200]), rel=1e-9, abs=0
        )
    assert (ours.mean, ours.std) == approx((theirs.mean(), theirs.std()))
    assert ours.ppf([0, 1]).tolist() == [-np.inf, np.inf] and ours.sf(ours.isf(1e-20)) == approx(1e-20, rel=1e-9, abs=0)


def test_five_cylinders_cost_safety_in_a_model():
    load, betas = stats.gumbel_r(10, 1.5), []
    for n in (5, 30):
        scores = stats.norm.ppf(rl.plotting_positions(n))
        strength = rl.predictive(33 * np.exp(0.14 * scores / scores.std(ddof=1)), "lognormal")
        logarithm = stats.t(n - 1, np.log(33), 0.14 * np.sqrt(1 + 1 / n))
        exact, _ = quad(lambda s, truth=logarithm: load.pdf(s) * truth.cdf(np.log(s)), 1, 80)
        model = rl.Model(lambda R, S: R - S, {"R": pickle.loads(pickle.dumps(strength)), "S": load})
        sampled = rl.failure_probability(model, cov=0.02, seed=0)
        assert sampled.pf == approx(exact, abs=4 * sampled.std_error)
        assert rl.form(model).beta == approx(stats.norm.isf(exact), abs=0.07)
        betas.append(sampled.beta)
    assert betas[0] < betas[1] - 0.5


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: rl.quantile_interval(LEVELS, "gumbel", 100), "between 0 and 1"),
        (lambda: rl.quantile_interval(LEVELS, "gumbel", 0.99, 95), "between 0 and 1"),
        (lambda: rl.predictive(LEVELS, "gumbel"), "normal, lognormal"),
        (lambda: rl.predictive([30, 31], "normal"), "too few"),
        (lambda: rl.predictive([], "normal", cov=0.1), "empty"),
        (lambda: rl.predictive([-1], "lognormal", cov=0.1), "positive"),
        (lambda: rl.predictive([30], "normal", cov=-0.1), "positive"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(rl.InputError, match=cause):
        call()
