"""Figures for a web page."""

import io
import warnings
from collections.abc import Callable, Sequence
from os.path import commonprefix
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG

from dwellarrow.common.units import FRAME
from dwellarrow.display.plots.style import fix_layout, plain, styled_figure

_SETTINGS: Any = {
    # Text stays text, so the browser finds a font for any script.
    "svg.fonttype": "none",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "svg.hashsalt": "dwellarrow",  # without it, the names of clip paths are random
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7.5,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
}
_NO_METADATA = dict.fromkeys(["Date", "Creator", "Format", "Type"])


def svg(draw: Callable[[Axes], None], width: float, height: float) -> bytes:
    """One panel of this size in inches."""
    image = io.BytesIO()
    with styled_figure(height, width) as figure, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        mpl.rcParams.update(_SETTINGS)
        FigureCanvasSVG(figure)  # with this canvas and 72 dpi, text is measured as the file has it
        figure.set_dpi(72)
        draw(figure.subplots())
        fix_layout(figure)
        figure.savefig(image, format="svg", metadata=_NO_METADATA)
    return image.getvalue()


def short(text: str, most: int = 14) -> str:
    """A user's text, cut in the middle to fit a figure, and without what XML forbids."""
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"
    return plain("".join(letter if letter.isprintable() else " " for letter in text))


def distinct(names: Sequence[str], most: int = 14) -> list[str]:
    """Names cut to fit a figure, yet still told apart."""
    cut = [short(name, most) for name in names]
    for clash in {name for name in cut if cut.count(name) > 1}:
        alike = {place: names[place] for place, name in enumerate(cut) if name == clash}
        shared = commonprefix(list(alike.values()))  # noqa: RUF071 (these are not paths)
        start = max(len(shared) - most // 3, 0)
        for place, name in alike.items():  # show the part where they first differ
            cut[place] = short("…" * bool(start) + name[start : start + most - 2], most)
            cut[place] += "…" * (len(name) > start + most - 2)
    return [
        name if cut.count(name) == 1 else f"{name} ({place + 1})" for place, name in enumerate(cut)
    ]


def time_label(what: str, time_unit: str) -> str:
    return f"{what} ({'frames' if time_unit == FRAME else time_unit})"
