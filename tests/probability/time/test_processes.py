import numpy as np
import pytest
from pytest import approx
from scipy import stats

import relib as rl

QUAKES = rl.ShockProcess(6.1, rl.TruncatedPowerLaw(20, 860, 2.9307))


def test_simulated_shocks_follow_the_exact_law():
    maxima = rl.lifetime_maximum(lambda a: a, {"a": QUAKES}, 50, 20_000, seed=1)
    assert stats.kstest(maxima, QUAKES.maximum(50).cdf).pvalue > 0.01
    assert QUAKES.maximum(50).mean == approx(maxima.mean(), rel=0.015)
    strength = rl.Normal(320, cov=0.1)
    pf = rl.load_resistance_pf(strength, QUAKES.maximum(50))
    assert np.mean(maxima > strength.sample(20_000, seed=0)) == approx(pf, abs=3 * np.sqrt(pf / 20_000))


def test_simulated_pulses_follow_the_exact_law():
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
