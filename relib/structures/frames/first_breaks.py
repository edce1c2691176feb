"""The first two orders of the stable-configuration method with no sampling, for independent brittle columns.

Under a fixed load such columns break independently, so only the load is left to integrate over.
"""

import numpy as np

from .frame_model import FrameModel

_U = np.linspace(-8, 16, 961)  # the load's standard normal values; the sum is good to 0.5% of Pf
_WEIGHTS = np.exp(-(_U**2) / 2) / np.exp(-(_U**2) / 2).sum()
_ALL_BUT_CERTAIN = 1 - 1e-15  # keeps the logarithms finite


def break_bounds(model: FrameModel, order: int) -> tuple[float, float]:
    """Bounds on the chance that one column breaks (order 1), or one and then another (order 2).

    They differ only where a break relieves a column of another storey, for then it matters which of the two breaks
    first. Every column draws its strength from `model.shear`, which is not a sweep.
    """
    frame, strength, ends = model.frame, model.shear, model.frame._layout.ends
    assert strength is not None
    loads = np.nan_to_num(model.load._from_normal(_U), posinf=1e100, neginf=0)
    intact = frame._standing(())
    sites = ends + np.flatnonzero(intact.loaded[ends:])

    def log_holds(shares: np.ndarray) -> np.ndarray:
        """ln of the chance (column, load) that each column holds its share."""
        return np.log1p(-np.minimum(strength.cdf(np.outer(abs(shares), loads)), _ALL_BUT_CERTAIN))

    holds = log_holds(intact.by_load[sites])
    upper, in_doubt = np.zeros((2, len(loads)))
    # The failures are split by the first column in the list to break, so that no small chance is a difference.
    for i, site in enumerate(sites):
        breaks, earlier_hold = -np.expm1(holds[i]), holds[:i].sum(axis=0)
        if order == 1:
            upper += breaks * np.exp(earlier_hold)
            continue
        others = sites != site
        after = log_holds(frame._standing([int(site) + 1]).by_load[sites[others]])
        hold_after, hold_throughout = after.sum(axis=0), np.minimum(after, holds[others]).sum(axis=0)
        upper -= breaks * np.exp(earlier_hold) * np.expm1(hold_throughout - earlier_hold)
        in_doubt -= breaks * np.exp(hold_after) * np.expm1(hold_throughout - hold_after)
    weights = np.where(loads > 0, _WEIGHTS, 0)
    return float(weights @ (upper - in_doubt)), float(weights @ upper)
