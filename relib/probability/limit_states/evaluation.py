"""Calling the user's limit state: vectorised if it can be, on an executor if one is given, and counted."""

import pickle
import time
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cache
from typing import Any, Self

import cloudpickle
import numpy as np

from ...errors import InputError
from .model import Model

_TASKS = 32  # a batch is always cut the same way, so that results cannot depend on the number of workers
_QUIET_SECONDS = 3
_TRIAL = np.array([[0.0], [1], [0], [-1]])  # the origin alone, and then between two other points


class OutOfBudget(Exception):
    """The next batch would pass `max_evaluations`."""


class LimitState:
    """g as a function of points in standard normal space, for one analysis: use it in a `with` block."""

    def __init__(self, model: Model, executor: Executor | None = None, budget: float = np.inf) -> None:
        if not isinstance(model, Model):
            raise InputError(f"expected a relib.Model, not {model!r}")
        self.model, self.executor, self.budget = model, executor, budget
        self.dimension = len(model._random)
        self.evaluations = 0
        self.planned: int | None = None
        self._vectorised: bool | None = None
        self._origin = np.empty(0)
        self._pickled = cloudpickle.dumps(model.g) if executor else b""  # plain pickle refuses lambdas
        self._start = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        self._quiet = np.errstate(all="ignore")  # NaN and overflow are expected, and dealt with
        self._quiet.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._quiet.__exit__(None, None, None)
        if self._bar is not None:
            self._bar.close()

    def __call__(self, u: np.ndarray, cases: Any = None) -> np.ndarray:
        """g at u, of shape (variable, ..., case). NaN where g is undefined."""
        model = self.model if cases is None else self.model._cases(cases)
        return self.at(model._physical(u), u.size // len(u)).reshape(u.shape[1:])

    def at_origin(self) -> np.ndarray:
        """g at the medians, for each case. The test for arrays has already found it for a lone case."""
        if self._vectorised is None:
            self._vectorised = self._takes_arrays()
        if self._vectorised and self.model._size == 1:
            return self._origin
        return self(np.zeros((self.dimension, self.model._size)))

    def at(self, x: dict[str, Any], size: int) -> np.ndarray:
        """g at `size` points, given as flat arrays by name."""
        if self._vectorised is None:
            self._vectorised = self._takes_arrays()
        if self.evaluations + size > self.budget:
            raise OutOfBudget
        if size == 0:
            return np.empty(0)
        if len(x) > len(self.model._arguments):
            x = {name: x[name] for name in self.model._arguments}
        if self.executor is None and self._vectorised:
            values = _evaluate(self.model.g, x, size, True)
            self._count(size)
            return values
        edges = np.linspace(0, size, min(size, _TASKS) + 1).astype(int)
        jobs = [(_part(x, slice(a, b)), int(b - a), self._vectorised) for a, b in zip(edges, edges[1:])]
        if self.executor is None:
            parts: Any = (_evaluate(self.model.g, *job) for job in jobs)
        else:
            parts = self.executor.map(_evaluate, [self._pickled] * len(jobs), *zip(*jobs))
        done = []
        for part in parts:
            done.append(part)
            self._count(len(part))
        return np.concatenate(done)

    def _takes_arrays(self) -> bool:
        """True if g's value at a point is the same in any company. `np.max([a, b])` runs on arrays, but mixes them."""
        model = self.model._cases([0])
        x = model._physical(irregular(self.dimension)[:, None, None] * _TRIAL)
        x = {name: x[name] for name in model._arguments}
        try:
            self._origin = _evaluate(model.g, _part(x, slice(1)), 1, True).copy()
            before, together, after = _evaluate(model.g, _part(x, slice(1, 4)), 3, True).tolist()
        except Exception:  # a real fault in g will surface again, point by point
            return False
        self.evaluations += 4
        return not abs(together - self._origin[0]) > 1e-9 * max(abs(before), abs(after))

    def _count(self, evaluations: int) -> None:
        self.evaluations += evaluations
        if self._bar is not None:
            self._bar.update(evaluations)
        elif time.monotonic() - self._start > _QUIET_SECONDS:
            from tqdm import tqdm

            self._bar = tqdm(
                total=self.planned, initial=self.evaluations, unit=" g", unit_scale=True, leave=False, mininterval=1
            )


@cache
def irregular(n: int) -> np.ndarray:
    """A fixed vector in no special direction."""
    return np.cos(np.arange(1.0, n + 1) ** 2)


def _part(x: dict[str, Any], index: Any) -> dict[str, Any]:
    return {name: value if isinstance(value, float) else value[index] for name, value in x.items()}


def _evaluate(g: Any, x: dict[str, Any], size: int, vectorised: bool) -> np.ndarray:
    if isinstance(g, bytes):
        with np.errstate(all="ignore"):
            return _evaluate(pickle.loads(g), x, size, vectorised)
    if vectorised:
        values = np.asarray(g(**x))
    else:
        values = np.array([_at_point(g, {k: float(v) for k, v in _part(x, i).items()}) for i in range(size)])
    if values.shape != (size,) or values.dtype.kind not in "fiuc":
        raise InputError(
            "g must return one number for each point (not True or False), with failure at g ≤ 0. "
            "For a sweep, put the array among the Model's variables, not inside g"
        )
    if values.dtype.kind == "c":
        values = np.where(values.imag == 0, values.real, np.nan)
    return values.astype(float, copy=False)


def _at_point(g: Callable[..., Any], x: dict[str, float]) -> Any:
    try:
        return np.squeeze(g(**x))
    except (ZeroDivisionError, OverflowError):
        return np.nan
    except ValueError as error:
        if str(error).startswith(("math domain error", "expected a nonnegative input", "expected a positive input")):
            return np.nan
        raise
