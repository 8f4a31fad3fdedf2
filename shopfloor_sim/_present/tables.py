"""The tables of a comparison and of a sweep."""

from collections.abc import Sequence

from dispatcher._text import shortened
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._experiment.summary import ACTIVITIES
from shopfloor_sim._present.columns import Column, Columns, Table
from shopfloor_sim._studies.buffer_sweep import BufferSweep
from shopfloor_sim._studies.study import Study
from shopfloor_sim._studies.wording import figure, limit_name, per_hour


def rule_tables(study: Study) -> list[Table]:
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
        Table(f"Waiting{in_unit(study)}", [*keys, *waiting]),
        Table(f"Throughput, in jobs per {unit or 'time unit'}", [*keys, *throughput]),
    ]
    if "mean_tardiness" in measures:
        tables.append(Table(f"Due dates{in_unit(study)}", [*keys, *tardiness_columns(make)]))
    return tables


def tardiness_columns(make: Columns) -> list[Column]:
    return [
        make.estimate("mean tardiness", "mean_tardiness"),
        *make.difference("mean_tardiness"),
        make.mean("greatest", "max_tardiness"),
        make.share("late jobs", "late_share"),
    ]


def station_table(title: str, outcomes: Sequence[Outcome]) -> Table:
    """How each station spent its time under each of these rules."""
    rows = [(name, outcome) for name in outcomes[0].stations for outcome in outcomes]
    names = [shortened(name) if outcome is outcomes[0] else "" for name, outcome in rows]
    columns = [Column("station", names, True)]
    if len(outcomes) > 1:
        columns.append(Column("rule", [shortened(outcome.rule) for _, outcome in rows], True))
    for activity in activities_seen(outcomes):
        columns.append(Column(activity, [f"{o.stations[n][activity]:.1%}" for n, o in rows]))
    return Table(title, columns)


def line_table(study: Study) -> Table:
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
        Column("station", [shortened(station.name) for station in stations], True),
        Column("machines", [str(station.parallel_machines) for station in stations]),
        Column("buffer limit", limits),
        Column(f"mean processing time{in_unit(study)}", [figure(t, max(times)) for t in times]),
    ]
    return Table("The line", columns)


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
