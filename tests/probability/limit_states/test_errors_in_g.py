"""An error that g raises is an undefined point: harmless where no probability lies, and raised where it does."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import interp1d
from scipy.optimize import newton

import relib as rl

RS = {"R": rl.LogNormal(10, cov=0.1), "S": rl.Gumbel(5, std=1)}
PF = rl.load_resistance_pf(RS["R"], RS["S"])
SAMPLERS = [partial(rl.importance_sampling, cov=0.05), partial(rl.failure_probability, cov=0.05), rl.monte_carlo]


class OffTheTable(Exception):
    def __init__(self, low, high):
        super().__init__(f"the table runs from {low} to {high}")


def within(low, high):
    def g(R, S):
        if np.any((S < low) | (S > high)):
            raise OffTheTable(low, high)
        return R - S

    return g


def scalar_lookup(R, S):
    return R - {True: S}[2 < S < 20]


TABLE = interp1d([0, 20], [0, 20])
REMOTE = {"interp1d": lambda R, S: R - TABLE(S), "own error": within(2, 20), "scalar code": scalar_lookup}


@pytest.mark.parametrize("name", REMOTE)
@pytest.mark.parametrize("method", SAMPLERS)
def test_a_sampler_passes_over_remote_errors(name, method):
    result = method(rl.Model(REMOTE[name], RS))
    assert result.pf == approx(PF, abs=4 * result.std_error)


@pytest.mark.parametrize("name", REMOTE)
@pytest.mark.parametrize("method", [rl.fosm, rl.form, rl.sorm])
def test_remote_errors_leave_an_index_as_it_is(name, method):
    result = method(rl.Model(REMOTE[name], RS))
    assert result.beta == approx(method(rl.Model(lambda R, S: R - S, RS)).beta) and not result.doubts


@pytest.mark.parametrize("vectorized", [None, True, False])
@pytest.mark.parametrize("method", SAMPLERS[:2])
def test_an_error_counts_as_nan_would(vectorized, method):
    raising = method(rl.Model(within(2, 15), RS, vectorized=vectorized))
    with_nan = method(rl.Model(lambda R, S: np.where((S < 2) | (S > 15), np.nan, R - S), RS, vectorized=vectorized))
    assert (raising.pf, raising.undefined) == (with_nan.pf, with_nan.undefined) and raising.undefined
    assert "the table runs from 2 to 15" in raising.doubts[0]


def test_a_step_of_the_search_may_overshoot_into_errors():
    def g(x):
        if x > 4:
            raise RuntimeError("the solver diverged")
        return 20 - np.exp(x)

    assert rl.form(rl.Model(g, {"x": rl.Normal(0, std=1)})).beta == approx(np.log(20), abs=1e-4)


def test_a_few_errors_do_not_cost_the_speed_of_arrays():
    calls = []

    def g(R, S):
        calls.append(None)
        return within(0, 14)(R, S)

    result = rl.monte_carlo(rl.Model(g, RS), 10**6)
    assert result.undefined and len(calls) < 2000


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_errors_on_workers(pool):
    def g(R, S):
        class Local(Exception):  # pickle cannot send this back
            pass

        if np.any(S > 15):
            raise Local
        return R - S

    with pool(1) as workers:
        shared = rl.importance_sampling(rl.Model(g, RS), 0.1, executor=workers)
    assert shared.pf == rl.importance_sampling(rl.Model(g, RS), 0.1).pf


@pytest.mark.parametrize("low, high", [(0, 8), (6, 20)], ids=["before the design point", "at the medians"])
@pytest.mark.parametrize("method", [rl.form, rl.sorm, *SAMPLERS])
def test_an_error_where_probability_lies_reaches_the_user(low, high, method):
    with pytest.raises(OffTheTable):
        method(rl.Model(within(low, high), RS))


@pytest.mark.parametrize("method", [rl.fosm, rl.form, *SAMPLERS])
def test_a_fault_in_g_is_raised_without_a_long_run(method):
    calls = []

    def g(R, S):
        calls.append(None)
        return R - s  # noqa: F821

    with pytest.raises(NameError):
        method(rl.Model(g, RS))
    assert len(calls) < 100


def test_remote_errors_are_not_blamed_for_a_g_that_never_fails():
    with pytest.raises(rl.ConvergenceError, match="no failure point"):
        rl.form(rl.Model(lambda R, S: R + TABLE(S), RS))


def test_code_that_insists_on_arrays():
    def g(R, S):
        assert R.ndim == 1
        return R - S

    assert rl.form(rl.Model(g, RS)).beta == approx(rl.form(rl.Model(lambda R, S: R - S, RS)).beta)


def with_a_solver(R, S):
    return R - newton(lambda x: x**3 + x - S**3 - S, 0 * S + 5.0, tol=1e-4)


@pytest.mark.parametrize("method", [rl.form, partial(rl.monte_carlo, n=500)])
def test_a_solvers_tolerance_brings_advice_that_works(method):
    variables = RS | {"R": rl.LogNormal(6, cov=0.1)}
    with pytest.warns(UserWarning, match="vectorized=True"):
        slow = method(rl.Model(with_a_solver, variables))
    assert method(rl.Model(with_a_solver, variables, vectorized=True)).beta == approx(slow.beta, abs=1e-3)
