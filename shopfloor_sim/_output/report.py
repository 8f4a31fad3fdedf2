"""Filling in the page of each kind of experiment."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from dispatcher import __version__
from dispatcher._for_simulator import printable, shortened
from shopfloor_sim._output.plots import styles
from shopfloor_sim._output.tables import (
    activities_seen,
    in_unit,
    line_table,
    rule_tables,
    station_table,
)
from shopfloor_sim._simulation.progress import Progress
from shopfloor_sim._studies.compare import bars
from shopfloor_sim._studies.compare.comparison import Comparison
from shopfloor_sim._studies.compare.gantt import gantt_charts
from shopfloor_sim._studies.paper import plots as paper_plots
from shopfloor_sim._studies.paper.replay import PaperReplay
from shopfloor_sim._studies.paper.tables import KEY, paper_tables
from shopfloor_sim._studies.study import Study
from shopfloor_sim._studies.sweep import plots as sweep_plots
from shopfloor_sim._studies.sweep.buffer_sweep import BufferSweep


def render(study: Study, progress: Progress) -> str:
    if isinstance(study, Comparison):
        template, content = "compare/page.html", _comparison(study, progress)
    elif isinstance(study, BufferSweep):
        template, content = "sweep/page.html", _sweep(study)
    else:
        assert isinstance(study, PaperReplay)
        template, content = "paper/page.html", _replay(study)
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


def _replay(study: PaperReplay) -> dict[str, Any]:
    return {
        "against_paper": paper_plots.against_paper(study),
        "by_buffer": paper_plots.by_buffer(study),
        "tables": list(paper_tables(study, in_detail=True)),
        "key": KEY,
    }


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=ChoiceLoader(
            [PackageLoader("shopfloor_sim._output"), PackageLoader("shopfloor_sim", "_studies")]
        ),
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
