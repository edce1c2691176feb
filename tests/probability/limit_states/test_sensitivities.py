import numpy as np
import pytest
from pytest import approx
from scipy import stats

import relib as rl


def margin(R, S):
    return R - S


def by_differences(beta, moments, step=1e-4):
    """The derivatives of beta(moments), where moments is (variable, mean or std)."""
    moments = np.array(moments, float)
    moves = step * np.eye(moments.size).reshape(-1, *moments.shape)
    return np.reshape([(beta(moments + move) - beta(moments - move)) / (2 * step) for move in moves], moments.shape)


def lognormal_beta(moments, rho=0.5):
    """ln R − ln S is normal."""
    mean, cov = moments[:, 0], moments[:, 1] / moments[:, 0]
    variances = np.log1p(cov**2)
    medians = np.log(mean) - variances / 2
    return (medians[0] - medians[1]) / np.sqrt(variances.sum() - 2 * np.log1p(rho * cov.prod()))


def test_bourinets_correlated_lognormals():
    model = rl.Model(margin, {"R": rl.LogNormal(5, std=5), "S": rl.LogNormal(1, std=1)}, [[1, 0.5], [0.5, 1]])
    table = rl.sensitivities(model)
    assert rl.form(model).beta == approx(2.1218, abs=5e-5)
    assert table.round(4).to_dict() == {"mean": {"R": 0.5184, "S": -1.3629}, "std": {"R": -0.2548, "S": 0.0445}}
    assert table.to_numpy() == approx(by_differences(lognormal_beta, [[5, 5], [1, 1]]), abs=1e-6)


def test_the_parabola_of_openturns():
    model = rl.Model(lambda a, b: 6 + a**2 - b, {"a": rl.Normal(5, std=3.3), "b": rl.Normal(2.1, std=3)})
    assert rl.form(model).beta == approx(1.941922, abs=1e-6)
    assert rl.sensitivities(model).to_numpy() == approx(
        np.array([[0.214829, -0.295754], [-0.235091, -0.321978]]), abs=1e-6
    )


@pytest.mark.parametrize("load", [15, 60])
def test_skewed_correlated_variables_against_repeated_form(load):
    """Under the larger load, β is negative."""

    def model(moments):
        families = {"a": rl.Weibull, "b": rl.LogNormal, "c": rl.Gumbel}
        variables = {name: family(mean, std=std) for (name, family), (mean, std) in zip(families.items(), moments)}
        return rl.Model(lambda a, b, c: a * b - c, variables, [[1, 0.4, -0.3], [0.4, 1, 0], [-0.3, 0, 1]])

    moments = [[10, 1.5], [5, 0.6], [load, 4]]
    expected = by_differences(lambda moved: rl.form(model(moved)).beta, moments, step=1e-2)
    assert rl.sensitivities(model(moments)).to_numpy() == approx(expected, abs=5e-4)


def test_a_sweep_equals_its_cases():
    def model(mean):
        return rl.Model(margin, {"R": rl.LogNormal(mean, cov=0.1), "S": stats.gumbel_r(4, 0.7)}, [[1, 0.3], [0.3, 1]])

    table = rl.sensitivities(model([8, 12]))
    for case, mean in enumerate([8, 12]):
        assert table.loc[case].to_numpy() == approx(rl.sensitivities(model(mean)).to_numpy(), abs=1e-6)


def test_doubts_about_the_design_point_are_passed_on():
    with pytest.warns(rl.DoubtWarning, match="elsewhere"):
        rl.sensitivities(rl.Model(lambda R, S: R - abs(S), {"R": rl.Normal(8, std=1), "S": rl.Normal(0, std=2)}))


def test_a_variable_with_no_variance_is_refused():
    with pytest.raises(rl.InputError, match="S has no finite standard deviation"):
        rl.sensitivities(rl.Model(margin, {"R": rl.Normal(30, std=1), "S": rl.GEV(5, 1, 0.6)}))


def test_many_correlated_lognormals_match_the_closed_form():
    """The logarithm of their product is normal, with the covariances ln(1 + ρ·Vᵢ·Vⱼ)."""
    n = 12
    moments = np.array([np.linspace(1, 1.3, n), np.linspace(0.1, 0.4, n)])
    pearson = 0.6 ** abs(np.arange(n)[:, None] - np.arange(n))

    def beta(mean, std):
        covariance = np.log1p(pearson * np.outer(std / mean, std / mean))
        return (np.log(mean).sum() - covariance.trace() / 2 + 3) / np.sqrt(covariance.sum())

    steps = 1e-6 * np.eye(2 * n).reshape(-1, 2, n)
    exact = np.reshape([(beta(*moments + step) - beta(*moments - step)) / 2e-6 for step in steps], (2, n)).T
    variables = {f"x{i}": rl.LogNormal(mean, std=std) for i, (mean, std) in enumerate(moments.T)}
    model = rl.Model(lambda **x: sum(map(np.log, x.values())) + 3, variables, pearson)
    assert rl.sensitivities(model).to_numpy() == pytest.approx(exact, rel=1e-4)
