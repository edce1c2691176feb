"""The papers' gravitational units in SI."""

import re

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, _warn
from .arguments import Arguments, Floats

_KGF = 9.80665  # newtons
_SI = {
    "kgf": (_KGF / 1000, "kN"),
    "tf": (_KGF, "kN"),
    "kgf/cm": (_KGF / 10, "kN/m"),
    "tf/m": (_KGF, "kN/m"),
    "kgf/mm²": (_KGF, "MPa"),
    "kgf/cm²": (_KGF / 100, "MPa"),
    "kgf/m²": (_KGF / 1000, "kN/m²"),
    "tf/m²": (_KGF, "kN/m²"),
    "tf/cm²": (_KGF * 10, "MPa"),
    "kgf·mm": (_KGF / 1e6, "kN·m"),
    "kgf·cm": (_KGF / 1e5, "kN·m"),
    "kgf·m": (_KGF / 1000, "kN·m"),
    "tf·cm": (_KGF / 100, "kN·m"),
    "tf·m": (_KGF, "kN·m"),
    "tf/m³": (_KGF, "kN/m³"),
    "cm": (10, "mm"),
    "cm²": (100, "mm²"),
    "gal": (0.01, "m/s²"),
}
_AS_TYPED = str.maketrans("23", "²³", "*.-·⋅・×_^ ")  # a product's sign may be any of these, or be left out
_BY_SPELLING = {unit.translate(_AS_TYPED): entry for unit, entry in _SI.items()}
_MASS = re.compile(r"(kg|t)(/m[²³]?)?")  # these are SI as they stand
_WEIGHT = re.compile(r"^(kg|ton|t)f?")  # in a moment or a stress, older texts leave out the f
_NOT_SI = re.compile(r"(?<![a-z])(kgf|tf|tonf?|cm|gal)(c?m|mm)?(?![a-z])")


def to_si(value: ArrayLike, unit: str) -> tuple[Floats, str]:
    """A value and its unit in SI, with 1 kgf = 9.80665 N.

    Parameters
    ----------
    value : array_like
        The value, in `unit`.
    unit : str
        Such as "kgf", "tf·m", "kgf/cm²", "cm" or "gal". "tf*m", "kgfcm" and "kgf/cm2" serve too, and in a
        moment or a stress so do "t" and "kg", as in "t*m" and "kg/mm2".

    Returns
    -------
    value : float or ndarray
        The value in SI.
    unit : str
        Its unit. One with no entry, such as "years", comes back as it is, with its value; and with a DoubtWarning
        if it has kgf, tf, cm or gal in it, or if it is a mass that may stand for a weight, as "t/m2" may.

    Examples
    --------
    >>> from relib.structures import to_si
    >>> value, unit = to_si(250, "kgf/cm²")
    >>> print(f"{value:.1f} {unit}")
    24.5 MPa
    """
    if not isinstance(unit, str):
        raise InputError(f'unit must be text, such as "kgf/cm²"; not {unit!r}')
    spelling = unit.strip().lower().translate(_AS_TYPED)
    as_weight = _WEIGHT.sub(lambda match: "kgf" if match[1] == "kg" else "tf", spelling)
    factor: float = 1
    si_unit = unit
    if _MASS.fullmatch(spelling):
        if "/" in spelling and as_weight in _BY_SPELLING:
            _warn(f"to_si takes {unit!r} for a mass, and leaves it as it is. For a weight, write {as_weight!r}")
    elif as_weight in _BY_SPELLING:
        factor, si_unit = _BY_SPELLING[as_weight]
    elif _NOT_SI.search(unit.lower()) or _NOT_SI.search(as_weight):
        _warn(f"to_si has no entry for {unit!r}, and leaves it as it is. It knows {', '.join(_SI)}")
    if isinstance(value, int | float | np.ma.MaskedArray):  # a number stays a plain one, and a mask stays on
        return value * factor, si_unit
    given = Arguments(value=value)
    return given.result(given.arrays[0] * factor), si_unit
