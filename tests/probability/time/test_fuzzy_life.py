import numpy as np
import pytest
from pytest import approx

import relib as rl

LOAD = rl.GaussianLoad(9, 2, rate=5)
YEARS = np.linspace(0, 100, 201)


@pytest.mark.parametrize("start, slope", [(9, 0), (13, 0), (30, -40)])
def test_rices_rate_matches_simulated_paths(start, slope):
    t, paths = LOAD.paths(1 if slope else 20, 2000, seed=1)
    above = paths > start + slope * t
    counted = (above[:, 1:] & ~above[:, :-1]).sum(axis=1).mean()
    assert counted == approx(np.trapezoid(LOAD.crossing_rate(start + slope * t, slope), t), rel=0.025)
    assert paths.std() == approx(2, rel=0.02)


def test_first_passage_matches_simulated_paths():
    t, paths = LOAD.paths(20, 2000, seed=2)
    barrier = 17 - 0.1 * t
    seen = (paths > barrier).any(axis=1).mean()
    poisson, bound, double = (rl.first_passage_pf(LOAD, t, barrier, m)[-1] for m in ("poisson", "bound", "two_sided"))
    assert poisson == approx(seen, abs=0.03) and seen < bound == approx(double / 2)


@pytest.mark.parametrize("method", ["poisson", "bound", "two_sided"])
@pytest.mark.parametrize("barrier", [10.0, -50.0, 30 - YEARS])
def test_a_probability_never_passes_one(method, barrier):
    pf = rl.first_passage_pf(LOAD, YEARS, barrier, method)
    assert pf.max() == approx(1) and (pf <= 1).all() and (np.diff(pf) >= 0).all()


def test_the_extension_principle_looks_inside_the_cuts():
    x = rl.Triangular(0.9, 0.9, 0.1)
    assert rl.extend(lambda x: x * (1 - x), {"x": x}).cut(0) == approx((0, 0.25), abs=1e-10)
    assert rl.extend(lambda x: x - x, {"x": x}).cut(0) == (0, 0)
    valley = rl.extend(lambda x, y: (x - 0.3) ** 2 + 20 * (x - y - 0.1) ** 2, {"x": x, "y": x}, levels=2)
    assert valley.cut(0)[0] == approx(0, abs=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_cuts_are_nested_and_match_a_fine_grid(seed):
    a, b, c = np.random.default_rng(seed).uniform(1, 4, 3)

    def f(x, y):
        return np.sin(a * x) * np.cos(b * y) + x * y / c

    x, y = rl.Triangular(0, 1, 2), rl.Triangular(1, 2, 0.5)
    fuzzy, levels = rl.extend(f, {"x": x, "y": y}), [0, 0.13, 0.5, 0.77, 1]
    cuts = np.array([fuzzy.cut(level) for level in levels])
    assert (np.diff(cuts[:, 0]) >= 0).all() and (np.diff(cuts[:, 1]) <= 0).all()
    for level, cut in zip(levels, cuts):
        grid = f(np.linspace(*x.cut(level), 600)[:, None], np.linspace(*y.cut(level), 600))
        assert cut == approx([grid.min(), grid.max()], abs=1e-3)


def fuzzy_life(spread):
    pf = rl.extend(lambda rate: rate[:, None] * YEARS, {"rate": rl.Triangular(2e-4, spread, spread)})
    return rl.service_life(YEARS, pf, 0.01)


def test_zero_spreads_give_the_crisp_life():
    assert fuzzy_life(0).cut(0) == approx([rl.service_life(YEARS, 2e-4 * YEARS, 0.01)] * 2) == [50, 50]


def test_a_life_past_the_horizon_is_not_a_number():
    life = fuzzy_life(1.5e-4)
    assert life.cut(0.75) == approx((0.01 / 2.375e-4, 0.01 / 1.625e-4))
    assert life.cut(0)[1] == rl.service_life(YEARS, 1e-5 * YEARS, 0.01) == rl.MoreThan(100)
    assert f"{life.cut(0)[1]:.1f}" == "more than 100" and "more than 100" in repr(life)
    with pytest.raises(TypeError):
        float(life.cut(0)[1])


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: rl.Triangular(1, -0.1, 0.1), "left spread"),
        (lambda: rl.Triangular(1, 1, 1).cut(1.1), "between 0 and 1"),
        (lambda: fuzzy_life(0).cut(-0.1), "between 0 and 1"),
        (lambda: rl.extend(lambda x: np.log(x), {"x": rl.Triangular(1, 2, 1)}), "undefined"),
        (lambda: rl.first_passage_pf(LOAD, [1, 0], 10), "increasing"),
        (lambda: rl.service_life(YEARS, YEARS / 100, 2), "below 1"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(rl.InputError, match=cause):
        make()
