"""What must not matter to a sampler: workers, sweeps, the order of variables, units, and the form of g."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from distributed import Client, LocalCluster
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import relib as rl

METHODS = [
    partial(rl.monte_carlo, n=20_000),
    partial(rl.importance_sampling, cov=0.05),
    partial(rl.failure_probability, cov=0.05),
]
each_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.func.__name__)
few = settings(max_examples=6)
seeds = st.integers(0, 2**32)
strengths = st.floats(9, 11)


def g(R, D, L):
    return R - D - L


def variables(strength=10.0, unit=1.0):
    return {
        "R": rl.LogNormal(unit * np.asarray(strength), cov=0.1),
        "D": rl.Normal(2 * unit, cov=0.1),
        "L": rl.Gumbel(4 * unit, cov=0.25),
    }


def summary(result):
    return result.pf, result.std_error, result.interval, result.n, result.doubts


@each_method
@few
@given(seed=seeds, workers=st.integers(1, 4))
def test_the_number_of_threads(method, seed, workers):
    model = rl.Model(g, variables())
    with ThreadPoolExecutor(workers) as threads:
        assert summary(method(model, seed=seed, executor=threads)) == summary(method(model, seed=seed))


def answers(executor, methods=METHODS):
    model = rl.Model(lambda R, D, L: R - D - L, variables())
    return [summary(method(model, seed=3, executor=executor)) for method in methods]


def test_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert answers(processes) == answers(None)


def test_a_dask_cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        assert answers(client.get_executor(), METHODS[:2]) == answers(None, METHODS[:2])


@each_method
@few
@given(seed=seeds, means=st.lists(strengths, min_size=2, max_size=3))
def test_a_sweep_is_its_single_runs_on_one_generator(method, seed, means):
    sweep, rng = method(rl.Model(g, variables(means)), seed=seed), np.random.default_rng(seed)
    singles = [method(rl.Model(g, variables(mean)), seed=rng) for mean in means]
    assert sweep.pf == approx([single.pf for single in singles])
    assert sweep.std_error == approx([single.std_error for single in singles])
    assert np.transpose(sweep.interval) == approx(np.array([single.interval for single in singles]))
    assert sweep.evaluations == sum(single.evaluations for single in singles)


@each_method
def test_like_cases_of_a_sweep_get_their_own_points(method):
    assert len(set(method(rl.Model(g, variables([10] * 4))).pf)) > 1


@each_method
@few
@given(seed=seeds, order=st.permutations("RDL"), strength=strengths)
def test_the_order_of_the_variables(method, seed, order, strength):
    named = variables(strength)
    first = method(rl.Model(g, named), seed=seed)
    second = method(rl.Model(g, {name: named[name] for name in order}), seed=seed)
    assert abs(first.pf - second.pf) < 4.5 * np.hypot(first.std_error, second.std_error)


@each_method
@few
@given(seed=seeds, power=st.integers(-12, 12))
def test_units(method, seed, power):
    scaled = method(rl.Model(g, variables(unit=10.0**power)), seed=seed)
    assert scaled.pf == approx(method(rl.Model(g, variables()), seed=seed).pf, rel=1e-6)


@each_method
def test_scalar_code_that_mixes_points(method):
    scalar = rl.Model(lambda R, D, L: R - np.sum([D, L]), variables())
    assert method(scalar).pf == approx(method(rl.Model(g, variables())).pf, rel=1e-6)


@each_method
@pytest.mark.parametrize("strength", [10, [9, 10]])
def test_results_pickle(method, strength):
    result = method(rl.Model(g, variables(strength)))
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result) and np.array_equal(copy.interval, result.interval)
