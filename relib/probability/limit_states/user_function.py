"""Calling a user's function: whatever in relib calls one does so through `UserFunction`.

A function means what it returns for one point, alone. Calling it with arrays of points is only a short cut, and code
written for scalars may take arrays and mix them: `np.mean([S1, S2])` averages the whole batch, and
`if np.any(S > 9)` lets one point in the tail change all the others. So a few points of every batch are evaluated
again alone. At the first disagreement the short cut is given up, and the analysis starts again without it.
"""

import inspect
import pickle
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from copy import copy
from difflib import get_close_matches
from functools import partial
from math import isnan
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...errors import InputError

Answer = TypeVar("Answer")
_Kinds = tuple[Callable[[float], Any], ...]  # the kinds of number to offer a function at one point, in turn
_Outcome = tuple[np.ndarray, Exception | None]  # values, with NaN where the function raised; and its first error

_TASKS = 32  # a batch is always cut the same way, so that results cannot depend on the number of workers
_PARTS = 8  # a batch on which the function raises an error is cut into so many, to find the points to blame
_AGREEMENT = 1e-9  # of the function's usual size: far above rounding, and far below a difference step's effect
_SLIGHT = 1e-2  # of the range of its values: a smaller disagreement may be only the tolerance of a solver
_NEW_RANGE = 1e-3  # of the range checked so far: a difference step beyond a checked point is not worth a check
_ALIKE, _VERY_ALIKE = 0.6, 0.8  # the share of two names' letters that match, if one is to pass for a misspelling
_BLOCKS, _LEAST_BLOCK = 12, 8  # a thorough check cuts a batch into so many blocks, of at least so many points
_THOROUGH_GROWTH = 4  # between thorough checks: so their cost grows only as the logarithm of a run's length
_NUMPY_FIRST: _Kinds = (np.float64, np.atleast_1d)  # NumPy's scalars have the arithmetic of arrays
_FLOATS_FIRST: _Kinds = (float, *_NUMPY_FIRST)  # what scalar code was written for
_SLOW_PATH = (
    "gives slightly different values for a point alone and in an array, so it is called point by point, which is slow. "
    "If only the tolerance of a solver inside it is to blame, pass vectorized=True; if not, pass vectorized=False"
)
_DOMAIN_ERRORS = ("math domain error", "expected a nonnegative input", "expected a positive input")


class _MixesPoints(Exception):
    """The function mixes the points of a batch, so the values that were handed out earlier may be wrong."""


class Arguments(NamedTuple):
    """The names that a function takes, of those on offer, and a doubt about any that it ought to take."""

    taken: tuple[str, ...]
    doubts: tuple[str, ...]


def match_arguments(f: Callable[..., Any], called: str, names: Iterable[str], uncertain: Iterable[str]) -> Arguments:
    """Which of `names` f takes. The `uncertain` ones matter to the answer, so to leave one out is a doubt."""
    if not callable(f):
        raise InputError(f"{called} must be a function, not {f!r}")
    names, uncertain = tuple(names), set(uncertain)
    try:
        parameters = inspect.signature(f).parameters.values()
    except ValueError:  # compiled functions may have no signature
        return Arguments(names, ())
    named = {p.name: p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    if missing := [name for name, p in named.items() if name not in names and p.default is p.empty]:
        raise InputError(f"{called} takes {', '.join(missing)}, but the variables are {', '.join(map(str, names))}")
    if unnamed := [p.name for p in parameters if p.kind is p.POSITIONAL_ONLY and p.name in names]:
        raise InputError(f"{called} is given its variables by name, but takes {', '.join(unnamed)} only by position")
    takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters)
    if not (named or takes_all) and any(p.kind is p.VAR_POSITIONAL for p in parameters):
        raise InputError(f"{called} is given its variables by name, so it must name them, or take **keywords")
    left_at_default = {name.casefold(): name for name in named if name not in names}
    likeness = _VERY_ALIKE if takes_all else _ALIKE  # a name that is received may well be used
    doubts = []
    for name in names:
        if name in named:
            continue
        alike = get_close_matches(str(name).casefold(), left_at_default, n=1, cutoff=likeness)
        twin = left_at_default[alike[0]] if alike else None
        if twin and takes_all:
            doubts.append(f"{called} leaves its argument {twin} at the default: is {name} a misspelling of it?")
        elif twin:
            doubts.append(f"{called} never receives {name}: is it a misspelling of {twin}?")
        elif name in uncertain and not takes_all:
            doubts.append(f"{called} never receives {name}, which therefore has no effect")
    return Arguments(tuple(name for name in names if takes_all or name in named), tuple(doubts))


