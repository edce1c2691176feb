"""Rectangular reinforced-concrete sections with one layer of tension steel. Any consistent units serve."""

import numpy as np
from numpy.typing import ArrayLike

from .arguments import Arguments, Floats

_BLOCK_STRESS = 0.85  # Whitney's stress block, as a share of fc
_BALANCED_BLOCK = 0.537  # its depth over d when the concrete crushes just as the steel yields (Whitney 1942)
_BLOCK_DEPTH = 0.85  # its depth over the neutral axis's, for ordinary concrete
_CRUSHING_STRAIN = 0.003
_NO_STRENGTH = 1e-30  # of fc: stands for an fy of 0, by which the formula would divide
_FAR = 1e9  # depths: a neutral axis this far off stands for even compression


@np.errstate(all="ignore")  # points that are out of range become NaN
def whitney_capacity(
    fc: ArrayLike,
    fy: ArrayLike,
    As: ArrayLike,
    b: ArrayLike,
    h: ArrayLike,
    d: ArrayLike,
    axial: ArrayLike = 0.0,
    *,
    Es: ArrayLike | None = None,
) -> Floats:
    """The ultimate moment about mid-depth under an axial force, by Whitney's (1942) stress block.

    Beyond the balanced point the concrete crushes before the steel yields, and the steel's stress follows from its
    strain. Steel beyond the amount that is balanced in pure bending is not counted, as in Whitney's fc·b·d²/3.

    Parameters
    ----------
    fc, fy : array_like
        The concrete's cylinder strength and the steel's yield stress (force/length²).
    As : array_like
        The area of the tension steel (length²). If this or fy is negative, the steel carries nothing.
    b, h, d : array_like
        The section's width and depth, and the depth to the steel (length). With no axial force, h plays no part.
        That d is less than h is not checked, since the tail of a random d may pass it.
    axial : array_like
        The axial force at mid-depth (force). Compression is positive.
    Es : array_like, optional
        The steel's modulus (force/length²), which places the balanced point. By default that is Whitney's, a block
        0.537·d deep, which suits an fy near 360 MPa. Beyond it, that is up to 7% off for an fy of 235 to 490 MPa.

    Returns
    -------
    float or ndarray
        The moment (force·length). It is 0 where the axial force alone is too much for the section, and NaN where fc
        is not positive, or at any point of an array whose section is impossible.

    Raises
    ------
    InputError
        If no point has a possible section: a size is not positive.

    Examples
    --------
    >>> from relib.structures import whitney_capacity
    >>> round(whitney_capacity(fc=24, fy=345, As=1500, b=300, h=600, d=540) / 1e6)  # N·mm to kN·m
    258
    """
    moduli = {} if Es is None else {"Es": Es}
    given = Arguments(fc=fc, fy=fy, As=As, b=b, h=h, d=d, axial=axial, **moduli)
    fc, fy, As, b, h, d, axial = given.arrays[:7]
    given.positive("b", "d", *moduli)
    given.finite("fy", "As", "h", "axial")
    given.require((h > 0) | (axial == 0), "h must be positive")
    fy, As = np.maximum(fy, _NO_STRENGTH * fc), np.maximum(As, 0)  # a normal variable's tail goes below zero

    # The steel's yield strain over the concrete's crushing strain.
    if Es is None:
        strain_ratio = _BLOCK_DEPTH / _BALANCED_BLOCK - 1
    else:
        strain_ratio = fy / given.arrays[-1] / _CRUSHING_STRAIN
    per_depth = _BLOCK_STRESS * np.where(fc > 0, fc, np.nan) * b  # the block's force, for each unit of its depth
    at_yield = np.minimum(As * fy, per_depth * d * _BLOCK_DEPTH / (1 + strain_ratio))

    # The block's depth a balances the forces. Elastic steel pulls with k·(0.85·d − a)/a, which makes a quadratic.
    k = at_yield / strain_ratio
    if_elastic = (axial - k + np.sqrt((axial - k) ** 2 + 4 * per_depth * k * _BLOCK_DEPTH * d)) / (2 * per_depth)
    a = np.clip(if_elastic, (axial - at_yield) / per_depth, (axial + at_yield) / per_depth)
    a = np.where(axial == 0, a, np.minimum(a, h))

    moment = per_depth * a * (d - a / 2) - axial * (d - h / 2)
    overwhelmed = (axial < -at_yield) | (axial > per_depth * np.maximum(h, 0) + at_yield)
    return given.result(np.where(overwhelmed, 0, np.maximum(moment, 0)))


@np.errstate(all="ignore")
def working_stresses(
    moment: ArrayLike,
    As: ArrayLike,
    b: ArrayLike,
    h: ArrayLike,
    d: ArrayLike,
    axial: ArrayLike = 0.0,
    modular_ratio: ArrayLike = 15.0,
) -> tuple[Floats, Floats]:
    """The stresses for an allowable-stress check, by the elastic theory of a section that carries no concrete tension.

    Parameters
    ----------
    moment : array_like
        The moment about mid-depth (force·length), which stretches the steel's side.
    As : array_like
        The area of the tension steel (length²).
    b, h, d : array_like
        The section's width and depth, and the depth to the steel (length).
    axial : array_like
        The axial compression at mid-depth (force).
    modular_ratio : array_like
        The steel's modulus over the concrete's.

    Returns
    -------
    concrete, steel : float or ndarray
        The concrete's greatest compression, and the steel's tension (force/length²). They are NaN at any point of an
        array that is out of range.

    Raises
    ------
    InputError
        If no point is in range: the section is impossible, the moment or the axial force is negative, or the steel's
        side is the more compressed.

    Examples
    --------
    >>> from relib.structures import working_stresses
    >>> [round(stress) for stress in working_stresses(100e6, As=1500, b=300, h=600, d=540)]  # N and mm
    [7, 143]
    """
    from scipy.optimize.elementwise import find_root

    given = Arguments(moment=moment, As=As, b=b, h=h, d=d, axial=axial, modular_ratio=modular_ratio)
    moment, As, b, h, d, axial, modular_ratio = given.arrays
    given.positive("modular_ratio", "As", "b", "h", "d")
    given.positive("moment", "axial", or_zero=True)
    given.require(d < h, "the cover h − d must be positive")

    # The neutral axis lies where the stresses' force and moment are in the same ratio as the loads'.
    section, about_steel = (modular_ratio * As, b, h, d), moment + axial * (d - h / 2)
    axis = find_root(_imbalance, (h / _FAR, h * _FAR), args=(about_steel, axial, *section))
    given.require(axis.success, "the moment is too small for this axial force: the steel's side is the more compressed")

    _, unit_moment = _resultants(axis.x, *section)
    gradient = about_steel / unit_moment  # of the concrete's stress with depth
    return given.result(gradient * axis.x), given.result(modular_ratio * gradient * (d - axis.x))


def _resultants(
    x: np.ndarray, steel: np.ndarray, b: np.ndarray, h: np.ndarray, d: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The force, and the moment about the steel, of a stress x − y at depth y. `steel` is its area as concrete."""
    compressed = np.minimum(x, h)
    concrete = b * compressed * (x - compressed / 2)
    about_top = b * compressed**2 * (x / 2 - compressed / 3)
    return concrete + steel * (x - d), concrete * d - about_top


def _imbalance(x: np.ndarray, about_steel: np.ndarray, axial: np.ndarray, *section: np.ndarray) -> np.ndarray:
    force, moment = _resultants(x, *section)
    return force * about_steel - moment * axial
