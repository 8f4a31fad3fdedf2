"""Our results plotted against the paper's."""

from itertools import groupby
from math import nan

from dispatcher._for_simulator import counted
from shopfloor_sim._output.plots import GREY, Plot, buffer_axis, finished, new_axes, styles, waits
from shopfloor_sim._output.wording import figure
from shopfloor_sim._studies.paper.published import line_of, printed
from shopfloor_sim._studies.study import Study

_MOST_PANELS = 40


def against_paper(study: Study) -> list[Plot]:
    """One point for each figure that the paper prints. On the diagonal, ours is the same."""
    plots = []
    titles = {"mean_wait": "mean wait", "cycle_time": "cycle time", "utilisation": "utilisation"}
    for measure, title in titles.items():
        cells = [outcome for outcome in study.outcomes() if measure in printed(outcome)]
        if not cells:
            continue
        axes = new_axes(3.5, 3.3)
        for rule, style in styles(study.rules).items():
            own = [outcome for outcome in cells if outcome.rule == rule]
            theirs, ours = [printed(o)[measure] for o in own], [o.means[measure] for o in own]
            axes.plot(theirs, ours, linestyle="none", alpha=0.75, **style.line())
        low, high = zip(axes.get_xlim(), axes.get_ylim(), strict=True)
        span = min(low), max(high)
        axes.plot(span, span, color=GREY, linewidth=1, zorder=1)
        axes.set(xlim=span, ylim=span)
        axes.locator_params(nbins=5)
        plots.append(finished(axes, f"Our {title}", f"the paper's {title}"))
    return plots


def by_buffer(study: Study) -> list[Plot]:
    """The mean wait in each setting: ours solid, and the paper's dotted."""
    groups = groupby(study.by_setting, lambda by_rule: line_of(by_rule[study.baseline].setting))
    panels = [(key, list(by_setting)) for key, by_setting in groups]
    if len(panels) > _MOST_PANELS:
        return []
    plots = []
    for (machines, mean), by_setting in panels:
        axes = new_axes(2.7, 2.2)
        places = buffer_axis([by_rule[study.baseline] for by_rule in by_setting], axes)
        for rule, style in styles(study.rules).items():
            curve = [by_rule[rule] for by_rule in by_setting]
            theirs = [printed(outcome).get("mean_wait", nan) for outcome in curve]
            axes.plot(places, theirs, linestyle=":", markerfacecolor="white", **style.line())
            axes.plot(places, waits(curve), zorder=3, **style.line())
        axes.locator_params(axis="y", nbins=5)
        title = f"{counted(machines, 'machine')}, μ = {figure(mean)}"
        plots.append(finished(axes, title, "buffer limit"))
    return plots
