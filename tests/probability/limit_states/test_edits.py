"""An edited model or variable answers as one that was written that way."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import relib as rl

METHODS = [
    lambda model: rl.form(model).beta,
    lambda model: rl.sorm(model).beta,
    lambda model: rl.fosm(model).beta,
    lambda model: rl.monte_carlo(model, 20_000, seed=1).pf,
    lambda model: rl.importance_sampling(model, 0.2, seed=1).pf,
    lambda model: rl.sensitivities(model).to_numpy(),
    lambda model: model.normal_correlation,
    lambda model: model.shape,
]


def margin(R, S, c=1):
    return R - c * S


def made(correlation=None, g=margin, **changes):
    return rl.Model(g, {"R": rl.LogNormal(10, cov=0.1), "S": rl.Gumbel(5, std=1), "c": 1.3} | changes, correlation)


def pair(rho):
    return np.array([[1, rho], [rho, 1]])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "before, edit, after",
    [
        ({}, "m.variables['R'] = rl.LogNormal(9, cov=0.1)", {"R": rl.LogNormal(9, cov=0.1)}),
        ({}, "m.variables = m.variables | {'S': stats.gamma(20, scale=0.3)}", {"S": stats.gamma(20, scale=0.3)}),
        ({"S": stats.norm(5, scale=1)}, "m.variables['S'].kwds['scale'] = 2", {"S": rl.Normal(5, std=2)}),
        ({"S": stats.norm(5, 1)}, "m.variables['S'].args = (6, 1)", {"S": rl.Normal(6, std=1)}),
        ({"S": stats.norm(np.array([5, 6]))}, "m.variables['S'].args[0][0] = 7", {"S": rl.Normal([7, 6], std=1)}),
        ({}, "m.variables['R'].mean = 9", {"R": rl.LogNormal(9, cov=0.1)}),
        ({}, "m.variables['S'].mean = [5, 6]", {"S": rl.Gumbel([5, 6], std=1)}),
        ({}, "m.variables['c'] = rl.Normal(1.3, std=0.1)", {"c": rl.Normal(1.3, std=0.1)}),
        ({}, "m.variables['c'] = 1.5", {"c": 1.5}),
        ({}, "m.g = lambda R, S: R - 1.5 * S", {"c": 1.5}),
        ({}, "m.correlation = [[1, -0.5], [-0.5, 1]]", {"correlation": pair(-0.5)}),
        ({"correlation": pair(0.3)}, "m.correlation = None", {}),
        ({"correlation": pair(0.3)}, "m.correlation[[0, 1], [1, 0]] = -0.5", {"correlation": pair(-0.5)}),
        ({"c": np.array([1.3, 1.4])}, "m.variables['c'][0] = 1.5", {"c": [1.5, 1.4]}),
        (
            {"c": rl.Normal([1.3, 1.4], std=[1, 1])},
            "m.variables['c'].std[0] = 0.5",
            {"c": rl.Normal([1.3, 1.4], std=[0.5, 1])},
        ),
    ],
)
def test_every_method_takes_every_edit(before, edit, after, method):
    model = made(**pickle.loads(pickle.dumps(before)))
    rl.form(model)
    exec(edit, globals(), {"m": model})
    assert method(model) == approx(method(made(**after)))


@pytest.mark.parametrize(
    "variable, edit, expected",
    [
        (rl.Frechet(10, cov=0.1), "X.mean = 14", rl.Frechet(14, std=1.4)),
        (rl.Frechet(10, cov=0.1), "X.std = 2; X.mean += 4", rl.Frechet(14, std=2)),
        (rl.Normal(10, std=1), "X.cov *= 2", rl.Normal(10, std=2)),
        (rl.Gumbel([10, 11], cov=0.1), "m = X.mean; m[0] = 12; X.cdf(1); m[1] = 13", rl.Gumbel([12, 13], cov=0.1)),
        (rl.Weibull([10, 11], std=1), "X.mean *= 2", rl.Weibull([20, 22], std=1)),
        (rl.GEV([10, 11], 1, 0.1), "X.location[0] = 9; X.shape = 0.2", rl.GEV([9, 11], 1, 0.2)),
        (rl.Uniform(8, 12), "X.upper = 14", rl.Uniform(8, 14)),
        (rl.TruncatedPowerLaw(8, [20, 30], 2), "X.upper[0] = 40", rl.TruncatedPowerLaw(8, [40, 30], 2)),
        (rl.fit([9, 10, 11], "normal"), "X.std = 2", rl.Normal(10, std=2)),
    ],
)
@pytest.mark.parametrize("read", [lambda X: X.std, lambda X: X.sf(12), lambda X: X.sample(3, seed=1)])
def test_an_edited_variable_is_a_new_one(variable, edit, expected, read):
    X = pickle.loads(pickle.dumps(variable))
    exec(edit, {"X": X})
    assert read(X) == approx(read(expected))


def test_a_bad_edit_is_refused_and_can_be_undone():
    model = made(pair(0.3))
    beta = rl.form(model).beta
    with pytest.raises(rl.InputError, match="must be positive"):
        model.variables["R"].mean = -1
    with pytest.raises(rl.InputError, match="set its location or scale or shape"):
        rl.GEV(10, 1, 0.1).mean = 12
    with pytest.raises(rl.InputError, match="make a new one"):
        rl.predictive([9, 10, 12, 11], "normal").mean = 12
    model.correlation[0, 1] = 0.5
    with pytest.raises(rl.InputError, match="symmetric"):
        rl.form(model)
    model.correlation[0, 1] = 0.3
    assert rl.form(model).beta == beta


def test_the_callers_own_arrays_may_be_reused():
    c, correlation = np.array([1.0, 1.2]), pair(0.3)
    model = made(correlation, c=c)
    c *= 2
    correlation[:] = np.eye(2)
    assert rl.form(model).beta == approx(rl.form(made(pair(0.3), c=[1.0, 1.2])).beta)


def test_labelled_correlations_follow_their_variables():
    table = pd.DataFrame([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], index=[*"RSc"], columns=[*"RSc"])
    model = made(table, c=rl.Normal(1, std=0.1))
    beta = rl.form(model).beta
    model.variables["R"] = model.variables.pop("R")
    assert rl.form(model).beta == approx(beta)


def test_a_fuzzy_number_takes_an_edit():
    number = rl.Triangular(10, 2, 4)
    number.m = 20
    assert number.cut(0.5) == (19, 22)
