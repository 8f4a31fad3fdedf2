"""Our figures beside the paper's."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from dispatcher._for_simulator import counted
from shopfloor_sim._experiment.outcome import ByRule, Outcome
from shopfloor_sim._output.tables import Columns, TextColumn, TextTable, filled, topic_columns
from shopfloor_sim._output.wording import figure, limit_name
from shopfloor_sim._studies.paper.conclusions import t_value
from shopfloor_sim._studies.paper.published import printed
from shopfloor_sim._studies.study import Study

KEY = "mu is the mean interarrival time and L the buffer limit. The paper's figure follows ours."


def paper_tables(study: Study, in_detail: bool) -> Iterator[TextTable]:
    """For each number of machines: the main table, and perhaps the rest of the figures."""
    for machines, group in groupby(
        study.by_setting, lambda c: c[study.baseline].setting.labels["machines"]
    ):
        yield from _tables(counted(machines, "machine"), list(group), study, in_detail)


def _tables(
    title: str, by_setting: Sequence[ByRule], study: Study, in_detail: bool
) -> Iterator[TextTable]:
    make = Columns(by_setting, study.baseline)
    keys = [
        make.label("mu", "mean_interarrival", figure),
        make.label("L", "buffer_limit", limit_name),
        make.rule(),
    ]
    main = [
        make.mean("wait", "mean_wait"),
        _paper(make, "mean_wait"),
        *make.difference("mean_wait"),
        *_t_columns(make, "mean_wait", "t_wait"),
        make.mean("cycle", "cycle_time"),
        _paper(make, "cycle_time"),
        make.share("utilisation", "utilisation"),
        make.each("paper", lambda o, _: _formatted(printed(o).get("utilisation"), ".1%")),
    ]
    yield TextTable(title, [*keys, *filled(main)])
    if in_detail:
        more = [
            make.mean("cycle", "cycle_time"),
            *make.difference("cycle_time"),
            *_t_columns(make, "cycle_time", "t_cycle"),
            make.mean("99th percentile wait", "p99_wait"),
            make.mean("longest wait", "max_wait"),
        ]
        yield TextTable(f"{title}: cycle time and long waits", [*keys, *filled(more)])
    if "mean_tardiness" in study.first.means:
        yield TextTable(f"{title}: due dates", [*keys, *topic_columns(make, "mean_tardiness")])


def _paper(make: Columns, measure: str) -> TextColumn:
    scale = make.scale(measure)

    def cell(outcome: Outcome, _: Outcome) -> str:
        value = printed(outcome).get(measure)
        return "" if value is None else figure(value, scale)

    return make.each("paper", cell)


def _t_columns(make: Columns, measure: str, name: str) -> list[TextColumn]:
    return [
        make.each("t", lambda outcome, base: _formatted(t_value(outcome, base, measure), "z.1f")),
        make.each("paper", lambda outcome, _: _formatted(printed(outcome).get(name), "z.1f")),
    ]


def _formatted(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)
