"""A frame with random strengths and a random load."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy.special import ndtri

from ...errors import ConvergenceError, InputError, _finite
from ...probability.sampling.conditional import normal_mean
from ...probability.sampling.samplers import checked_cov
from ...probability.variables.families import Variable, as_variable
from ...probability.variables.nataf import square_root
from .frame import Frame, Margin, State

_MOST_SAMPLES = 2**19


class FrameModel:
    """A frame, its total sideways `load`, and the strengths of its members, each a random variable.

    `beam` and `column` are plastic moments, and `shear` is the columns' brittle strength. Each is one variable that
    every such member draws from, or a sweep with a case for each member. Leave one out, and that failure cannot occur.
    `correlation` is one number for every pair of strengths (in normal space). The load pushes one way only.
    """

    def __init__(
        self,
        frame: Frame,
        load: Any,
        *,
        beam: Any = None,
        column: Any = None,
        shear: Any = None,
        correlation: float = 0.0,
    ) -> None:
        if not isinstance(frame, Frame):
            raise InputError(f"expected a Frame, not {frame!r}")
        if column is None and shear is None:
            raise InputError("the frame cannot collapse unless its columns can fail: give column= or shear=")
        if np.ndim(correlation := _finite("correlation", correlation)) or not 0 <= correlation <= 1:
            raise InputError("correlation must be one number between 0 and 1")
        self.frame, self.load = frame, as_variable(load, "load", sweep=False)
        self.beam, self.column, self.shear = beam, column, shear
        ends = frame._strength_of[: frame._hinges].reshape(-1, 2)
        places = {"beam": np.delete(ends, frame.columns, axis=0), "column": ends[frame.columns]}
        places["shear"] = frame._strength_of[frame._hinges :, None]
        self._strengths: dict[int, Variable] = {}
        for kind, members in places.items():
            if (given := getattr(self, kind)) is not None:
                variable = as_variable(given, kind)
                if variable._shape not in ((), (len(members),)) or np.any(variable.mean <= 0):
                    raise InputError(f"{kind} must be one variable, or a sweep of {len(members)}, with a positive mean")
                for i, own in enumerate(members):
                    self._strengths |= dict.fromkeys(own.tolist(), variable._mapped(lambda array, i=i: array[i]))
        self._random = np.array(list(self._strengths))
        self._fallible = np.isin(frame._strength_of, self._random)
        n, moments = len(self._random), np.zeros((2, len(frame._names)))
        self._mixing = square_root(np.where(np.eye(n), 1, correlation))
        for i, variable in (self._strengths | {-1: self.load}).items():
            moments[:, i] = variable.mean, variable.std
        if not np.isfinite(moments).all():
            raise InputError("the load and the strengths need finite means and standard deviations")
        self._means, self._spreads = moments[0], np.zeros((len(frame._names), n + 1))
        self._spreads[self._random, :n], self._spreads[-1, n] = (
            moments[1, self._random, None] * self._mixing,
            self.load.std,
        )

    def indices(self, margins: Iterable[Margin]) -> tuple[np.ndarray, np.ndarray]:
        """The margins' second-moment indices and correlations, ready for `series_pf`. Exact if all is normal."""
        margins, names = list(margins), self.frame._names
        if unknown := {name for m in margins for name in m.terms} - {"P", *(names[i] for i in self._random)}:
            raise InputError(f"this model gives no strength for {', '.join(sorted(unknown))}")
        rows = np.array([[margin.terms.get(name, 0) for name in names] for margin in margins])
        spreads = rows @ self._spreads
        alpha = spreads / np.linalg.norm(spreads, axis=1, keepdims=True)
        return self._betas(rows), np.clip(alpha @ alpha.T, -1, 1)

    def _betas(self, rows: np.ndarray) -> np.ndarray:
        return rows @ self._means / np.linalg.norm(rows @ self._spreads, axis=1)

    def _sample(self, u: np.ndarray) -> np.ndarray:
        """All the strengths, (variable, point), and a last row of zeros in the load's place."""
        x = np.zeros((len(self._means), u.shape[1]))
        for (i, variable), z in zip(self._strengths.items(), self._mixing @ u):
            x[i] = np.maximum(variable._from_normal(z), 1e-9 * variable.mean)  # a normal strength can be negative
        return x

    def _next_failures(self, state: State, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sites that could fail next, and the load (site, point) at which each would."""
        sites = np.flatnonzero(state.loaded & self._fallible)
        forces = state.forces[sites] / state.forces[sites, -1:]
        strengths = x[self.frame._strength_of[sites]] / abs(state.forces[sites, -1:])
        return sites, strengths - forces @ x[state.variables]

    def _stable_load(self, state: State, x: np.ndarray) -> np.ndarray:
        """The greatest load that the damaged frame carries with no further failure, for each point."""
        load = self._next_failures(state, x)[1].min(axis=0, initial=1e300)
        if len(state.variables) == 1:
            return load
        # The hinges' moments alone may overstress some site. Scaled down, the forces are still in equilibrium.
        sites = np.flatnonzero(state.intact & self._fallible)
        forces = state.forces[sites] @ np.vstack([x[state.variables[:-1]], load])
        return load / (abs(forces) / x[self.frame._strength_of[sites]]).max(axis=0, initial=1)

    def _mean(self, f: Callable[[np.ndarray], np.ndarray], cov: float, seed: Any, most: int = _MOST_SAMPLES) -> Any:
        hints = -self._mixing  # one weak member at a time
        return normal_mean(lambda u: f(self._sample(u)), hints, checked_cov(cov), np.random.default_rng(seed), most)

    def _estimate(self, f: Callable[[np.ndarray], np.ndarray], cov: float, seed: Any) -> tuple[dict[str, Any], Any]:
        """The fields of a SamplingResult for the mean of f's first row, and the means of all its rows."""
        mean = self._mean(f, cov, seed)
        pf, error = min(float(mean.value[0]), 1.0), float(mean.error[0])
        if not 0 < pf or not error <= cov * pf:
            raise ConvergenceError(f"{mean.n:,} frames gave Pf = {pf:.1e} ± {error:.0e}, not the c.o.v. asked for")
        interval = max(pf - 2.04 * error, 0), min(pf + 2.04 * error, 1)
        fields = {"pf": pf, "beta": float(-ndtri(pf)), "std_error": error, "interval": interval}
        return fields | {"n": mean.n, "evaluations": mean.evaluations}, mean.value
