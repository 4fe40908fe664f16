"""One look for every figure, and files whose bytes depend on the picture alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from dwellarrow.outputs import StrPath, atomic_path

PAGE_WIDTH = 7.1  # inches: two journal columns

# Told apart by most colour-blind readers. Dashes and markers carry the meaning too.
RED, BLUE, GREEN, BLACK = "#cc3311", "#0066b3", "#009966", "#1a1a1a"
ORANGE, PURPLE, GREY, PALE = "#e69500", "#882288", "#707070", "#e4e4e4"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, BLACK, "#33aadd", GREY)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")

RATE_LABEL = r"Entropy production rate ($k_\mathrm{B}$/s)"
LINES: dict[str, dict[str, Any]] = {
    "total": {"color": RED, "linestyle": "-"},
    "kld": {"color": BLUE, "linestyle": "--"},
    "informed": {"color": BLACK, "linestyle": "-."},
    "passive": {"color": GREEN, "linestyle": ":"},
    "affinity": {"color": GREEN, "linestyle": ":"},
    "safe_bound": {"color": PURPLE, "linestyle": "-."},
    "tur": {"color": ORANGE, "linestyle": (0, (7, 2))},
    "sequence": {"color": GREY, "linestyle": "-", "linewidth": 0.6},
}

_SETTINGS: Any = {
    "font.family": "DejaVu Sans",  # comes with matplotlib, so every machine has it
    "font.size": 7,
    "axes.titlesize": 7,
    "axes.titlepad": 4,
    "axes.labelpad": 2.5,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.8,
    "patch.linewidth": 0.8,
    "legend.frameon": False,
    "legend.fontsize": 6.5,
    "legend.handlelength": 2.4,
    "legend.labelspacing": 0.3,
    "legend.borderaxespad": 0.3,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "labelsize": 6.5,
            "major.size": 2.5,
            "major.width": 0.6,
            "major.pad": 2,
            "minor.size": 1.3,
            "minor.width": 0.4,
        }.items()
    },
    "pdf.fonttype": 42,  # text that a journal can edit
    "savefig.dpi": 300,
}
_NO_DATES = {
    ".pdf": {"Creator": "dwellarrow", "Producer": None, "CreationDate": None},
    ".png": {"Software": None},
}


@contextmanager
def styled_figure(height: float, width: float = PAGE_WIDTH) -> Iterator[Figure]:
    """A figure to draw on, in inches. The style holds until the block ends."""
    with mpl.rc_context():
        mpl.rcdefaults()  # a user's own matplotlibrc must not alter the result
        mpl.rcParams.update(_SETTINGS)
        yield Figure((width, height), dpi=300, layout="constrained")


@contextmanager
def saved_figure(*paths: StrPath, height: float, width: float = PAGE_WIDTH) -> Iterator[Figure]:
    """A figure to draw on, in inches. At the end it goes to each path, as PDF or PNG."""
    with styled_figure(height, width) as figure:
        yield figure
        fix_layout(figure)  # the same for every format
        for path in paths:
            with atomic_path(path) as scratch:
                figure.savefig(scratch, metadata=_NO_DATES[Path(path).suffix])


def fix_layout(figure: Figure) -> None:
    """Place the panels once and for all. Otherwise each saving would draw the figure twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def bands(figure: Figure, *heights: float) -> list[SubFigure]:
    """Rows of these relative heights, each laid out on its own."""
    return list(figure.subfigures(len(heights), height_ratios=heights, squeeze=False).flat)


def letter(axes: Axes, text: str, shift: float = -30) -> None:
    """A panel's letter, above its top left corner and `shift` points to the right."""
    axes.annotate(
        text,
        (0, 1),
        (shift, 4),
        xycoords="axes fraction",
        textcoords="offset points",
        fontsize=9,
        fontweight="bold",
    )


def plain(text: object) -> str:
    """A user's text, which matplotlib will not take for mathematics."""
    return str(text).replace("$", r"\$")
