"""The tables of rules, of stations and of a forecast."""

from collections.abc import Iterable, Sequence

from dispatcher._for_simulator import excess, shortened
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._experiment.summary import ACTIVITIES
from shopfloor_sim._output.columns import Columns, TextColumn, TextTable, filled
from shopfloor_sim._output.wording import figure, limit_name, per_hour
from shopfloor_sim._simulation.forecast import Finish
from shopfloor_sim._studies.study import Study
from shopfloor_sim._studies.sweep.buffer_sweep import BufferSweep


def rule_tables(study: Study) -> list[TextTable]:
    """The rules side by side, in each setting."""
    make = Columns(study.experiment.contests, study.baseline)
    measures = study.experiment.first.measures
    keys = [make.rule()]
    if isinstance(study, BufferSweep):
        keys.insert(0, make.label("buffer", "buffer_limit", limit_name))
    waiting = [
        make.estimate("mean wait", "mean_wait"),
        *make.difference("mean_wait"),
        make.mean("99th percentile", "p99_wait"),
        make.mean("longest", "max_wait"),
        make.mean("flow time", "mean_flow_time"),
        make.mean("jobs in line", "work_in_process"),
    ]
    throughput = [make.mean("throughput", "throughput"), *make.difference("throughput")]
    if factor := per_hour(study.unit):
        throughput.append(make.mean("an hour", "throughput", factor))
    throughput += [make.mean("cycle time", "cycle_time"), make.share("utilisation", "utilisation")]
    if "makespan" in measures:
        throughput.append(make.mean("makespan", "makespan"))
    else:
        throughput.append(make.each("lost jobs", lambda o, _: f"{o.means['lost']:,.0f}"))
    unit = shortened(study.unit or "")
    tables = [
        TextTable(f"Waiting{in_unit(study)}", [*keys, *waiting]),
        TextTable(f"Throughput, in jobs per {unit or 'time unit'}", [*keys, *throughput]),
    ]
    if "mean_tardiness" in measures:
        tables.append(TextTable(f"Due dates{in_unit(study)}", [*keys, *tardiness_columns(make)]))
    return tables


def tardiness_columns(make: Columns) -> list[TextColumn]:
    return [
        make.estimate("mean tardiness", "mean_tardiness"),
        *make.difference("mean_tardiness"),
        make.mean("greatest", "max_tardiness"),
        make.share("late jobs", "late_share"),
    ]


def station_table(title: str, outcomes: Sequence[Outcome]) -> TextTable:
    """How each station spent its time under each of these rules."""
    rows = [(name, outcome) for name in outcomes[0].stations for outcome in outcomes]
    names = [shortened(name) if outcome is outcomes[0] else "" for name, outcome in rows]
    columns = [TextColumn("station", names, True)]
    if len(outcomes) > 1:
        columns.append(TextColumn("rule", [shortened(outcome.rule) for _, outcome in rows], True))
    for activity in activities_seen(outcomes):
        columns.append(TextColumn(activity, [f"{o.stations[n][activity]:.1%}" for n, o in rows]))
    return TextTable(title, columns)


def line_table(study: Study) -> TextTable:
    """What was simulated, for a reader who does not have the files."""
    settings = study.experiment.plan.settings
    stations, orders = settings[0].scenario.shop.stations, settings[0].scenario.orders
    times = [station._mean_time() for station in stations]
    if orders is not None:
        times = orders.times.mean(axis=0).tolist()
    limits = [
        limit_name(first.buffer_limit) if first.buffer_limit == last.buffer_limit else "varied"
        for first, last in zip(stations, settings[-1].scenario.shop.stations, strict=True)
    ]
    columns = [
        TextColumn("station", [shortened(station.name) for station in stations], True),
        TextColumn("machines", [str(station.parallel_machines) for station in stations]),
        TextColumn("buffer limit", limits),
        TextColumn(f"mean processing time{in_unit(study)}", [figure(t, max(times)) for t in times]),
    ]
    return TextTable("The line", columns)


def activities_seen(outcomes: Sequence[Outcome]) -> list[str]:
    """Setup and down time are shown only if there is any."""
    return [
        activity
        for activity in ACTIVITIES
        if activity not in ("setup", "down")
        or any(shares[activity] for outcome in outcomes for shares in outcome.stations.values())
    ]


def in_unit(study: Study) -> str:
    return f", in {shortened(study.unit)}" if study.unit else ""


def forecast_table(finishes: Sequence[Finish], rule: str, is_random: bool) -> TextTable:
    """A column that would be empty is left out."""
    scale = max(finish.finishes_in or 0 for finish in finishes)

    def times(heading: str, values: Iterable[float | None]) -> TextColumn:
        return TextColumn(
            heading, ["" if value is None else figure(value, scale) for value in values]
        )

    columns = [
        TextColumn("job", [shortened(str(finish.job_id)) for finish in finishes], True),
        times("finishes in", (finish.finishes_in for finish in finishes)),
        times("9 times in 10 by", (finish.p90_finishes_in for finish in finishes if is_random)),
        times("due in", (finish.due_in for finish in finishes)),
        TextColumn("outlook", [_outlook(finish) for finish in finishes]),
    ]
    return TextTable(f"Times from now, under {rule}.", filled(columns))


def stranding_advice(finishes: Sequence[Finish]) -> str | None:
    if not any(finish.stranded for finish in finishes):
        return None
    return (
        "A stranded job has no finish time: the rule keeps starting new jobs ahead of it. "
        "A higher priority helps, and so does a short expedite_after if the job has its waited."
    )


def _outlook(finish: Finish) -> str:
    if finish.stranded:
        return "stranded"
    if finish.finishes_in is None or finish.p90_finishes_in is None:
        return "held up"
    if finish.due_in is None:
        return ""
    if excess(finish.finishes_in, finish.due_in):
        return "late"
    return "at risk" if excess(finish.p90_finishes_in, finish.due_in) else "on time"
