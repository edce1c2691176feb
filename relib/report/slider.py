"""A slider that redraws a figure."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from .figures import render


def slider(draw: Callable[[Any], Figure], values: Iterable[float], description: str) -> None:
    """Show `draw(value)` under a slider. Outside a live JupyterLab it leaves one line of text.

    The picture is an Image widget: an Output widget can hang a headless run.
    """
    options = [(f"{value:g}", value) for value in values]
    control = ipywidgets.SelectionSlider(
        options=options, index=len(options) // 2, description=description, continuous_update=False
    )
    control.style.description_width = "initial"

    @cache
    def picture(value: float) -> bytes:
        return render(draw(value), ["png"], dpi=126)["png"]

    image = ipywidgets.Image(value=picture(control.value), format="png", layout={"align_self": "flex-start"})
    control.observe(lambda change: setattr(image, "value", picture(change["new"])), "value")
    bundle = ipywidgets.VBox([control, image])._repr_mimebundle_()
    display(bundle | {"text/plain": f"Run this cell in JupyterLab for a slider: {description}."}, raw=True)
