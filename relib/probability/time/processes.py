"""Loads that change at the events of a Poisson process, and their maximum over a lifetime."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from tqdm import tqdm

from ...errors import InputError, _choice, _count, _scalar
from ..variables.families import Variable, as_variable
from ..variables.laws import StandardGumbel

_HISTORIES = 2**13  # simulated side by side, one event at a time


class PulseProcess:
    """A load that takes a new, independent `size` at `rate` events a year on average, and holds it until the next."""

    def __init__(self, rate: float, size: Any) -> None:
        self.rate, self.size = _scalar("rate", rate), as_variable(size, "size", sweep=False)

    def history(self, years: float, seed: Any = 0) -> tuple[np.ndarray, np.ndarray]:
        """One history: the times of its events, and their sizes. A pulse's first is at time 0."""
        rng = np.random.default_rng(seed)
        times = np.sort(rng.uniform(0, years, rng.poisson(self.rate * _scalar("years", years))))
        times = times if isinstance(self, ShockProcess) else np.append(0, times)
        return times, self.size.sample(len(times), rng)


class ShockProcess(PulseProcess):
    """A load that strikes with an independent `size` at `rate` events a year on average, and is zero in between."""

    def maximum(self, years: float) -> Variable:
        """The exact law of the largest shock: F(x) = exp(−rate·years·P(size > x)) for x ≥ 0 (compound Poisson)."""
        return _LargestShock(self.size, self.rate * _scalar("years", years))


class _LargestShock(Variable):
    _law = StandardGumbel()

    def __init__(self, size: Variable, events: float) -> None:
        self._size, self._events = size, events
        u = np.linspace(-8, 8, 16001)
        x, weights = self._from_normal(u), np.exp(-(u**2) / 2)
        self.mean = np.average(x, weights=weights)
        self.std = np.sqrt(np.average((x - self.mean) ** 2, weights=weights))

    def _value(self, y: Any) -> Any:
        share = np.exp(-y) / self._events
        return np.where(share < 1, np.maximum(self._size.isf(np.minimum(share, 1)), 0), 0)[()]

    def _reduced(self, x: Any) -> Any:
        return np.where(x < 0, -np.inf, -np.log(self._events * self._size.sf(x)))

    def _slope(self, x: Any) -> Any:
        return self._size.pdf(x) / self._size.sf(x)


def lifetime_maximum(
    effect: Callable[..., Any],
    processes: Mapping[str, PulseProcess],
    years: float,
    n: int = 10_000,
    seed: Any = 0,
    *,
    watch: Collection[str] | None = None,
) -> np.ndarray:
    """The largest `effect(**loads)` in each of n simulated lifetimes. Memory does not grow with the number of events.

    `effect` gets one array for each process, and may return several effects stacked on leading axes.
    If it peaks only at the events of some processes, as an inertia force does at earthquakes, name those in `watch`:
    the other pulses are then drawn only when they are needed, which is as exact and far faster.
    """
    years, n, rng = _scalar("years", years), _count("n", n), np.random.default_rng(seed)
    if not processes or not all(isinstance(process, PulseProcess) for process in processes.values()):
        raise InputError("processes must be a dictionary from names to PulseProcess or ShockProcess")
    names = [watch] if isinstance(watch, str) else watch or processes
    watched = list(dict.fromkeys(_choice("watch", name, processes) for name in names))
    if unseen := [k for k, process in processes.items() if isinstance(process, ShockProcess) and k not in watched]:
        raise InputError(f"watch leaves out {unseen[0]}, whose shocks would then never be seen")
    sizes = [min(_HISTORIES, n - done) for done in range(0, n, _HISTORIES)]
    parts = [_maxima(effect, processes, watched, years, size, rng) for size in tqdm(sizes, delay=5, leave=False)]
    if np.isnan(maxima := np.concatenate(parts, axis=-1)).any():
        raise InputError("the effect is undefined (NaN) for some loads")
    return maxima


def _maxima(
    effect: Callable[..., Any],
    processes: Mapping[str, PulseProcess],
    watched: list[str],
    years: float,
    n: int,
    rng: np.random.Generator,
) -> np.ndarray:
    shocks = [name for name, process in processes.items() if isinstance(process, ShockProcess)]
    loads = {name: np.zeros(n) if name in shocks else p.size.sample(n, rng) for name, p in processes.items()}
    rates = np.cumsum([processes[name].rate for name in watched])
    largest, time = np.array(effect(**loads), dtype=float), np.zeros(n)
    if largest.shape[-1:] != (n,):
        raise InputError("the effect must return one value for each history, along its last axis")
    while True:
        gap = rng.standard_exponential(n) / rates[-1]
        time += gap
        if not (running := time <= years).any():
            return largest
        which = np.searchsorted(rates, rates[-1] * rng.random(n)) if len(watched) > 1 else np.zeros(n, int)
        for name, process in processes.items():
            new = which == watched.index(name) if name in watched else rng.standard_exponential(n) < process.rate * gap
            loads[name] = np.zeros(n) if name in shocks else loads[name].copy()
            loads[name][new] = process.size.sample(int(new.sum()), rng)
        np.maximum(largest, effect(**loads), out=largest, where=running)
