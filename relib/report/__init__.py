"""Figures, tables, probability paper and the ledger."""

from .design_chart import design_chart
from .diagrams import draw_frame, draw_graph
from .exhibits import Printed, beside_printed, captioned
from .figures import save_figure, subplots
from .ledger import read_ledger
from .outcomes import Measure
from .paper import Paper
from .pf_beta import pf_beta_chart
from .probability_paper import probability_paper
from .si import si_axes
from .slider import slider
from .styled import style_sizes
from .tables import Table

__all__ = [
    "Measure",
    "Paper",
    "Printed",
    "Table",
    "beside_printed",
    "captioned",
    "design_chart",
    "draw_frame",
    "draw_graph",
    "pf_beta_chart",
    "probability_paper",
    "read_ledger",
    "save_figure",
    "si_axes",
    "slider",
    "style_sizes",
    "subplots",
]