def checked_vectorized(vectorized: object) -> bool | None:
    """The `vectorized=` keyword, if it is True, False or None."""
    if vectorized is not None and not isinstance(vectorized, bool | np.bool_):
        raise InputError(f"vectorized must be True, False or None, not {vectorized!r}")
    return None if vectorized is None else bool(vectorized)


class UserFunction:
    """A user's function, as a map from a batch of points to their values. Use it within `run`.

    The function gets copies, and what it returns is copied, so it may overwrite either. A value is NaN where the
    function is undefined: complex, masked, or outside the domain of one of `math`'s functions. For a limit state, so
    it is at any point where the function raises an error, once it has given a value at some other point.

    Parameters
    ----------
    f : callable
        Called by name, with `varying` from the points and with `constants` as they are.
    called : str
        What messages call it.
    vectorized : bool or None
        True: call it with arrays, unchecked. False: point by point. None: with arrays while checks bear that out.
    points_axis : {0, -1} or None
        Where the points run, if each has a row of values. None for a limit state, which gives one number.
    executor : concurrent.futures.Executor, optional
        Where to make the calls.
    count : callable, optional
        Told the number of evaluations, as they are made.
    """

    def __init__(
        self,
        f: Callable[..., Any],
        called: str,
        varying: Iterable[str],
        constants: Mapping[str, Any],
        vectorized: bool | None,
        *,
        points_axis: int | None = None,
        executor: Executor | None = None,
        count: Callable[[int], None] | None = None,
    ) -> None:
        self.varying = tuple(varying)
        self._caller = _Caller(f, called, self.varying, dict(constants), points_axis)
        self._executor, self._count = executor, count
        self._checking = checked_vectorized(vectorized) is None
        self._takes_arrays = self._checking or bool(vectorized)
        self._kinds = _NUMPY_FIRST if self._takes_arrays else _FLOATS_FIRST
        self._has_worked = False  # at some point
        self.error: Exception | None = None  # the first that was taken as an undefined point
        self._usual_size: np.ndarray | None = None  # of its values; known once a batch has passed its check
        self._checked_from = [np.inf] * len(self.varying)
        self._checked_to = [-np.inf] * len(self.varying)
        self._points_seen = self._next_thorough_check = 0
        self._accepts_batches = False  # whether a call with several points has ever returned
        if executor is not None:
            import cloudpickle  # plain pickle refuses lambdas

            self._shipped = cloudpickle.dumps(self._caller)

    @property
    def most_checks(self) -> int:
        """The most evaluations that checking can add to the next batch of a limit state: see `_suspects`."""
        return 2 * (3 + 2 * len(self.varying)) + _BLOCKS if self._checking and self._takes_arrays else 0

    def run(self, analysis: Callable[[], Answer], rng: np.random.Generator | None = None) -> Answer:
        """`analysis()`, begun again if the function turns out to mix points. It must keep nothing from a first try.

        A second try draws the same points from `rng`.
        """
        state: Any = rng and rng.bit_generator.state
        with suppress(_MixesPoints):
            return analysis()
        if rng:
            rng.bit_generator.state = state
        return analysis()

    def __call__(self, x: Mapping[str, Any], size: int) -> np.ndarray:
        """The values at `size` points, given as flat arrays by name. Points run down the result's first axis."""
        columns = [x[name] for name in self.varying]
        with np.errstate(all="ignore"):  # NaN and overflow are expected, and the callers deal with them
            if self._takes_arrays and (size > 1 or not self._checking):
                values = self._as_arrays(columns, size)
                if values is not None and (not self._checking or self._passes_check(columns, values)):
                    return values
            return self._evaluate(_Caller.point_by_point, _table(columns, size))

    def _as_arrays(self, columns: list[np.ndarray], size: int) -> np.ndarray | None:
        """The values from calls with arrays, or None if the function refuses arrays."""
        if self.error is None:
            with suppress(Exception):
                values = self._evaluate(_Caller.at_once, _table(columns, size))
                self._accepts_batches |= size > 1
                return values
        if not self._accepts_batches:
            try:  # copies of one point show whether it refuses arrays, or only some of these points
                self._evaluate(_Caller.at_once, _table(columns, size)[:, [0] * size], counted=False)
                self._accepts_batches = size > 1
            except Exception:
                if not self._checking:
                    raise
                self._takes_arrays, self._kinds = False, _FLOATS_FIRST  # a real fault will surface again
                return None
        return self._evaluate(_Caller.in_parts, _table(columns, size))

    def _passes_check(self, columns: list[np.ndarray], values: np.ndarray) -> bool:
        """Whether the batch's values agree with calls at single points. If not, arrays are given up."""
        suspects = self._suspects(columns, values)
        alone = self._evaluate(_Caller.point_by_point, _table([c[suspects] for c in columns], len(suspects)))
        together = values[suspects]
        if together.size == alone.size:
            alone = alone.reshape(together.shape)
            if self._agree(together, alone):
                return True
            defined = ~(np.isnan(together) & np.isnan(alone))
            if abs(together - alone)[defined].max() < _SLIGHT * np.ptp(alone[defined]):
                warnings.warn(f"{self._caller.called} {_SLOW_PATH}", stacklevel=1)
        self._takes_arrays = False
        if self._usual_size is not None:
            raise _MixesPoints
        return False

    def _suspects(self, columns: list[np.ndarray], values: np.ndarray) -> np.ndarray:
        """The positions to check: the extreme values, each variable's new extremes, and more of the tail."""
        total = values.sum(axis=tuple(range(1, values.ndim))) if values.ndim > 1 else values  # of each point's row
        suspects = _extreme_positions(total)
        suspects |= self._new_extremes(columns, suspects)
        if len(total) > _TASKS or len(suspects) == 1:
            # A point in the tail may be right itself, and spoil the others in its call.
            suspects |= {position - 1 if position else 1 for position in suspects}
        return np.array(sorted(suspects | self._more_of_the_tail(total)))

    def _new_extremes(self, columns: list[np.ndarray], checked: set[int]) -> set[int]:
        """Where each variable is least and greatest, if that is beyond all of its values that have been checked."""
        positions = set()
        for i, column in enumerate(columns):
            start, end = self._checked_from[i], self._checked_to[i]
            lowest, highest = int(column.argmin()), int(column.argmax())
            if start <= column.item(lowest) and column.item(highest) <= end:
                continue
            known = list(map(column.item, checked))
            start, end = min(start, *known), max(end, *known)
            margin = _NEW_RANGE * (end - start)
            if column.item(lowest) < start - margin:
                positions.add(lowest)
                start = column.item(lowest)
            if column.item(highest) > end + margin:
                positions.add(highest)
                end = column.item(highest)
            self._checked_from[i], self._checked_to[i] = start, end
        return positions

    def _more_of_the_tail(self, total: np.ndarray) -> set[int]:
        """The most extreme value in each block of a large batch, now and then.

        A branch such as `if np.all([S1 > 7, S2 > 7])` is never taken for a batch, and may miss every extreme point.
        """
        self._points_seen += len(total)
        length = len(total) // _BLOCKS
        if length < _LEAST_BLOCK or self._points_seen < self._next_thorough_check:
            return set()
        self._next_thorough_check = _THOROUGH_GROWTH * self._points_seen
        blocks = total[: _BLOCKS * length].reshape(_BLOCKS, length)
        is_margin = self._caller.points_axis is None  # then only low values matter
        places = blocks.argmin(axis=1) if is_margin else np.array([blocks.argmin(axis=1), blocks.argmax(axis=1)])
        return set((places + length * np.arange(_BLOCKS)).ravel().tolist())

    def _agree(self, together: np.ndarray, alone: np.ndarray) -> bool:
        usual = self._usual_size
        if usual is None:
            usual = np.sort(np.where(np.isfinite(alone), abs(alone), 0), axis=0)[(len(alone) - 1) // 2]
        same_bits = together.tobytes() == alone.tobytes()  # most often, and far quicker to see
        if not (same_bits or np.isclose(together, alone, _AGREEMENT, _AGREEMENT * usual, equal_nan=True).all()):
            return False
        self._usual_size = usual
        return True

    def _evaluate(self, how: Callable[..., _Outcome], table: np.ndarray, counted: bool = True) -> np.ndarray:
        """The values at the table's columns, by the `_Caller`'s method `how`: in parts, if they are slow or shipped."""
        outcomes: Iterable[tuple]
        if self._executor is None and self._takes_arrays:
            outcomes = [how(self._caller, table, self._kinds)]
        else:
            tasks = np.array_split(table, min(table.shape[1], _TASKS), axis=1)
            if not (self._has_worked or self._takes_arrays) and tasks[0].shape[1] > 1:
                tasks[:1] = np.split(tasks[0], [1], axis=1)  # so that a fault shows at once
            if self._executor is None:
                outcomes = (how(self._caller, task, self._kinds) for task in tasks)
            else:
                outcomes = self._executor.map(partial(_on_worker, self._shipped, how, self._kinds), tasks)
        done = []
        for part, error in outcomes:
            if part is None:
                raise error
            self._has_worked = self._has_worked or error is None or not np.isnan(part).all()
            if error is not None and not (self._caller.points_axis is None and self._has_worked):
                raise error
            self.error = self.error or error
            done.append(part)
            if counted and self._count is not None:
                self._count(len(part))
        return done[0] if len(done) == 1 else self._caller.joined(done)


def _table(columns: list[np.ndarray], size: int) -> np.ndarray:
    """A fresh array of shape (variable, point), which the function is free to spoil."""
    return np.array(columns, dtype=float).reshape(len(columns), size)


def _extreme_positions(values: np.ndarray) -> set[int]:
    """Where the values are least and greatest, and where they are first NaN."""
    least, greatest = int(values.argmin()), int(values.argmax())
    if not isnan(values.item(least)):  # both stop at the first NaN
        return {least, greatest}
    return {least, int(np.fmin(values, np.inf).argmin()), int(np.fmax(values, -np.inf).argmax())}


def _on_worker(shipped: bytes, how: Callable[..., _Outcome], kinds: _Kinds, table: np.ndarray) -> tuple:
    """The outcome of a task. It has no values if the call as a whole failed."""
    try:
        with np.errstate(all="ignore"):
            values, error = how(pickle.loads(shipped), np.array(table), kinds)  # Dask's own copy may be read-only
    except Exception as raised:
        values, error = None, raised
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:  # it could not travel back, and would break the pool
        error = RuntimeError(repr(error))
    return values, error


class _Caller(NamedTuple):
    """The ways to call a function on a table of shape (variable, point). Workers get a copy of this."""

    f: Callable[..., Any]
    called: str
    varying: tuple[str, ...]
    constants: dict[str, Any]
    points_axis: int | None

    def at_once(self, table: np.ndarray, _: _Kinds) -> _Outcome:
        """One call, with arrays."""
        values = np.asarray(self._call(table))
        if self.points_axis == -1 and values.ndim > 1:
            values = np.moveaxis(values, -1, 0)
        if values.shape[:1] != table.shape[1:] or (self.points_axis is None and values.ndim > 1):
            raise self._wrong_output()
        return values, None

    def in_parts(self, table: np.ndarray, kinds: _Kinds) -> _Outcome:
        """One call with arrays, or if that raises an error, smaller and smaller ones until the points are found."""
        with suppress(Exception):
            return self.at_once(table.copy(), kinds)
        if table.shape[1] <= 2 * _PARTS:
            return self.point_by_point(table, kinds)
        parts, errors = zip(*(self.in_parts(part, kinds) for part in np.array_split(table, _PARTS, axis=1)))
        return self.joined(list(parts)), next(filter(None, errors), None)

    def point_by_point(self, table: np.ndarray, kinds: _Kinds) -> _Outcome:
        """A call for each point."""
        outputs, first_error = [], None
        for point in table.T.tolist():
            try:
                outputs.append(self._at_point(point, kinds))
            except Exception as error:
                outputs.append(np.nan)
                first_error = first_error or error
        if all(isinstance(output, float) for output in outputs):
            return np.array(outputs), first_error
        return self.joined([np.asarray(output)[None] for output in outputs]), first_error

    def _at_point(self, point: list[float], kinds: _Kinds) -> Any:
        """The output at one point, given as the first kind of number that the function accepts."""
        errors = []
        for kind in kinds:
            try:
                output = self._call(map(kind, point))
            except Exception as error:
                if isinstance(error, ZeroDivisionError | OverflowError) or str(error).startswith(_DOMAIN_ERRORS):
                    return np.nan
                errors.append(error)
            else:
                return output if isinstance(output, float) else self._row(output)
        # Code for arrays fails on a scalar with an error of type or index; its complaint about the values says more.
        raise min(errors, key=lambda error: isinstance(error, TypeError | IndexError | AttributeError))

    def _call(self, values: Iterable[Any]) -> Any:
        arguments = dict(zip(self.varying, values))
        for name, constant in self.constants.items():
            is_container = isinstance(constant, np.ndarray | list | dict) or hasattr(constant, "iloc")
            arguments[name] = copy(constant) if is_container else constant
        output = self.f(**arguments)
        return output if isinstance(output, float) else self._numbers(output)

    def _numbers(self, output: Any) -> np.ndarray:
        """The output as a float array of our own, with NaN for what is masked or complex."""
        if isinstance(output, list | tuple):
            output = np.ma.array(output)
        values = np.asarray(output)
        if values.dtype.kind not in ("fiuc" if self.points_axis is None else "fiucb"):
            raise self._wrong_output()
        if values.dtype.kind == "c":
            values = np.where(values.imag == 0, values.real, np.nan)
        if isinstance(output, np.ma.MaskedArray):
            values = np.where(np.ma.getmaskarray(output), np.nan, values)
        return values.astype(float)

    def _row(self, values: np.ndarray) -> np.ndarray:
        """One point's values, without the axis of length 1 that code for arrays gives them."""
        if self.points_axis is None:
            if values.size != 1:
                raise self._wrong_output()
            return values.reshape(())
        if values.ndim and values.shape[self.points_axis] == 1:
            return values.squeeze(self.points_axis)
        return values

    def joined(self, parts: list[np.ndarray]) -> np.ndarray:
        """The values of several calls, end to end. A lone NaN stands for a whole row."""
        row = max((part.shape[1:] for part in parts), key=len)
        for i, part in enumerate(parts):
            if part.shape[1:] != row:
                if not np.isnan(part).all():
                    raise self._wrong_output()
                parts[i] = np.full((len(part), *row), np.nan)
        return np.concatenate(parts)

    def _wrong_output(self) -> InputError:
        if self.points_axis is None:
            return InputError(
                f"{self.called} must return one number for each point (not True or False), with failure at g ≤ 0. "
                "For a sweep, put the array among the Model's variables, not inside g"
            )
        axis = "first" if self.points_axis == 0 else "last"
        return InputError(
            f"{self.called} must return one number, or one row of a fixed length, for each point. "
            f"When it is given arrays, the points run along the {axis} axis of what it returns"
        )
