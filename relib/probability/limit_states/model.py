"""A limit state with its variables, and the map from standard normal space to them."""

from collections.abc import Callable, Mapping
from copy import copy
from math import prod
from typing import Any, Self

import numpy as np

from ...errors import InputError, _by_label, _common_labels, _common_shape, _finite
from ..variables.families import Normal, Variable, as_variable
from ..variables.nataf import checked_correlation, normal_correlation
from .gateway import checked_vectorized, match_arguments


class Model:
    """A limit state g, called by name with NumPy arrays, and its variables. Failure is g ≤ 0.

    A variable is one of relib's, a frozen SciPy distribution, or a plain number. Array parameters broadcast
    into a sweep of shape `shape`. `correlation` is Pearson's, over the random variables in order (Nataf model).
    """

    def __init__(
        self,
        g: Callable[..., Any],
        variables: Mapping[str, Any],
        correlation: Any = None,
        vectorized: bool | None = None,
    ) -> None:
        if hasattr(variables, "iloc"):
            variables = dict(variables)
        if not callable(g) or not isinstance(variables, Mapping):
            raise InputError("a Model needs a function, and a dictionary from names to variables")
        self.g, self.variables = g, dict(variables)
        self.vectorized = checked_vectorized(vectorized)
        self._labels = _common_labels("the variables' array parameters", *variables.values())
        values = {
            name: as_variable(v, name) if hasattr(v, "cdf") else _finite(name, v) for name, v in variables.items()
        }
        means = {name: v.mean + v.std if isinstance(v, Variable) else v for name, v in values.items()}
        self.shape = _common_shape("the variables' array parameters", *means.values())
        self._size = prod(self.shape)
        self._swept = [name for name, mean in means.items() if getattr(mean, "shape", ())]
        self._random = {name: v for name, v in values.items() if isinstance(v, Variable)}
        self._constants: dict[str, Any] = {name: v for name, v in values.items() if name not in self._random}
        if not self._random:
            raise InputError("a Model needs at least one random variable")
        self._arguments = match_arguments(g, "g", variables, self._random)
        correlation = _by_label("the correlation matrix", correlation, list(self._random))
        if self._swept:
            self._change_sweep(lambda array: np.broadcast_to(array, self.shape).ravel())
        # One array operation maps all the plain normals at once; the other variables are mapped one by one.
        self._others = {k: i for i, (k, v) in enumerate(self._random.items()) if type(v) is not Normal or v._shape}
        moments = [(0, 1) if k in self._others else (v.mean, v.std) for k, v in self._random.items()]
        self._means, self._stds = np.array(moments).T[:, :, None]
        self.correlation = None if correlation is None else checked_correlation(correlation, len(self._random))
        self._cholesky = None
        if self.correlation is not None:
            self._cholesky = np.linalg.cholesky(normal_correlation(self._random, self.correlation, self._size))

    @property
    def normal_correlation(self) -> np.ndarray:
        """The correlation of the random variables' images in normal space."""
        n = len(self._random)
        if self._cholesky is None:
            return np.eye(n)
        return (self._cholesky @ self._cholesky.mT).reshape(*self.shape, n, n)

    def _change_sweep(self, change: Callable[[Any], Any]) -> None:
        self._random = {k: v._mapped(change) if k in self._swept else v for k, v in self._random.items()}
        self._constants = {k: change(v) if k in self._swept else v for k, v in self._constants.items()}

    def _cases(self, index: Any) -> Self:
        """The model at some positions of its flattened sweep."""
        if self._size == 1:
            return self
        part = copy(self)
        part._change_sweep(lambda array: array[index])
        part._size = len(index)
        if self._cholesky is not None:
            part._cholesky = self._cholesky[index]
        return part

    def _physical(self, u: np.ndarray) -> dict[str, Any]:
        """Flat arrays of values by name, from u of shape (variable, ..., case)."""
        if (lower := self._cholesky) is not None:
            u = np.tensordot(lower[0], u, 1) if self._size == 1 else np.einsum("cij,j...c->i...c", lower, u)
        rows = u.reshape(len(u), -1) * self._stds
        rows += self._means
        for name, i in self._others.items():
            rows[i] = self._random[name]._from_normal(u[i]).ravel()
        return self._named(rows, u.shape[1:])

    def _named(self, rows: np.ndarray, shape: tuple[int, ...]) -> dict[str, Any]:
        x: dict[str, Any] = dict(zip(self._random, rows))
        for name, value in self._constants.items():
            x[name] = np.broadcast_to(value, shape).flatten() if name in self._swept else value
        return x

    def _shaped(self, flat: Any) -> Any:
        """One value a case, as the user sees it: a plain number, or an array of the sweep's shape."""
        if not self.shape:
            return flat if isinstance(flat, float) else flat.item()
        return np.broadcast_to(flat, self._size).reshape(self.shape).copy()

    def _where(self, index: np.ndarray) -> str:
        """Words that place the cases `index` in the sweep, for an error message."""
        if not self.shape:
            return ""
        first = [int(i) for i in np.unravel_index(index[0], self.shape)]
        return f" in {len(index)} of the sweep's {self._size} cases (first at index {first})"

    def __repr__(self) -> str:
        return "Model(" + ", ".join(f"{name}={value!r}" for name, value in self.variables.items()) + ")"
