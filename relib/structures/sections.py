"""Rectangular reinforced-concrete sections with one layer of tension steel. Any consistent units serve."""

from typing import Any

import numpy as np
from scipy.optimize.elementwise import find_root

from ..errors import InputError, _positive


def whitney_capacity(fc: Any, fy: Any, As: Any, b: Any, h: Any, d: Any, axial: Any = 0.0) -> Any:
    """The ultimate moment about mid-depth, under an `axial` compression (Whitney 1942).

    b and h are the width and depth, d the depth to the steel As. The stress block, at 0.85·fc, is at most 0.537·d
    deep: beyond that the concrete crushes before the steel yields. NaN where fc is not positive.
    """
    fc = np.where(np.greater(fc, 0), fc, np.nan)
    a = np.minimum((As * fy + axial) / (0.85 * fc * b), 0.537 * d)
    return 0.85 * fc * b * a * (d - a / 2) - axial * (d - h / 2)


def working_stresses(
    moment: Any, As: Any, b: Any, h: Any, d: Any, axial: Any = 0.0, modular_ratio: float = 15.0
) -> tuple[Any, Any]:
    """The concrete's greatest compression and the steel's tension, for the allowable-stress check.

    The section is elastic and cracked, and the `moment` is about mid-depth. `axial` is a compression.
    """
    steel = _positive("modular_ratio", modular_ratio) * _positive("As", As)
    b, h, d, axial = _positive("b", b), _positive("h", h), _positive("d", d), _positive("axial", axial, or_zero=True)
    _positive("the cover h − d", h - d)
    about_steel = _positive("moment", moment, or_zero=True) + axial * (d - h / 2)

    def resultants(x: Any, steel: Any, b: Any, h: Any, d: Any) -> tuple[Any, Any]:
        """Force, and moment about the steel, of a stress x − y at depth y."""
        c = np.minimum(x, h)
        concrete = b * c * (x - c / 2)
        return concrete + steel * (x - d), concrete * d - b * c**2 * (x / 2 - c / 3)

    def imbalance(x: Any, about_steel: Any, axial: Any, *section: Any) -> Any:
        force, turning = resultants(x, *section)
        return force * about_steel - turning * axial

    axis = find_root(imbalance, (1e-9 * h, 1e9 * h), args=(about_steel, axial, steel, b, h, d))
    if not np.all(axis.success):
        raise InputError("the moment is too small for this axial force: the steel's side is the more compressed")
    gradient = about_steel / resultants(axis.x, steel, b, h, d)[1]
    return (gradient * axis.x)[()], (modular_ratio * gradient * (d - axis.x))[()]
