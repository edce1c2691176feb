"""The papers' gravitational units, each with its factor to SI. Calculations and figures share them."""

_KGF = 9.80665  # newtons
SI = {
    "kgf": (_KGF / 1000, "kN"),
    "tf": (_KGF, "kN"),
    "kgf/cm": (_KGF / 10, "kN/m"),
    "tf/m": (_KGF, "kN/m"),
    "kgf/mm²": (_KGF, "MPa"),
    "kgf/cm²": (_KGF / 100, "MPa"),
    "kgf/m²": (_KGF / 1000, "kN/m²"),
    "tf/m²": (_KGF, "kN/m²"),
    "tf/cm²": (_KGF * 10, "MPa"),
    "kgf·mm": (_KGF / 1e6, "kN·m"),
    "kgf·cm": (_KGF / 1e5, "kN·m"),
    "kgf·m": (_KGF / 1000, "kN·m"),
    "tf·cm": (_KGF / 100, "kN·m"),
    "tf·m": (_KGF, "kN·m"),
    "tf/m³": (_KGF, "kN/m³"),
    "cm": (10, "mm"),
    "cm²": (100, "mm²"),
    "gal": (0.01, "m/s²"),
}
AS_TYPED = str.maketrans("23", "²³", "*.-·⋅・×_^ ")  # a product's sign may be any of these, or be left out
BY_SPELLING = {unit.translate(AS_TYPED): entry for unit, entry in SI.items()}
