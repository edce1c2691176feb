"""A slider that redraws a figure."""

from collections.abc import Callable, Iterable
from functools import cache

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from .figures import SCREEN_DPI, release, render


def slider(draw: Callable[[float], Figure], values: Iterable[float], description: str) -> None:
    """Show a figure under a slider that redraws it. Outside a live JupyterLab it leaves one line of text.

    Parameters
    ----------
    draw : callable
        Makes the figure for one value.
    values : iterable of float
        The slider's stops, in the unit that `draw` takes. It starts at the middle one.
    description : str
        Its label.
    """
    options = [(f"{value:g}", value) for value in values]
    control = ipywidgets.SelectionSlider(
        options=options, index=len(options) // 2, description=description, continuous_update=False
    )
    control.style.description_width = "initial"

    @cache
    def picture(value: float) -> bytes:
        figure = draw(value)
        release(figure)
        return render(figure, ["png"], SCREEN_DPI)["png"]

    # An Image widget, because an Output widget can hang a headless run.
    image = ipywidgets.Image(value=picture(control.value), format="png", layout={"align_self": "flex-start"})
    control.observe(lambda change: setattr(image, "value", picture(change["new"])), "value")
    bundle = ipywidgets.VBox([control, image])._repr_mimebundle_()
    display(bundle | {"text/plain": f"Run this cell in JupyterLab for a slider: {description}."}, raw=True)
