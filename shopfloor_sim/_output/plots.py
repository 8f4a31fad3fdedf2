"""Plots as inline SVG. Their titles and legends are in the page, so no name gets in here."""

import io
import re
from collections.abc import Sequence
from itertools import cycle
from math import nan
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._output.wording import limit_name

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

_MOST_TICKS = 14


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


def waits(curve: Sequence[Outcome]) -> list[float]:
    """With a gap where the line is overloaded."""
    return [nan if o.is_overloaded else o.means["mean_wait"] for o in curve]


def buffer_axis(curve: Sequence[Outcome], *plotted: Axes) -> list[float]:
    """Where each buffer limit goes. No limit stands a little way past the largest."""
    limits = [outcome.setting.buffer_limit for outcome in curve]
    largest = max((limit for limit in limits if limit is not None), default=0)
    places = [largest + max(1, largest / 5) if limit is None else limit for limit in limits]
    ticks = dict(zip(places, map(limit_name, limits), strict=True))
    if largest > 2 * _MOST_TICKS or len(ticks) > _MOST_TICKS:
        even = MaxNLocator(6, integer=True).tick_values(places[0], largest)
        ticks = {float(at): f"{at:,.0f}" for at in even if places[0] <= at <= largest}
        if None in limits:
            ticks[places[-1]] = limit_name(None)
    for axes in plotted:
        axes.set_xticks(list(ticks), list(ticks.values()))
    return places
