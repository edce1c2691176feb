"""Structural reliability for the reinforced-concrete workbook.

The public names are those in `__all__` here, in `relib.structures` and in `relib.report`. All else is private.
"""

from .errors import ConvergenceError, InputError
from .probability.adaptive import failure_probability
from .probability.design import partial_factors, solve_design
from .probability.form import form, fosm, sorm
from .probability.model import Model
from .probability.sampling import importance_sampling, monte_carlo
from .probability.variables import GEV, Frechet, Gumbel, LogNormal, Normal, TruncatedPowerLaw, Uniform, Weibull
from .probability.fitting import fit, plotting_positions
