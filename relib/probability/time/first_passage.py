"""A stationary Gaussian load, and the probability that it has crossed a moving barrier."""

from typing import Any

import numpy as np
from scipy.fft import irfft, next_fast_len
from scipy.integrate import cumulative_trapezoid
from scipy.special import log_ndtr, ndtr

from ...errors import InputError, _choice, _count, _finite, _positive, _scalar
from ..variables.laws import StandardNormal


class GaussianLoad:
    """A stationary Gaussian process that rises through its mean `rate` times in a unit of time, on average."""

    def __init__(self, mean: Any, std: Any, rate: float) -> None:
        self.mean, self.std, self.rate = _finite("mean", mean), _positive("std", std), _scalar("rate", rate)

    def crossing_rate(self, barrier: Any, slope: Any = 0.0) -> Any:
        """Rice's (1944) mean rate of upcrossings of a `barrier` that rises by `slope` in a unit of time.

        For a level barrier it is rate·exp(−b²/2), with b = (barrier − mean)/std.
        """
        height = (_finite("barrier", barrier) - self.mean) / self.std
        retreat = _finite("slope", slope) / (2 * np.pi * self.rate * self.std)  # in deviations of the load's speed
        closing = StandardNormal().pdf(retreat) - retreat * ndtr(-retreat)
        return self.rate * np.exp(-(height**2) / 2) * np.sqrt(2 * np.pi) * closing

    def paths(self, duration: float, n: int, seed: Any = 0, *, points_per_cycle: int = 32) -> tuple[Any, np.ndarray]:
        """Times, and n paths along them, by the spectral method (Shinozuka and Jan 1972) with Gaussian amplitudes.

        The spectrum is flat from zero to √3·rate, which gives that crossing rate.
        """
        cycles, n = self.rate * _scalar("duration", duration), _count("n", n)
        steps = int(np.ceil(cycles * _count("points_per_cycle", points_per_cycle, 4)))
        size = next_fast_len(int(steps * (1 + 30 / cycles)) + 1, real=True)  # padded: the transform is periodic
        if n * size > 2e8:
            raise InputError(f"{n} paths of {size:,} points are too many to hold: draw them in batches, by seed")
        top = np.sqrt(3) * cycles * size / steps
        power = np.clip(top - np.arange(np.ceil(top + 0.5)) + 0.5, 0, 1)  # each line's share of the band
        amplitudes = np.random.default_rng(seed).standard_normal((n, len(power), 2)) @ [1, 1j]
        amplitudes[:, 0] *= np.sqrt(2)
        waves = irfft(amplitudes * np.sqrt(power / top), size)[:, : steps + 1] * size / 2
        return np.linspace(0, duration, steps + 1), self.mean + self.std * waves


def checked_times(times: Any) -> np.ndarray:
    times = _finite("times", times)
    if np.ndim(times) != 1 or len(times) < 2 or (np.diff(times) <= 0).any():
        raise InputError("times must be a list of two or more increasing numbers")
    return times


def first_passage_pf(load: GaussianLoad, times: Any, barrier: Any, method: str = "poisson") -> np.ndarray:
    """The probability of having crossed `barrier` by each of `times`, which run along its last axis.

    With N the expected number of upcrossings and P0 the chance of starting above the barrier:
    "poisson" is the estimate 1 − (1 − P0)·exp(−N); "bound" is the upper bound P0 + N; and "two_sided" is twice
    that (Furuta, Shiraishi and Ozaki, eq. 8). A bound that passes 1 says nothing, and is given as 1.
    """
    times, barrier = checked_times(times), _finite("barrier", barrier)
    if np.shape(barrier)[-1:] not in ((), times.shape):
        raise InputError(f"the barrier needs one value for each of the {len(times)} times, along its last axis")
    barrier = barrier + 0 * times
    height = (barrier - load.mean) / load.std
    crossings = cumulative_trapezoid(
        load.crossing_rate(barrier, np.gradient(barrier, times, axis=-1)), times, initial=0
    )
    if _choice("method", method, ("poisson", "bound", "two_sided")) == "poisson":
        # Being above the barrier now is a first passage too, and a barrier below the mean is seldom crossed upwards.
        estimate = -np.expm1(log_ndtr(height[..., :1]) - crossings)
        return np.maximum.accumulate(np.maximum(estimate, ndtr(-height)), axis=-1)
    bound = np.maximum.accumulate(np.maximum(ndtr(-height[..., :1]) + crossings, ndtr(-height)), axis=-1)
    return np.minimum(bound * (2 if method == "two_sided" else 1), 1)
