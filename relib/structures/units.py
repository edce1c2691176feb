"""The papers' gravitational units in SI."""

from typing import Any

_KGF = 9.80665  # newtons
_SI = {
    "kgf": (_KGF / 1000, "kN"),
    "tf": (_KGF, "kN"),
    "kgf/cm²": (_KGF / 100, "MPa"),
    "kgf·cm": (_KGF / 1e5, "kN·m"),
    "tf·m": (_KGF, "kN·m"),
    "tf/m²": (_KGF, "kN/m²"),
    "tf/m³": (_KGF, "kN/m³"),
    "cm": (10, "mm"),
    "cm²": (100, "mm²"),
    "gal": (0.01, "m/s²"),
}


def to_si(value: Any, unit: str) -> tuple[Any, str]:
    """The value and its unit in SI, as in `to_si(250, "kgf/cm²")`. A unit with no entry comes back as it is."""
    factor, si_unit = _SI.get(unit, (1, unit))
    return value * factor, si_unit
