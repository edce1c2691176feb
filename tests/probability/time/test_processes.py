import numpy as np
import pytest
from pytest import approx
from scipy import stats

import relib as rl

pytestmark = pytest.mark.filterwarnings("error::relib.DoubtWarning")

QUAKES = rl.ShockProcess(6.1, rl.TruncatedPowerLaw(20, 860, 2.9307))


def test_simulated_shocks_follow_the_exact_distribution():
    maxima = rl.lifetime_maximum(lambda a: a, {"a": QUAKES}, 50, 20_000, seed=1)
    assert stats.kstest(maxima, QUAKES.maximum(50).cdf).pvalue > 0.01
    assert QUAKES.maximum(50).mean == approx(maxima.mean(), rel=0.015)
    strength = rl.Normal(320, cov=0.1)
    pf = rl.load_resistance_pf(strength, QUAKES.maximum(50))
    assert np.mean(maxima > strength.sample(20_000, seed=0)) == approx(pf, abs=3 * np.sqrt(pf / 20_000))


def test_simulated_pulses_follow_the_exact_distribution():
    size = rl.Gumbel(1, cov=0.2)
    maxima = rl.lifetime_maximum(lambda q: q, {"q": rl.PulseProcess(0.5, size)}, 4, 20_000, seed=0)
    assert stats.kstest(maxima, lambda x: size.cdf(x) * np.exp(-2 * size.sf(x))).pvalue > 0.01


def test_a_lifetime_may_have_no_shock():
    rare = rl.ShockProcess(0.01, rl.Uniform(1, 2))
    none = np.mean(rl.lifetime_maximum(lambda a: a, {"a": rare}, 50, 20_000, seed=0) == 0)
    assert none == approx(np.exp(-0.5), abs=0.012) and rare.maximum(50).cdf(0) == approx(np.exp(-0.5))


def test_watching_only_the_shocks_changes_nothing():
    loads = {"w": rl.PulseProcess(1, rl.LogNormal(1, cov=1)), "a": rl.ShockProcess(3, rl.Uniform(1, 2))}
    every = rl.lifetime_maximum(lambda w, a: w * a, loads, 3, 20_000, seed=0)
    some = rl.lifetime_maximum(lambda w, a: w * a, loads, 3, 20_000, seed=1, watch="a")
    assert stats.ks_2samp(every, some).pvalue > 0.01
    with pytest.raises(rl.InputError, match="never be seen"):
        rl.lifetime_maximum(lambda w, a: w * a, loads, 3, watch="w")


LOADS = {
    "w": rl.PulseProcess(1, rl.Normal(1, std=0.2)),
    "a": rl.ShockProcess(2, rl.Uniform(0, 2)),
    "b": rl.ShockProcess(0.5, rl.Gumbel(1, cov=0.3)),
}


def adds_in_place(w, a, b):
    a += w
    w += b
    return a + b


@pytest.mark.parametrize(
    "scalar, array",
    [
        (lambda w, a, b: w + np.max([a, b]), lambda w, a, b: w + np.maximum(a, b)),
        (adds_in_place, lambda w, a, b: a + w + b),
        (lambda w, a, b: a + b + np.all([w > 1.2, a > 1.5]), lambda w, a, b: a + b + ((w > 1.2) & (a > 1.5))),
        (lambda w, a, b: (max(w, a), w + b), lambda w, a, b: np.array([np.maximum(w, a), w + b])),
    ],
)
def test_scalar_code_gives_the_same_lifetimes(scalar, array):
    ours, right = (rl.lifetime_maximum(effect, LOADS, 2, 200, seed=1) for effect in (scalar, array))
    assert ours == approx(right)


def test_a_load_that_the_effect_does_not_take_is_a_doubt():
    with pytest.warns(rl.DoubtWarning, match="never receives b"):
        rl.lifetime_maximum(lambda w, a: w + a, LOADS, 1, 10)


def test_peaks_between_the_watched_events_are_a_doubt():
    loads = {"w": rl.PulseProcess(10, rl.Normal(1, std=1)), "a": rl.ShockProcess(1, rl.Uniform(0, 1))}
    with pytest.warns(rl.DoubtWarning, match="leave watch out"):
        rl.lifetime_maximum(lambda w, a: w + a, loads, 10, 500, watch="a")
