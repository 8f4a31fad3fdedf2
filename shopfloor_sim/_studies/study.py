"""What the three studies have in common: their outcomes, as flat records, warnings and notes."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from typing import Any

from dispatcher._for_simulator import Record, counted, day_and_time, shortened
from shopfloor_sim._experiment.outcome import ByRule, Outcome
from shopfloor_sim._experiment.plan import Plan, Setting
from shopfloor_sim._output.tables import TextTable
from shopfloor_sim._output.wording import calendar_notes, count, duration, in_unit, series
from shopfloor_sim._simulation.progress import Progress, part_of
from shopfloor_sim._simulation.trace import Operation, Trace
from shopfloor_sim._studies.logged import Logged
from shopfloor_sim._studies.warnings import (
    date_warnings,
    overload_warnings,
    setup_warnings,
    stranding_warnings,
)

_ROWS_BETWEEN_NEWS = 1000
_STATIONS_NAMED = 3

# A trace heads that column "job", as an order list does.
_TRACE_FIELDS = {"job" if field == "job_id" else field: field for field in Operation.__slots__}
_AFTER_THE_DATES = ("closed", "planned_time", "true_time")  # so that no column ever moves


@dataclass(frozen=True)
class Study(ABC):
    plan: Plan
    by_setting: Sequence[ByRule]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of version 0.1 holds the two fields within another object."""
        if experiment := state.pop("experiment", None):
            state |= {"plan": experiment.plan, "by_setting": experiment.contests}
        vars(self).update(state)

    @abstractmethod
    def verdict(self) -> list[str]:
        """Plain sentences, the main one first."""

    @abstractmethod
    def tables(self) -> Iterable[TextTable]:
        """For the terminal."""

    @abstractmethod
    def page(self, progress: Progress) -> dict[str, Any]:
        """What the ``page.html`` beside the study's class shows."""

    def report(self, progress: Progress) -> str:
        # Imported here, as each study's charts are, since they are slow to import.
        from shopfloor_sim._output.plots import styles
        from shopfloor_sim._output.report import render

        shared = {
            "study": self,
            "in_unit": in_unit(self.unit),
            "styles": styles(self.rules),
            "rule_meanings": self.meanings(),
        }
        return render(type(self).__module__.rpartition(".")[0], shared | self.page(progress))

    def meanings(self) -> dict[str, str]:
        """What each rule does, in one line."""
        rules = zip(self.rules, self.plan.rules, strict=True)
        return {name: rule.description for name, rule in rules if rule.description}

    def introduction(self) -> list[str]:
        """What comes before the tables in the terminal."""
        return [self.subject(), *self.notes()]

    def subject(self) -> str:
        """What was simulated, in brief."""
        scenario = self.first.setting.scenario
        stations, arrivals = scenario.shop.stations, scenario.shop.arrivals
        line = counted(len(stations), "station")
        if scenario.orders is not None:
            line += f" and {counted(len(scenario.orders.jobs), 'order')}"
        elif arrivals is not None:
            interval = duration(arrivals.interval.average(), self.unit)
            if scenario.shop.calendar and scenario.shop.calendar._ever_closes():
                interval += " of working time"
            line += f", with a job arriving every {interval} on average"
        routes = "Jobs take their own routes. " if scenario.has_routes else ""
        return f"{line}. {routes}{self._buffers()}".rstrip()

    def findings(self) -> Record:
        """What the verdict says, as data."""
        return {}

    @cached_property
    def logged(self) -> Logged | None:
        """If the orders are a log. Most plants work first come, first served."""
        orders, roomiest = self.first.setting.scenario.orders, self.by_setting[-1]
        if orders is None or orders._log is None:
            return None
        return Logged(roomiest.get("fifo", roomiest[self.baseline]), orders, orders._log)

    @property
    def rules(self) -> list[str]:
        return list(self.by_setting[0])

    @property
    def first(self) -> Outcome:
        """For what all outcomes share, such as the stations and the time unit."""
        return self.by_setting[0][self.rules[0]]

    def outcomes(self) -> list[Outcome]:
        return [outcome for by_rule in self.by_setting for outcome in by_rule.values()]

    def curve(self, rule: str) -> list[Outcome]:
        """Its outcome in each setting."""
        return [by_rule[rule] for by_rule in self.by_setting]

    @property
    def baseline(self) -> str:
        """The rule that differences are measured from."""
        return self.rules[0]

    @property
    def unit(self) -> str | None:
        return self.first.setting.time_unit

    def rows(self) -> list[Record]:
        return [
            {name: _finite(value) for name, value in self._row(outcome, by_rule).items()}
            for by_rule in self.by_setting
            for outcome in by_rule.values()
        ]

    def station_rows(self) -> list[Record]:
        return [
            {**outcome.setting.labels, "rule": outcome.rule, "station": name, **shares}
            | ({"jams": outcome.jams_at[name]} if outcome.jams_at else {})
            for outcome in self.outcomes()
            for name, shares in outcome.stations.items()
        ]

    def trace_rows(self, progress: Progress) -> Iterator[Record]:
        """Each operation of the first replications. One run's trace is in memory at a time."""
        plan = self.plan
        runs = len(plan.settings) * len(plan.rules)
        for at, setting in enumerate(plan.settings):
            for rule, name in enumerate(self.rules):
                part = part_of(progress, at * len(plan.rules) + rule, runs)
                trace = plan.trace(at, rule, part_of(part, 0, 2))
                for operation in _operations(trace, part_of(part, 1, 2)):
                    yield {**setting.labels, "rule": name, **_trace_columns(operation, setting)}

    def warnings(self) -> list[str]:
        kinds = overload_warnings, stranding_warnings, setup_warnings, date_warnings
        orders = self.first.setting.scenario.orders
        found = (warning for kind in kinds for warning in kind(self.outcomes()))
        gaps = self.logged.warnings() if self.logged else ()
        return [*(orders.warnings if orders else ()), *gaps, *found]

    def notes(self) -> list[str]:
        """How the input was read and the runs were made."""
        orders = self.first.setting.scenario.orders
        return [*(orders.notes if orders else ()), *self._calendar(), *self._method()]

    def _row(self, outcome: Outcome, by_rule: ByRule) -> Record:
        row: Record = {**outcome.setting.labels, "rule": outcome.rule}
        row |= {name: outcome.means[name] for name in outcome.measures}
        row |= {"overloaded": outcome.is_overloaded, "baseline": self.baseline}
        row |= self._own_columns(outcome, by_rule)
        for name in outcome.measures:
            own, gap = outcome.estimate(name), outcome.minus(by_rule[self.baseline], name)
            row |= {
                f"{name}_low": own.low,
                f"{name}_high": own.high,
                f"{name}_difference": gap.mean,
                f"{name}_difference_low": gap.low,
                f"{name}_difference_high": gap.high,
            }
        return row

    def _buffers(self) -> str:
        limits = {s.buffer_limit for s in self.first.setting.scenario.inner_stations()}
        if len(limits) != 1:
            return ""
        (limit,) = limits
        size = "no limit" if limit is None else counted(limit, "place")
        return f"The buffers between stations have {size}."

    def _jams(self, outcome: Outcome, where: str = "") -> Iterator[str]:
        """How often and where, if there were any."""
        if not (jams := outcome.means.get("jams")):
            return
        most = sorted(outcome.jams_at.items(), key=lambda entry: -entry[1])[:_STATIONS_NAMED]
        stations = series(f'"{shortened(name)}" ({count(n, jams)})' for name, n in most if n)
        often = "once" if jams == 1 else f"{count(jams, jams)} times"
        yield (
            f"Under {shortened(outcome.rule)}{where}, blocked jobs waited for each other in a "
            f"circle {often}{' a run' if self.plan.replications > 1 else ''}, and were then moved "
            f"all at once. The stations most often in such a jam were {stations}."
        )

    def _own_columns(self, outcome: Outcome, by_rule: ByRule) -> Record:
        return {}

    def _calendar(self) -> Iterator[str]:
        scenario = self.first.setting.scenario
        yield from calendar_notes(scenario.shop)
        if (timetable := scenario.timetable) and not (scenario.orders and scenario.orders.origin):
            advice = "" if timetable.calendars[-1].start else " For another date, give --start."
            yield f"Time 0 is {day_and_time(timetable.origin)}.{advice}"
        if scenario.ever_closes:
            yield "Waits, flow times and throughput count closed time too. Utilisation does not."

    def _method(self) -> Iterator[str]:
        plan, setting = self.plan, self.first.setting
        options, runs = plan.options, counted(plan.replications, "replication")
        if not setting.is_random:
            yield "Nothing here is random, so one run gives the exact result, with no intervals."
        elif setting.scenario.orders is not None:
            fails = any(station.time_to_failure for station in setting.scenario.shop.stations)
            strays = any(setting.scenario.layout.estimate_errors())
            what = series(["true times"] * strays + ["breakdowns"] * fails)
            yield f"{runs} of the order list with random {what}, seed {options.seed}."
        else:
            warm_up = "until the utilisation settles"
            if options.warm_up is not None:
                warm_up = f"of {counted(options.warm_up, 'departure')}"
            jobs = counted(options.jobs, "job")
            yield f"{runs} of {jobs}, after a warm-up {warm_up}; seed {options.seed}."
        if setting.is_random and plan.replications == 1:
            yield "One replication gives no intervals, so any difference may be chance."
        elif setting.is_random:
            yield "± is a 95% interval. All rules meet the same jobs, so differences are paired."
        if options.expedite_after is not None:
            yield f"A job that has waited {duration(options.expedite_after, self.unit)} goes ahead."


def _operations(trace: Trace, progress: Progress) -> Iterator[Operation]:
    latest = trace.start
    for number, operation in enumerate(trace.operations()):
        if number % _ROWS_BETWEEN_NEWS == 0 and operation.start > latest:
            latest = operation.start
            progress((latest - trace.start) / (trace.end - trace.start))
        yield operation


def _trace_columns(operation: Operation, setting: Setting) -> Record:
    row = {column: getattr(operation, field) for column, field in _TRACE_FIELDS.items()}
    last, dates = {name: row.pop(name) for name in _AFTER_THE_DATES}, setting.scenario.dates
    for field in ("start", "end") if dates.origin else ():
        date = dates.at(row[field])
        row[f"{field}_date"] = date and date.isoformat(" ", "seconds")
    return row | last


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    return None if isinstance(value, float) and not isfinite(value) else value
