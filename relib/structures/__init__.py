"""Reinforced-concrete sections, crack widths and plane frames."""

from .collapse import collapse_load, simulate_collapse
from .cracking import SimpleBeam, creep_coefficient
from .frame import Frame, Margin
from .frame_design import design_frame, least_shear_target
from .frame_model import FrameModel
from .sections import whitney_capacity, working_stresses
from .stable_configuration import stable_configuration
from .units import to_si
from .unzipping import unzip

__all__ = [
    "Frame",
    "FrameModel",
    "Margin",
    "SimpleBeam",
    "collapse_load",
    "creep_coefficient",
    "design_frame",
    "least_shear_target",
    "simulate_collapse",
    "stable_configuration",
    "to_si",
    "unzip",
    "whitney_capacity",
    "working_stresses",
]
