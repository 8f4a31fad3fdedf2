"""Plots as inline SVG. Their titles and legends are in the page, so no name gets in here."""

import io
import re
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

# Okabe and Ito's colours, which stay apart for the colour-blind, and three more.
_COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#333333",
    "#8c7a1e",
    "#6a3d9a",
    "#8b1a1a",
)
_MARKERS = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "<": "◀", ">": "▶"}
GREY = "#5b6673"


class Style(NamedTuple):
    colour: str
    marker: str
    symbol: str

    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "markersize": 4, "linewidth": 1.4}


class Plot(NamedTuple):
    title: str
    across: str
    """What the horizontal axis shows."""
    svg: str


def styles(rules: Sequence[str]) -> dict[str, Style]:
    return {
        rule: Style(colour, marker, _MARKERS[marker])
        for rule, colour, marker in zip(rules, cycle(_COLOURS), cycle(_MARKERS))
    }


def new_axes(width: float = 5.2, height: float = 3.3) -> Axes:
    """Sizes are in inches, and the page scales them."""
    axes = Figure(figsize=(width, height)).add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color("#aab2bd")
    axes.tick_params(colors=GREY, labelsize=9, length=0, pad=5)
    axes.grid(color="#e6e9ed")
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.7g}"))
    return axes


def finished(axes: Axes, title: str, across: str) -> Plot:
    figure, text = axes.figure, io.StringIO()
    assert isinstance(figure, Figure)
    figure.tight_layout(pad=0.4)
    # A fixed salt and no date make the same results give the same page.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "report"}):
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", metadata=metadata)
    svg = text.getvalue()
    # In a page, a drawing needs no name spaces, and its groups' ids would repeat.
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg[svg.index("<svg") :])
    return Plot(title, across, svg)
