"""Filling in the page of each kind of experiment."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from dispatcher._text import printable, shortened
from dispatcher._version import __version__
from shopfloor_sim._present.paper_tables import KEY, paper_tables
from shopfloor_sim._present.tables import (
    activities_seen,
    in_unit,
    line_table,
    rule_tables,
    station_table,
)
from shopfloor_sim._progress import Progress
from shopfloor_sim._report import bars, paper_plots, sweep_plots
from shopfloor_sim._report.gantt import gantt_charts
from shopfloor_sim._report.plotting import styles
from shopfloor_sim._studies.buffer_sweep import BufferSweep
from shopfloor_sim._studies.comparison import Comparison
from shopfloor_sim._studies.replay import Replay
from shopfloor_sim._studies.study import Study


def render(study: Study, progress: Progress) -> str:
    if isinstance(study, Comparison):
        template, content = "compare.html", _comparison(study, progress)
    elif isinstance(study, BufferSweep):
        template, content = "sweep.html", _sweep(study)
    else:
        assert isinstance(study, Replay)
        template, content = "paper.html", _replay(study)
    rules = zip(study.experiment.rules, study.experiment.plan.rules, strict=True)
    shared = {
        "study": study,
        "in_unit": in_unit(study),
        "styles": styles(study.experiment.rules),
        "rule_meanings": {name: rule.description for name, rule in rules if rule.description},
        "version": __version__,
    }
    return _templates().get_template(template).render(**shared, **content)


def _comparison(study: Comparison, progress: Progress) -> dict[str, Any]:
    outcomes = list(study.contest.values())
    return {
        "panels": bars.panels(study),
        "spreads": bars.spreads(study),
        "tables": rule_tables(study),
        "activities": activities_seen(outcomes),
        "station_table": station_table("Each station under each rule", outcomes),
        "line_table": line_table(study),
        "gantts": gantt_charts(study, progress),
    }


def _sweep(study: BufferSweep) -> dict[str, Any]:
    return {
        "trade": sweep_plots.trade(study),
        "by_buffer": sweep_plots.by_buffer(study),
        "tables": rule_tables(study),
        "line_table": line_table(study),
    }


def _replay(study: Replay) -> dict[str, Any]:
    return {
        "against_paper": paper_plots.against_paper(study),
        "by_buffer": paper_plots.by_buffer(study),
        "tables": list(paper_tables(study, in_detail=True)),
        "key": KEY,
    }


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("shopfloor_sim._report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "name": shortened,
        "text": lambda value: printable(str(value)),
        "share": "{:.0%}".format,
        "css": "{:.3%}".format,
    }
    return templates
