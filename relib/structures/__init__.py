from .units import to_si
