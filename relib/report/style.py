"""Figures that carry the journal style with them, and leave matplotlib's global settings alone.

Matplotlib reads its settings whenever something is added to a figure or drawn. So each method of these classes puts
the style in force while it runs, in those settings that the user has left at their defaults.
"""

import inspect
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# A user who sets one of these has chosen the type, and the style must not override it by way of another.
_SIZES = ("font.size",)
_FACES = ("font.family", "font.sans-serif", "font.serif")
_FOLLOWS = {
    "font.family": _FACES,
    "mathtext.fontset": _FACES,
    "axes.titlesize": _SIZES,
    "legend.fontsize": _SIZES,
    "xtick.labelsize": _SIZES,
    "ytick.labelsize": _SIZES,
}


class _State(threading.local):
    in_force = False


_state = _State()


@cache
def _journal() -> dict[Any, Any]:
    return dict(mpl.rc_params_from_file(Path(__file__).parent.with_name("journal.mplstyle"), False, False))


def _is_unset(key: Any) -> bool:
    names: list[Any] = [key, *_FOLLOWS.get(key, ())]
    return all(mpl.rcParams[name] == mpl.rcParamsDefault[name] for name in names)


def chosen_settings() -> dict[Any, Any]:
    """The journal style, but for whatever the user has set."""
    return {key: value if _is_unset(key) else mpl.rcParams[key] for key, value in _journal().items()}


@contextmanager
def styled(figure: object) -> Iterator[None]:
    """Put a figure's own settings in force within the block. One that relib did not make has none."""
    settings = getattr(figure, "_settings", {})
    before = {key: mpl.rcParams[key] for key in settings if _is_unset(key)}
    was_in_force, _state.in_force = _state.in_force, True
    mpl.rcParams.update({key: settings[key] for key in before})
    try:
        yield
    finally:
        mpl.rcParams.update(before)
        _state.in_force = was_in_force


def _in_style(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def wrapper(self: Any, *args: Any, **kwargs: Any) -> Any:
        if _state.in_force:
            return method(self, *args, **kwargs)
        with styled(self):
            return method(self, *args, **kwargs)

    return wrapper


def _style_methods(cls: type) -> None:
    for name in dir(cls):
        method = inspect.getattr_static(cls, name)
        # Matplotlib calls its getters thousands of times a figure, and only those of ticks create anything.
        is_plain_getter = name.startswith("get_") and "tick" not in name and "bbox" not in name
        if inspect.isfunction(method) and not name.startswith("_") and not is_plain_getter:
            setattr(cls, name, _in_style(method))


class StyledAxes(Axes):
    """Axes whose methods run in their figure's style."""

    @property
    def _settings(self) -> dict[Any, Any]:
        return getattr(self.figure, "_settings", {})


class StyledFigure(Figure):
    """A figure that keeps the settings chosen when it was made."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self._settings = chosen_settings()
        super().__init__(*args, **kwargs)

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        """Panels and twin axes come through here, and follow the style too."""
        is_ready_made = len(args) == 1 and isinstance(args[0], Axes)
        if not is_ready_made and not kwargs.keys() & {"projection", "polar", "axes_class"}:
            kwargs["axes_class"] = StyledAxes
        return super().add_subplot(*args, **kwargs)


_style_methods(StyledAxes)
_style_methods(StyledFigure)
