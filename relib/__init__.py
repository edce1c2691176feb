"""Structural reliability for the reinforced-concrete workbook.

The public names are those in `__all__` here, in `relib.structures` and in `relib.report`. All else is private.
"""

from .errors import ConvergenceError, InputError
from .files.samples import read_sample
from .probability.adaptive import failure_probability
from .probability.convolution import load_resistance_pf
from .probability.design import partial_factors, solve_design
from .probability.first_passage import GaussianLoad, first_passage_pf
from .probability.fitting import fit, plotting_positions
from .probability.form import form, fosm, sorm
from .probability.fuzzy import Triangular, extend
from .probability.model import Model
from .probability.processes import PulseProcess, ShockProcess, lifetime_maximum
from .probability.sampling import importance_sampling, monte_carlo
from .probability.service_life import MoreThan, service_life
from .probability.systems import conditional_betas, ditlevsen_bounds, parallel_pf, series_pf
from .probability.variables import GEV, Frechet, Gumbel, LogNormal, Normal, TruncatedPowerLaw, Uniform, Weibull

__all__ = [
    "ConvergenceError",
    "Frechet",
    "GEV",
    "GaussianLoad",
    "Gumbel",
    "InputError",
    "LogNormal",
    "Model",
    "MoreThan",
    "Normal",
    "PulseProcess",
    "ShockProcess",
    "Triangular",
    "TruncatedPowerLaw",
    "Uniform",
    "Weibull",
    "conditional_betas",
    "ditlevsen_bounds",
    "extend",
    "failure_probability",
    "first_passage_pf",
    "fit",
    "form",
    "fosm",
    "importance_sampling",
    "lifetime_maximum",
    "load_resistance_pf",
    "monte_carlo",
    "parallel_pf",
    "partial_factors",
    "plotting_positions",
    "read_sample",
    "series_pf",
    "service_life",
    "solve_design",
    "sorm",
]
