import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import ndtr

import relib as rl
from benchmarks.problems import vector_model


@pytest.mark.parametrize("sign", [1, -1])
def test_a_turned_paraboloid_has_the_formulas_value(sign):
    """With the sign changed, the origin fails, and the same region is the safe one."""
    turn, curvatures = stats.ortho_group.rvs(4, random_state=0), np.array([0.2, -0.1, 0.05])

    def g(x):
        y = turn @ x
        return sign * (3 - y[0] + curvatures @ y[1:] ** 2 / 2)

    beyond = ndtr(-3) / np.sqrt(np.prod(1 + curvatures * stats.norm.pdf(3) / ndtr(-3)))
    assert ndtr(-sign * rl.sorm(vector_model(g, 4)).beta) == approx(beyond, rel=1e-4)


def test_a_kink_is_refused():
    with pytest.raises(rl.ConvergenceError, match="failure_probability"):
        rl.sorm(vector_model(lambda x: 3 - x[0] + abs(x[1]), 2))


def test_a_slight_kink_that_form_accepts_is_refused():
    model = vector_model(lambda x: 3 - x[0] + 0.002 * abs(x[1]), 2)
    assert rl.form(model).beta == approx(3, abs=1e-3)
    with pytest.raises(rl.ConvergenceError, match="SORM failed"):
        rl.sorm(model)


def test_a_large_correction_is_a_doubt():
    assert "factor of 3" in rl.sorm(vector_model(lambda x: 3 - x[0] + 0.3 * (x[1:] ** 2).sum(axis=0), 6)).doubts[0]


def test_a_sweep_is_one_batch():
    calls = []

    def g(R, S):
        calls.append(np.size(R))
        return R - S

    rl.sorm(rl.Model(g, {"R": rl.LogNormal(np.linspace(8, 12, 500), cov=0.1), "S": rl.Gumbel(4, cov=0.2)}, None, True))
    assert len(calls) < 40


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 12])
@pytest.mark.parametrize("cov", [0.1, 0.2])
def test_a_histogram_gives_a_fair_answer_or_a_doubt(seed, cov):
    loads = stats.gumbel_r(4.55, 0.78).rvs(300, random_state=seed)
    R, S = rl.LogNormal(10, cov=cov), stats.rv_histogram(np.histogram(loads, 15), density=False)
    result = rl.sorm(rl.Model(lambda R, S: R - S, {"R": R, "S": S}))
    assert "rough" in str(result.doubts) or result.pf == pytest.approx(rl.load_resistance_pf(R, S), rel=0.35)


@pytest.mark.parametrize("g", [lambda R, S: R - S, lambda R, S: (R / S) ** 4 - 1, lambda R, S: np.tanh(R - S)])
@pytest.mark.parametrize("family", [rl.LogNormal, rl.Gumbel, rl.Weibull, rl.Frechet])
def test_a_smooth_density_is_not_called_rough(g, family):
    assert not rl.sorm(rl.Model(g, {"R": rl.LogNormal([8, 10, 14], cov=0.15), "S": family(5, cov=0.25)})).doubts
