"""Notices to a reader who has edited the data. Each is one printed line, which `relib build` passes on.

They are printed, not raised, so that an edited workbook runs to its end. In the shipped one they fail the tests.
"""

from decimal import Decimal

STALE = "The text no longer matches:"
WARNING = "Warning:"
PREFIXES = (STALE, WARNING)


def warn(message: str) -> None:
    print(WARNING, " ".join(message.split()))


def stale(message: str) -> None:
    print(STALE, " ".join(message.split()))


def last_digit(number: str) -> float:
    """One unit in the last digit of a written number: 0.01 for "4.11", and 1e-6 for "2.4e-5"."""
    return 10.0 ** int(Decimal(number).as_tuple().exponent)


def rounds_to(value: float, quoted: str) -> bool:
    """Whether `value` is the `quoted` number to its digits. It may be written as prose has it: −3, 1,332 or 28%."""
    number = quoted.replace("−", "-").replace(",", "")
    if number.endswith("%"):
        number, value = number[:-1], 100 * value
    half = 0.5001 * last_digit(number)  # a tie may have been rounded either way
    return bool(abs(value - float(number)) <= half)
