"""The pages of the API reference, which Sphinx's autodoc fills from the docstrings."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from .contents import Page

_PACKAGES = ("relib", "relib.structures", "relib.report")


def reference_pages(root: Path) -> Iterator[Page]:
    """One page for each package, with each of its public names."""
    for name in _PACKAGES:
        package = import_module(name)
        blocks = [f"{name}\n{'=' * len(name)}", f".. automodule:: {name}"]
        for public in sorted(package.__all__, key=str.casefold):
            blocks.append(_entry(public, getattr(package, public)))
        yield Page(f"reference/{name}", ".rst", "\n\n".join(blocks) + "\n", root, f"reference/{name}")


def _entry(name: str, thing: object) -> str:
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return f".. autoexception:: {name}"
    if inspect.isclass(thing):
        return f".. autoclass:: {name}\n   :members:\n   :inherited-members: object, tuple, float, dict"
    return f".. autofunction:: {name}" if callable(thing) else f".. autodata:: {name}"
