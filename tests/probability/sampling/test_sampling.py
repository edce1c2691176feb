import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from distributed import Client, LocalCluster
from pytest import approx
from scipy.special import ndtr

import relib as rl
from benchmarks.problems import CLOSED_FORM, PUBLIC, vector_model

PROBLEMS = PUBLIC | CLOSED_FORM


@pytest.mark.parametrize("name", PROBLEMS)
def test_failure_probability_is_within_8_percent(name):
    model, pf = PROBLEMS[name]
    result = rl.failure_probability(model, cov=0.02)
    assert result.pf == approx(pf, rel=0.08, abs=0)
    assert result.std_error <= 0.02 * result.pf


@pytest.mark.parametrize("method", [rl.importance_sampling, rl.failure_probability])
def test_the_tail_holds_below_1e_15(method):
    R, S = rl.LogNormal(40, cov=0.1), rl.Normal(10, std=2)
    pf = rl.load_resistance_pf(R, S)
    assert pf < 1e-15
    assert method(rl.Model(lambda R, S: R - S, {"R": R, "S": S})).pf == approx(pf, rel=0.07, abs=0)


@pytest.mark.parametrize("method", [partial(rl.monte_carlo, n=20_000), rl.importance_sampling, rl.failure_probability])
def test_intervals_hold_the_truth(method):
    model, pf = PUBLIC["RP22"]
    held = [low <= pf <= high for low, high in (method(model, seed=seed).interval for seed in range(100))]
    assert 88 <= sum(held) <= 100


def test_a_short_budget_is_reported():
    model, _ = PUBLIC["RP8"]
    with pytest.warns(UserWarning, match="budget"):
        result = rl.failure_probability(model, cov=0.001, max_evaluations=40_000)
    assert result.evaluations <= 40_000 and "budget" in repr(result)
    with pytest.raises(rl.ConvergenceError, match="budget"):
        rl.failure_probability(model, max_evaluations=50)


def test_evaluations_are_counted_truly():
    calls = []
    model = rl.Model(lambda x: calls.append(np.size(x)) or 4 - x, {"x": rl.Normal(0, std=1)})
    assert rl.failure_probability(model).evaluations == sum(calls)


def test_memory_does_not_grow_with_n():
    tracemalloc.start()
    result = rl.monte_carlo(vector_model(lambda x: 3 - x[0], 2), n=2 * 10**7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6 and result.pf == approx(ndtr(-3), rel=0.03)


def answers(executor):
    model = rl.Model(lambda R, S: R - S, {"R": rl.LogNormal(10, cov=0.1), "S": rl.Gumbel(5, std=1)})
    methods = [partial(rl.monte_carlo, n=50_000), rl.importance_sampling]
    methods += [partial(rl.failure_probability, cov=0.1)] * (not hasattr(executor, "_client"))
    return [method(model, seed=3, executor=executor).pf for method in methods]


@pytest.mark.parametrize("workers", [1, 3])
def test_threads_and_processes_change_nothing(workers):
    with ThreadPoolExecutor(workers) as threads:
        assert answers(threads) == answers(None)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as processes:
        assert answers(processes) == answers(None)


def test_a_dask_cluster_changes_nothing():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        assert answers(client.get_executor()) == answers(None)[:2]
