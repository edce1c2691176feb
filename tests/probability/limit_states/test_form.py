import numpy as np
import pytest
from pytest import approx
from scipy import stats

import relib as rl
from benchmarks.problems import BEAM, FLEXURE, INDICES, beam, flexure, normal_model, vector_model


@pytest.mark.parametrize("seed", range(10))
def test_linear_correlated_normals_have_the_closed_form(seed):
    rng = np.random.default_rng(seed)
    a, mean, std = rng.normal(size=5), rng.normal(size=5), rng.uniform(0.5, 2, 5)
    rho = np.corrcoef(rng.normal(size=(5, 12)))
    model = vector_model(lambda x: 6 + a @ x, [rl.Normal(m, std=s) for m, s in zip(mean, std)], rho)
    beta = (6 + a @ mean) / np.sqrt((a * std) @ rho @ (a * std))
    assert [method(model).beta for method in (rl.fosm, rl.form, rl.sorm)] == approx([beta] * 3, abs=1e-5)


@pytest.mark.parametrize("g", [lambda R, S: R - S, lambda R, S: R / S - 1, lambda R, S: np.log(R / S)])
def test_lognormals_have_the_closed_form_however_g_is_written(g):
    result = rl.form(rl.Model(g, {"R": rl.LogNormal(30, cov=0.1), "S": rl.LogNormal(3, cov=0.2)}))
    spread = np.sqrt(np.log(1.01 * 1.04))
    assert result.beta == approx(np.log(10 * np.sqrt(1.04 / 1.01)) / spread, abs=1e-5)
    assert result.alpha["R"] == approx(np.sqrt(np.log(1.01)) / spread, abs=1e-4)
    assert result.design_point["R"] == approx(result.design_point["S"], rel=1e-5)


@pytest.mark.parametrize("g, table", [(beam, BEAM), (flexure, FLEXURE)])
def test_form_agrees_with_openturns(g, table):
    ot = pytest.importorskip("openturns")
    from benchmarks.speed import ot_beta

    theirs = ot_beta(ot.PythonFunction(len(table), 1, lambda x: [g(*x)]), table)
    assert rl.form(normal_model(g, table)).beta == approx(theirs, abs=1e-4)


def test_form_and_sorm_agree_with_openturns_on_mixed_laws():
    ot = pytest.importorskip("openturns")
    from benchmarks.speed import ot_form

    laws = [ot.LogNormalMuSigma(10, 1.5), ot.WeibullMinMuSigma(5, 0.6), ot.GumbelMuSigma(15, 4)]
    vector = ot.RandomVector(ot.JointDistribution([law.getDistribution() for law in laws]))
    g = ot.SymbolicFunction(["a", "b", "c"], ["a*b - c"])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(g, vector), ot.Less(), 0)
    first = ot_form(event)
    second = ot.SORMResult(first.getStandardSpaceDesignPoint(), event, False)
    variables = [rl.LogNormal(10, std=1.5), rl.Weibull(5, std=0.6), rl.Gumbel(15, std=4)]
    model = vector_model(lambda x: x[0] * x[1] - x[2], variables)
    assert rl.form(model).beta == approx(first.getHasoferReliabilityIndex(), abs=1e-4)
    assert rl.sorm(model).pf == approx(second.getEventProbabilityHohenbichler(), rel=2e-3)


@pytest.mark.parametrize("name", INDICES)
def test_published_indices(name):
    model, beta = INDICES[name]
    assert rl.form(model).beta == approx(beta, rel=1e-3)


@pytest.mark.parametrize("unit, scale", [(1e-9, 1e12), (1e9, 1e-20)])
@pytest.mark.parametrize("method", [rl.fosm, rl.form, rl.sorm, rl.importance_sampling, rl.failure_probability])
def test_units_do_not_matter(method, unit, scale):
    def model(unit, scale):
        variables = {"R": rl.LogNormal(10 * unit, cov=0.1), "S": rl.Gumbel(4 * unit, cov=0.2)}
        return rl.Model(lambda R, S: scale * (R - S), variables)

    assert method(model(unit, scale)).beta == approx(method(model(1, 1)).beta, abs=1e-3)


def test_a_sweep_equals_its_cases():
    def model(mean, c):
        variables = {"R": stats.gamma(50, scale=mean / 50), "S": rl.Gumbel(4, cov=0.2), "c": c}
        return rl.Model(lambda R, S, c: R - c * S, variables, [[1, 0.3], [0.3, 1]])

    means, factors = np.array([[8], [10], [12]]), np.array([1, 1.2])
    one_by_one = [[rl.form(model(mean, c)).beta for c in factors] for mean in means[:, 0]]
    assert rl.form(model(means, factors)).beta == approx(np.array(one_by_one), abs=1e-5)
