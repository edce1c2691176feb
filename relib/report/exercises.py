"""Marking a student's answer against `answers.toml`."""

from collections.abc import Mapping
from numbers import Real

import numpy as np

from ..errors import InputError

_ROUNDING = 1e-12  # in binary, 3.72 − 3.71 is a little over 0.01


def marked(answer: object, entry: Mapping[str, object], place: str) -> str:
    """Whether the answer is right, too high or too low, without giving the right one away."""
    right, within = entry.get("answer"), entry.get("within")
    if not isinstance(right, int | float) or not isinstance(within, int | float):
        raise InputError(f"{place} needs the numbers `answer` and `within`")
    if answer is ... or answer is None:
        return "not answered yet."
    if isinstance(answer, np.ndarray):
        answer = answer[()]
    if not isinstance(answer, Real) or isinstance(answer, bool) or np.isnan(float(answer)):
        return "give one number."
    given = float(answer)
    if abs(given - right) <= within + _ROUNDING * max(abs(right), within):
        return f"{given:.3g} is right."
    return f"{given:.3g} is too {'high' if given > right else 'low'}. {entry.get('hint', '')}".strip()
