"""A limit state with its variables, and the map from standard normal space to them.

Inside, a sweep is flat: each array parameter has one entry for each case, and the cases run along the last axis.
"""

from collections.abc import Callable, Mapping
from copy import copy
from math import prod
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError, _by_label, _common_labels, _common_shape, _finite
from ..variables.families import Normal, as_variable, is_variable
from ..variables.nataf import checked_correlation, normal_correlation
from ..variables.variable import Distribution, Variable
from .user_function import checked_vectorized, match_arguments

_CASES_NAMED = 8  # a message lists no more of a sweep's cases than this
LEVEL = 1e-7  # a smaller part of a unit gradient is the rounding of its differences


class Model:
    """A limit state g and its variables. Failure is g ≤ 0.

    Each argument is kept as an attribute, and may be edited, as may the variables. The next analysis takes the edit.

    Parameters
    ----------
    g : callable
        Takes the variables by name, and returns one number. It may be written for arrays or for scalars, and may
        change its arguments. A random or swept variable that it does not take is named in each result's `doubts`.
    variables : dict or pandas.Series
        By name: a relib variable, a continuous SciPy distribution, or a plain number, in any consistent units.
        Array parameters broadcast into a sweep. Series among them must have the same labels in the same order.
    correlation : array_like or pandas.DataFrame, optional
        Pearson's correlations of the random variables: in their order, or in any order if it is labelled by their
        names. They are joined by Nataf's model (Liu and Der Kiureghian 1986).
    vectorized : bool, optional
        True calls g with arrays of points, unchecked, and False calls it point by point. By default it gets arrays
        for as long as spot checks show that each point's value is what it would be alone.

    Examples
    --------
    >>> import relib as rl
    >>> model = rl.Model(lambda R, S: R - S, {"R": rl.Normal([20, 25, 30], std=3), "S": rl.Normal(10, std=4)})
    >>> rl.form(model).beta.round(2)
    array([2., 3., 4.])
    """

    def __init__(
        self,
        g: Callable[..., ArrayLike],
        variables: Mapping[str, Distribution | ArrayLike],
        correlation: ArrayLike | None = None,
        vectorized: bool | None = None,
    ) -> None:
        if not callable(g) or not (isinstance(variables, Mapping) or hasattr(variables, "iloc")):
            raise InputError("a Model needs a function, and a dictionary from names to variables")
        self.g, self.vectorized = g, checked_vectorized(vectorized)
        # Arrays are copied, so that the caller may reuse them.
        self.variables: dict[str, Any] = {k: v if is_variable(v) else copy(v) for k, v in dict(variables).items()}
        self.correlation: Any = copy(correlation)
        self._prepared_from: list | None = []
        self._labelled: dict[Any, Any] = {}  # the table that `correlation` came from, which serves in any order
        self._take_edits()

    def _definition(self) -> list:
        """All that can be edited, in a form that compares with ==."""
        return [self.g, _fingerprint(self.correlation), *((k, _fingerprint(v)) for k, v in self.variables.items())]

    def _take_edits(self) -> None:
        """Work out all that an analysis needs, unless the model is as it was. Each analysis begins with this."""
        if self._prepared_from is None or (self._prepared_from and self._prepared_from == self._definition()):
            return
        self._prepared_from = []
        self._random = {name: as_variable(v, name) for name, v in self.variables.items() if is_variable(v)}
        self._constants = {name: _constant(name, v) for name, v in self.variables.items() if name not in self._random}
        if not self._random:
            raise InputError("a Model needs at least one random variable")
        self._flatten_sweep()
        self._arguments = match_arguments(self.g, "g", self.variables, [*self._random, *self._swept])
        self._gather_normals()
        self._cholesky = None if self.correlation is None else self._correlate()
        self._prepared_from = self._definition()

    def _correlate(self) -> np.ndarray:
        """Make `correlation` an array in the variables' order, and give the Cholesky factors for the images."""
        given = self._labelled.get(_fingerprint(self.correlation), self.correlation)
        matrix = checked_correlation(_by_label("the correlation matrix", given, list(self._random)), len(self._random))
        if _fingerprint(matrix) != _fingerprint(self.correlation):  # else keep the array that the user may hold
            self.correlation = matrix
        self._labelled = {_fingerprint(matrix): given} if hasattr(given, "iloc") else {}
        return np.linalg.cholesky(normal_correlation(self._random, matrix, self._size))

    def _flatten_sweep(self) -> None:
        what = "the variables' array parameters"
        self._labels = _common_labels(what, *self.variables.values())
        shapes = {name: variable._shape for name, variable in self._random.items()}
        shapes |= {name: getattr(constant, "shape", ()) for name, constant in self._constants.items()}
        self._swept = [name for name, shape in shapes.items() if shape]
        self._shape = _common_shape(what, *(np.empty(shapes[name]) for name in self._swept))
        self._size = prod(self._shape)
        self._change_sweep(lambda array: np.broadcast_to(array, self._shape).ravel())

    def _gather_normals(self) -> None:
        """Prepare one array operation that maps all the plain normals at once. The others are mapped one by one."""
        self._means, self._stds = np.zeros((len(self._random), 1)), np.ones((len(self._random), 1))
        self._others = {}
        for row, (name, variable) in enumerate(self._random.items()):
            if type(variable) is Normal and name not in self._swept:
                self._means[row], self._stds[row] = variable.mean, variable.std
            else:
                self._others[name] = row

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the sweep, and so of each result's `beta` and `pf`. It is () for one case."""
        self._take_edits()
        return self._shape

    @property
    def normal_correlation(self) -> np.ndarray:
        """The correlation C of the random variables' images in normal space: a matrix, or one for each case.

        Two modes of failure, with the `alpha` vectors a and b, have the correlation aᵀCb/√(aᵀCa·bᵀCb). That is a·b
        only if the variables are independent.

        Examples
        --------
        >>> import numpy as np, relib as rl
        >>> variables = {"R1": rl.Normal(10, std=1), "R2": rl.Normal(10, std=1), "S": rl.Normal(6, std=0.5)}
        >>> pearson = [[1, 0.7, 0], [0.7, 1, 0], [0, 0, 1]]
        >>> modes = [rl.Model(g, variables, pearson) for g in (lambda R1, R2, S: R1 - S, lambda R1, R2, S: R2 - S)]
        >>> a, b = (np.array(list(rl.form(mode).alpha.values())) for mode in modes)
        >>> C = modes[0].normal_correlation
        >>> print(f"{a @ C @ b / np.sqrt(a @ C @ a * (b @ C @ b)):.2f}")
        0.76
        """
        self._take_edits()
        n = len(self._random)
        if self._cholesky is None:
            return np.eye(n)
        return (self._cholesky @ self._cholesky.mT).reshape(*self._shape, n, n)

    def _change_sweep(self, change: Callable[[np.ndarray], np.ndarray]) -> None:
        self._random = {k: v._mapped(change) if k in self._swept else v for k, v in self._random.items()}
        self._constants = {k: change(v) if k in self._swept else v for k, v in self._constants.items()}

    def _cases(self, index: Any) -> Self:
        """The model at some positions of its flattened sweep."""
        if self._size == 1 or (len(index) == self._size and (index == np.arange(self._size)).all()):
            return self
        part = object.__new__(type(self))  # a shallow copy, in a tenth of the time that copy.copy takes
        vars(part).update(vars(self))
        part._change_sweep(lambda array: array[index])
        part._size, part._prepared_from = len(index), None  # it lives within one analysis, and takes no edits
        if self._cholesky is not None:
            part._cholesky = self._cholesky[index]
        return part

    def _images(self, u: np.ndarray) -> np.ndarray:
        """The variables' correlated normal images z = L·u, from independent u of shape (variable, ..., case)."""
        if self._cholesky is None:
            return u
        if self._size == 1:
            return np.tensordot(self._cholesky[0], u, 1)
        return np.einsum("cij,j...c->i...c", self._cholesky, u)

    def _image_gradient(self, alpha: np.ndarray) -> np.ndarray:
        """A gradient in the independent u, (variable, case), as one in the images z = L·u: it is L⁻ᵀ·α."""
        if self._cholesky is None:
            return alpha
        return np.linalg.solve(self._cholesky.mT, alpha.T[:, :, None])[:, :, 0].T

    def _level(self, alpha: np.ndarray) -> np.ndarray:
        """Whether each variable, although g takes it, has no part in the unit gradient α: (variable, case)."""
        taken = np.array([name in self._arguments.taken for name in self._random])
        return taken[:, None] & (abs(self._image_gradient(alpha)) < LEVEL)

    def _lone_moves(self) -> np.ndarray:
        """The move of u that raises one image by 1 and leaves the others, (case, u, variable): the columns of L⁻¹."""
        n = len(self._random)
        return np.broadcast_to(
            np.eye(n) if self._cholesky is None else np.linalg.inv(self._cholesky), (self._size, n, n)
        )

    def _physical(self, u: np.ndarray) -> dict[str, Any]:
        """Flat arrays of values by name, from u of shape (variable, ..., case): x = F⁻¹(Φ(z))."""
        z = self._images(u)
        rows = z.reshape(len(z), -1) * self._stds
        rows += self._means
        for name, row in self._others.items():
            rows[row] = self._random[name]._from_normal(z[row]).ravel()
        return self._named(rows, z.shape[1:])

    def _named(self, rows: np.ndarray, shape: tuple[int, ...]) -> dict[str, Any]:
        """The random variables' rows by name, with the constants beside them."""
        x: dict[str, Any] = dict(zip(self._random, rows))
        for name, value in self._constants.items():
            x[name] = np.broadcast_to(value, shape).flatten() if name in self._swept else value
        return x

    def _shaped(self, flat: Any) -> Any:
        """One value a case, as the user sees it: a plain number, or an array of the sweep's shape."""
        if not self._shape:
            return flat if isinstance(flat, float | int) else flat.item()
        return np.full(self._size, flat).reshape(self._shape)

    def _where(self, index: np.ndarray) -> str:
        """Words that place the cases `index` in the sweep, for a message."""
        return which_cases(index, self._shape)

    def __repr__(self) -> str:
        return "Model(" + ", ".join(f"{name}={value!r}" for name, value in self.variables.items()) + ")"


def _constant(name: str, value: Any) -> Any:
    """A float or an array of floats; but an integer stays one, since g may count with it."""
    return int(value) if isinstance(value, int | np.integer) else _finite(name, value)


def _fingerprint(value: Any) -> Any:
    """Something that is unequal after any edit of a variable, a number or an array."""
    if isinstance(value, Variable):
        value._take_edits()
        return value, value._edits
    if value is None or isinstance(value, float | int) or is_variable(value):
        return type(value), value
    array = np.asarray(value)
    return type(value), array.shape, array.tobytes()


def which_cases(index: np.ndarray, shape: tuple[int, ...]) -> str:
    """Words that place the flat positions `index` in a sweep of this shape. There are none if it is no sweep."""
    if not shape:
        return ""
    places = ", ".join(str(place.tolist()) for place in np.transpose(np.unravel_index(index[:_CASES_NAMED], shape)))
    more = f", and on to {np.array(np.unravel_index(index[-1], shape)).tolist()}" if len(index) > _CASES_NAMED else ""
    return f" in {len(index)} of the sweep's {prod(shape)} cases (at index {places}{more})"
