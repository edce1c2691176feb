"""Reinforced-concrete sections, crack widths and plane frames."""

from .cracking import SimpleBeam, creep_coefficient
from .frames.collapse import collapse_load, simulate_collapse
from .frames.frame import Frame, Margin
from .frames.frame_design import design_frame, least_shear_target
from .frames.frame_model import FrameModel
from .frames.stable_configuration import stable_configuration
from .frames.unzipping import unzip
from .sections import whitney_capacity, working_stresses
from .units import to_si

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
