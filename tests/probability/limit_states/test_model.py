import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import relib as rl

VARIABLES = {"R": rl.Normal(10, std=1), "D": rl.Normal(3, std=0.5), "L": rl.Normal(2, std=1)}
CORRELATION = pd.DataFrame([[1, 0.8, 0], [0.8, 1, 0], [0, 0, 1]], index=list("DLR"), columns=list("DLR"))
STRENGTHS, LOADS = pd.Series({"north": 10.0, "south": 12.0}), pd.Series({"south": 5.0, "north": 4.0})


def g(R, D, L):
    return R - D - L


@pytest.mark.parametrize("correlation", [CORRELATION, CORRELATION[list("RLD")], CORRELATION.reset_index(drop=True)])
@pytest.mark.parametrize("variables", [VARIABLES, pd.Series(VARIABLES)[list("LRD")]])
def test_a_labelled_correlation_is_read_by_its_labels(variables, correlation):
    assert rl.form(rl.Model(g, variables, correlation)).pf == approx(2.098e-3, rel=3e-4)


@pytest.mark.parametrize(
    "correlation, cause",
    [
        (CORRELATION.loc[["D", "L"], ["D", "L"]], "needs each of"),
        (CORRELATION.rename(index=str.lower, columns=str.lower), "needs each of"),
        (np.ma.masked_equal(CORRELATION.to_numpy(), 0.8), "masked"),
    ],
)
def test_a_correlation_that_cannot_be_aligned_is_refused(correlation, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.Model(g, VARIABLES, correlation)


@pytest.mark.parametrize("R", [rl.Normal(STRENGTHS, std=1), stats.norm(STRENGTHS, 1)])
@pytest.mark.parametrize("load", [lambda means: rl.Normal(means, std=1e-6), lambda means: means])
def test_a_sweep_pairs_series_only_if_their_labels_agree(R, load):
    with pytest.raises(rl.InputError, match="different orders"):
        rl.Model(lambda R, S: R - S, {"R": R, "S": load(LOADS)})
    aligned = rl.Model(lambda R, S: R - S, {"R": R, "S": load(LOADS.reindex(STRENGTHS.index))})
    assert rl.form(aligned).beta == approx([6, 7])


def test_a_masked_constant_is_refused():
    with pytest.raises(rl.InputError, match="L has masked values"):
        rl.Model(g, VARIABLES | {"L": np.ma.masked_equal([2, -999], -999)})


def test_a_scipy_distribution_with_one_open_end():
    model = rl.Model(lambda R, S: R - S, {"R": stats.truncnorm(-5, np.inf, 10, 2), "S": rl.Normal(3, std=1)})
    assert rl.sorm(model).pf == approx(8.723e-4, rel=1e-3)


def test_alpha_of_correlated_variables_is_the_gradient_in_their_own_images():
    result = rl.form(rl.Model(g, VARIABLES, CORRELATION))
    assert result.alpha == approx({"R": 1 / 1.5, "D": -0.5 / 1.5, "L": -1 / 1.5}, abs=1e-6)
    assert result.design_point == approx({"R": 10 - 5 / 3.05, "D": 3 + 5 * 0.65 / 3.05, "L": 2 + 5 * 1.4 / 3.05})


@pytest.mark.parametrize("n", [3, np.int64(3)])
def test_an_integer_constant_stays_one(n):
    model = rl.Model(lambda R, n: sum(R for _ in range(n)) - 21, {"R": rl.Normal(10, std=1), "n": n})
    result = rl.form(model)
    assert result.beta == pytest.approx(3) == rl.fosm(model).beta and result.design_point["n"] == 3


@pytest.mark.parametrize("family", [rl.Normal, rl.LogNormal, rl.Gumbel])
def test_a_smooth_random_field_may_have_a_nearly_singular_matrix(family):
    places = np.linspace(0, 10, 40)
    pearson = np.exp(-(((places[:, None] - places) / 3) ** 2))
    model = rl.Model(lambda **x: sum(x.values()) / 40 - 7, {f"x{i}": family(10, std=1.5) for i in range(40)}, pearson)
    result = rl.form(model)
    alpha = np.array(list(result.alpha.values()))
    assert alpha == pytest.approx(alpha[::-1], abs=1e-3) and not result.doubts
    if family is rl.Normal:
        assert result.beta == pytest.approx(3 / (1.5 * np.sqrt(pearson.mean())), abs=1e-5)
    if family is rl.LogNormal:
        assert model.normal_correlation == pytest.approx(np.log1p(pearson * 0.15**2) / np.log1p(0.15**2), abs=1e-4)
