"""The two errors that relib raises, and the input checks that every module shares."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np


class InputError(ValueError):
    """Bad input. The message names the cause."""


class ConvergenceError(RuntimeError):
    """No trustworthy answer was found. The message says why, and what to try."""


def _finite(name: str, value: Any) -> Any:
    """A float, or a private float array; refuses anything else."""
    if isinstance(value, float | int) and math.isfinite(value):
        return float(value)
    try:
        if isinstance(value, str | bytes) or np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers, not {value!r}") from None
    if array.size == 0 or not np.isfinite(array).all():
        raise InputError(f"{name} must be finite and not empty, but is {value!r}")
    return array if array.ndim else float(array)


def _positive(name: str, value: Any, *, or_zero: bool = False) -> Any:
    number = _finite(name, value)
    least = number if isinstance(number, float) else number.min()
    if least < 0 or (least == 0 and not or_zero):
        raise InputError(f"{name} must be {'zero or ' if or_zero else ''}positive, not {least:g}")
    return number


def _scalar(name: str, value: Any, *, or_zero: bool = False) -> float:
    """One positive number."""
    if np.ndim(number := _positive(name, value, or_zero=or_zero)):
        raise InputError(f"{name} must be one number, not an array")
    return number


def _count(name: str, value: Any, least: int = 1) -> int:
    number = _finite(name, value)
    if np.ndim(number) or number < least or number != int(number):
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return int(number)


def _choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}; not {value!r}")
    return value


def _common_shape(what: str, *values: Any) -> tuple[int, ...]:
    shapes = [getattr(value, "shape", ()) for value in values]
    try:
        return np.broadcast_shapes(*shapes) if any(shapes) else ()
    except ValueError:
        raise InputError(f"{what} have shapes that do not broadcast: {[s for s in shapes if s]}") from None
