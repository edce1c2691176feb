"""Sizing a frame to target indices, and the shear target that keeps it ductile (Saikawa, sections 3 and 4)."""

from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ...errors import InputError, _choice, _finite, _scalar
from ...probability.variables.families import Normal, Variable, as_variable
from .collapse import simulate_collapse
from .frame import Frame
from .frame_model import FrameModel
from .stable_configuration import stable_configuration
from .unzipping import unzip

_SHEAR_COV = 0.15


def _strength(load: Variable, target: float, cov: float, demand: float) -> Normal:
    """The normal strength whose FORM index against `demand`·load is `target`."""
    if np.ndim(target := _finite("a target index", target)) or not 0 < target * _scalar("a c.o.v.", cov) < 1:
        raise InputError(f"with a c.o.v. of {cov:g}, a normal strength needs a target between 0 and {1 / cov:.3g}")
    # The index is met when the strength covers the load all round the circle of radius `target` in normal space.
    angle = np.linspace(0, np.pi / 2, 4001)
    mean = (load._from_normal(target * np.cos(angle)) / (1 - cov * target * np.sin(angle))).max()
    return Normal(mean * demand, cov=cov)


def design_frame(
    frame: Frame,
    load: Any,
    *,
    bending: float | None = None,
    shear: float | None = None,
    column_factor: float = 1.5,
    bending_cov: float = 0.1,
    shear_cov: float = _SHEAR_COV,
    correlation: float = 0.0,
) -> FrameModel:
    """A frame with normal strengths that meet the target indices `bending` and `shear` under elastic forces.

    All beams are alike, and all columns, sized for the most stressed of the first storey. The columns' target in
    bending is `column_factor` times the beams'. A failure that has no target cannot occur.
    """
    load, strengths = as_variable(load, "load", sweep=False), {}
    first = frame.members[:, :, 1].max(axis=1) == frame.members[0, 1, 1]
    moments, is_column = abs(frame.moments).max(axis=1), np.isin(np.arange(len(first)), frame.columns)
    if bending is not None:
        strengths["beam"] = _strength(load, bending, bending_cov, moments[first & ~is_column].max())
        column_target = _scalar("column_factor", column_factor) * bending
        strengths["column"] = _strength(load, column_target, bending_cov, moments[first & is_column].max())
    if shear is not None:
        strengths["shear"] = _strength(load, shear, shear_cov, abs(frame.shears)[first[frame.columns]].max())
    return FrameModel(frame, load, correlation=correlation, **strengths)


def least_shear_target(frame: Frame, load: Any, bending: float, *, method: str = "paper", **design: Any) -> float:
    """The least shear target at which brittle failure is no likelier than collapse in bending, to about 0.02.

    With method "paper", β-unzipping gives the bending side and the first cut set the shear side, as in Saikawa's
    chart. With "simulation", both are simulated collapses. `design` goes to `design_frame`.
    """
    paper = _choice("method", method, ("paper", "simulation")) == "paper"
    ductile = design_frame(frame, load, bending=bending, **design)
    wanted = (unzip(ductile) if paper else simulate_collapse(ductile)).beta

    @cache
    def excess(target: float) -> float:
        brittle = design_frame(frame, load, shear=target, **design)
        return (stable_configuration(brittle, cov=0.01) if paper else simulate_collapse(brittle)).beta - wanted

    most = 0.99 / design.get("shear_cov", _SHEAR_COV)
    low, high = np.clip([wanted - 0.8, wanted + 0.8], 0.01, most)
    low, high = low if excess(low) < 0 else 0.01, high if excess(high) > 0 else most
    if not excess(low) < 0 < excess(high):
        raise InputError(f"no shear target from 0 to {most:.2f} matches the system index in bending, {wanted:.2f}")
    return float(brentq(excess, low, high, xtol=0.003))
