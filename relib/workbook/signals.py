"""Stopping cleanly on Ctrl-C, on `kill`, and when the terminal closes."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType


class Stopped(KeyboardInterrupt):
    """A signal asked the command to stop."""

    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def _handled_by(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # no other thread receives signals
        yield
        return
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        numbers.append(signal.SIGHUP)
    earlier = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, earlier_handler in earlier.items():
            signal.signal(number, earlier_handler)


@contextmanager
def stoppable() -> Iterator[None]:
    """The first signal raises `Stopped`. Later ones are ignored, so that they cannot cut the tidying up short."""
    stopping = False

    def stop(number: int, frame: FrameType | None) -> None:
        nonlocal stopping
        if not stopping:
            stopping = True
            raise Stopped(number)

    with _handled_by(stop):
        yield


@contextmanager
def held_back() -> Iterator[Callable[[], None]]:
    """Hold signals back. The block gets a function that raises `Stopped` if one has come, to call where that is safe.

    A signal that comes after the last such call is too late: the work is done, and is kept.
    """
    received: list[int] = []

    def stop_if_asked() -> None:
        if received:
            raise Stopped(received[0])

    with _handled_by(lambda number, frame: received.append(number)):
        yield stop_if_asked
