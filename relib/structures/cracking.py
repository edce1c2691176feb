"""Crack width in a simple beam, with creep and shrinkage (Furuta, Shiraishi and Ozaki, eqs. 3 to 7)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, _count, _positive, _scalar


def creep_coefficient(t: Any, a: Any, b: Any) -> Any:
    """φ(t) = a·b·t/(1.5 + 0.25·t), which tends to 4·a·b (eqs. 6 and 7). Half of that is reached at t = 6."""
    return a * b * _positive("t", t, or_zero=True) / (1.5 + 0.25 * t)


@dataclass(frozen=True, kw_only=True)
class SimpleBeam:
    """A rectangular beam with one layer of bars, under its own weight and a point load at midspan.

    Any consistent units serve. `cover` is to the bars' surface, `weight` is per volume, and `bond_stress` is σ_t of
    eq. 3: the mean tension that bond leaves in the concrete round the bars.
    """

    span: float
    width: float
    depth: float
    cover: float
    bars: int
    diameter: float
    Es: float
    Ec: float
    weight: float
    bond_stress: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            _scalar(name, value, or_zero=name in ("weight", "bond_stress"))
        _count("bars", self.bars, 2)
        if self.clear_spacing <= 0 or self.effective_depth <= self.depth / 2:
            raise InputError("the bars and their cover do not fit in the section")

    @property
    def steel_area(self) -> float:
        return self.bars * np.pi * self.diameter**2 / 4

    @property
    def effective_depth(self) -> float:
        return self.depth - self.cover - self.diameter / 2

    @property
    def clear_spacing(self) -> float:
        return (self.width - 2 * self.cover - self.bars * self.diameter) / (self.bars - 1)

    def moment(self, load: Any) -> Any:
        """The moment at midspan, with the beam's own weight."""
        return load * self.span / 4 + self.weight * self.width * self.depth * self.span**2 / 8

    def steel_stress(self, load: Any) -> Any:
        """σ_s at a crack, by elastic theory."""
        ratio = self.Es / self.Ec * self.steel_area / (self.width * self.effective_depth)
        neutral_axis = np.sqrt(2 * ratio + ratio**2) - ratio
        return self.moment(load) / (self.steel_area * self.effective_depth * (1 - neutral_axis / 3))

    def crack_spacing(self, k4: Any) -> Any:
        """Kakuta's greatest spacing (eq. 4): k4·cover, and more once the bars are over 2.5 covers apart."""
        return k4 * self.cover * (1 + 0.18 * max(self.clear_spacing / self.cover, 2.5)) / 1.45

    def delayed_strain(self, creep: Any, final_creep: Any, final_shrinkage: Any) -> Any:
        """−ε_φ of eq. 5: the strain that creep and shrinkage add between steel and concrete.

        The influence coefficient is α_s = r/(1 + r), with r = n·As·(1/A + e²/I) of the uncracked section.
        """
        area, eccentricity = self.width * self.depth, self.effective_depth - self.depth / 2
        inertia = area * self.depth**2 / 12
        restraint = self.Es / self.Ec * self.steel_area * (1 / area + eccentricity**2 / inertia)
        alpha, dead_stress = restraint / (1 + restraint), self.moment(0) * eccentricity / inertia / (1 + restraint)
        return (dead_stress / self.Ec + final_shrinkage / final_creep) * -np.expm1(-alpha * creep) / alpha

    @property
    def _stiffening(self) -> float:
        """σ_t/p, with p the steel's share of the concrete that has the same centroid."""
        return self.bond_stress * 2 * self.width * (self.depth - self.effective_depth) / self.steel_area

    def crack_width(self, load: Any, spacing: Any, delayed_strain: Any = 0.0) -> Any:
        """The widest crack (eq. 3), neglecting the concrete's surface strain ε_c."""
        return np.maximum((self.steel_stress(load) - self._stiffening) / self.Es + delayed_strain, 0) * spacing

    def allowed_load(self, crack_width: Any, spacing: Any, delayed_strain: Any = 0.0) -> Any:
        """The load R at which the widest crack reaches `crack_width`. It is negative if the beam's weight suffices."""
        stress = (crack_width / spacing - delayed_strain) * self.Es + self._stiffening
        dead, with_unit_load = self.steel_stress(np.array([0.0, 1.0]))
        return (stress - dead) / (with_unit_load - dead)
