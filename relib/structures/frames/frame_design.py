"""Sizing a frame to target indices, and the shear target that keeps it ductile (Saikawa, sections 3 and 4)."""

from collections.abc import Callable
from functools import cache
from typing import Literal

import numpy as np

from ...errors import InputError, _choice, _finite, _scalar, _warn
from ...probability.limit_states.results import SamplingResult
from ...probability.variables.families import Normal, Variable, as_variable
from .collapse import simulate_collapse
from .frame import Frame, check_frame
from .frame_model import FrameModel
from .stable_configuration import stable_configuration
from .unzipping import unzip

_SHEAR_COV = 0.15  # the paper's usual value
_ANGLES = np.linspace(0, np.pi / 2, 4001)  # fine enough to size a strength to seven digits
_LEAST_TARGET = 0.01  # a target must be positive
_STEP = 0.5  # the shear target usually lies about this near to the system index that it must match
_TARGET_TOLERANCE = 0.01  # about the sampling error of the two indices


def design_frame(
    frame: Frame,
    load: Variable,
    *,
    bending: float | None = None,
    shear: float | None = None,
    column_factor: float = 1.5,
    bending_cov: float = 0.1,
    shear_cov: float = _SHEAR_COV,
    correlation: float = 0.0,
) -> FrameModel:
    """A frame with normal strengths that meet target indices under elastic forces (Saikawa, section 3).

    All beams are alike, and all columns, sized for the most stressed of the first storey.

    Parameters
    ----------
    frame : Frame
        The frame.
    load : Variable
        The total sideways load P (force).
    bending, shear : float, optional
        The target index of the beams in bending, and of the columns in shear. A failure with no target cannot occur.
    column_factor : float
        The columns' target in bending over the beams'.
    bending_cov, shear_cov : float
        The c.o.v. of the plastic moments, and of the shear strengths.
    correlation : float
        The correlation of every pair of strengths.

    Returns
    -------
    FrameModel
        Its `beam`, `column` and `shear` are the strengths.

    Examples
    --------
    >>> from relib import Normal
    >>> from relib.structures import Frame, design_frame
    >>> design_frame(Frame([4], [8]), Normal(200, cov=0.7), shear=3).shear
    Normal(mean=367.2, std=55.08)
    """
    check_frame(frame)
    load, layout = as_variable(load, "load", sweep=False), frame._layout
    in_first_storey = layout.storey[::2] == 0  # by member
    beam = column = in_shear = None
    if bending is not None:
        moments = np.where(in_first_storey, abs(frame.moments).max(axis=1), 0)
        beam = _strength(load, bending, bending_cov, moments[layout.beams].max())
        column_target = _scalar("column_factor", column_factor) * bending
        column = _strength(load, column_target, bending_cov, moments[layout.columns].max())
    if shear is not None:
        in_shear = _strength(load, shear, shear_cov, abs(frame.shears)[in_first_storey[layout.columns]].max())
    return FrameModel(frame, load, beam=beam, column=column, shear=in_shear, correlation=correlation)


def _strength(load: Variable, target: float, cov: float, demand: float) -> Normal:
    """The normal strength whose FORM index against `demand`·load is `target`."""
    target, cov = _finite("a target index", target), _scalar("a c.o.v.", cov)
    if np.ndim(target) or not 0 < target * cov < 1:
        raise InputError(f"with a c.o.v. of {cov:g}, a normal strength needs a target between 0 and {1 / cov:.3g}")
    # The index is met when the strength covers the load all round the circle of radius `target` in normal space.
    loads = load._from_normal(target * np.cos(_ANGLES))
    strength_over_mean = 1 - cov * target * np.sin(_ANGLES)
    return Normal((loads / strength_over_mean).max() * demand, cov=cov)


def least_shear_target(
    frame: Frame, load: Variable, bending: float, *, method: Literal["paper", "simulation"] = "paper", **design: float
) -> float:
    """The least shear target at which brittle failure is no likelier than collapse in bending (Saikawa, section 4.1).

    Parameters
    ----------
    frame : Frame
        The frame.
    load : Variable
        The total sideways load P (force).
    bending : float
        The beams' target index in bending.
    method : {"paper", "simulation"}
        With "paper", β-unzipping gives the bending side and the first cut set the shear side, as in Saikawa's chart.
        With "simulation", both are simulated collapses.
    **design
        `column_factor`, `bending_cov`, `shear_cov` and `correlation`, as for `design_frame`.

    Returns
    -------
    float
        The columns' target index in shear, to about 0.02. A doubt about either side is a DoubtWarning.

    Examples
    --------
    >>> from relib import Normal
    >>> from relib.structures import Frame, least_shear_target
    >>> round(least_shear_target(Frame([4, 4], [8], 1, 2), Normal(200, cov=0.7), bending=2), 1)
    3.3
    """
    as_in_paper = _choice("method", method, ("paper", "simulation")) == "paper"
    ductile = design_frame(frame, load, bending=bending, **design)
    in_bending = unzip(ductile) if as_in_paper else simulate_collapse(ductile)

    @cache
    def in_shear(target: float) -> SamplingResult:
        brittle = design_frame(frame, load, shear=target, **design)
        return stable_configuration(brittle, cov=0.01) if as_in_paper else simulate_collapse(brittle)

    def excess(target: float) -> float:
        return in_shear(target).beta - in_bending.beta

    most = 0.99 / design.get("shear_cov", _SHEAR_COV)  # no normal strength has an index of 1/c.o.v.
    target = _root(excess, start=in_bending.beta - _STEP, most=most)
    if target is None:
        wanted = in_bending.beta
        raise InputError(f"no shear target from 0 to {most:.2f} matches the system index in bending, {wanted:.2f}")
    for doubt in in_bending.doubts + in_shear(target).doubts:
        _warn(doubt)
    return target


def _root(rising: Callable[[float], float], start: float, most: float) -> float | None:
    """The target at which a rising function is zero. It is bracketed in steps, since a high target is costly to try."""
    from scipy.optimize import brentq

    here = float(np.clip(start, _LEAST_TARGET, most))
    step = _STEP if rising(here) < 0 else -_STEP
    while (there := float(np.clip(here + step, _LEAST_TARGET, most))) != here:
        if rising(here) * rising(there) <= 0:
            return float(brentq(rising, here, there, xtol=_TARGET_TOLERANCE))
        here = there
    return None
