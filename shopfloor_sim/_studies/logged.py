"""What a plant's log itself says, and how much of that a replay explains."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dispatcher._for_simulator import Record, counted, shortened
from dispatcher._model.orders import OrderLog, Orders, reach_before
from dispatcher._model.timetable import Times
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._input.logs import open_between
from shopfloor_sim._output.tables import TextColumn, TextTable
from shopfloor_sim._output.wording import duration, figure, in_unit, per_hour, percent

_CLOSE_ENOUGH = 1.15
_MOSTLY = 0.5


@dataclass(frozen=True)
class Logged:
    replay: Outcome
    """Of the rule that stands for what the plant did."""
    orders: Orders
    log: OrderLog

    @cached_property
    def figures(self) -> Record:
        """As the JSON has them."""
        flow_time, replayed = float(self._flow_times.mean()), self.replay.means["mean_flow_time"]
        return {
            "rows": self.log.rows,
            "jobs": len(self.orders.jobs),
            "operations": len(self.log.is_planned),
            "length": self._span[1] - self._span[0],
            "empty": self._empty_share(),
            "flaws": {flaw.name: flaw.rows for flaw in self.log.flaws},
            "mean_flow_time": flow_time,
            "mean_wait": float(self._waits.sum()) / len(self.orders.jobs),
            **self._straying(self.log.is_planned),
            "model_rule": self.replay.rule,
            "model_flow_time": replayed,
            "explained": replayed / flow_time if flow_time else None,
            "stations": [*self._stations()],
        }

    def sentences(self) -> list[str]:
        """The log first, and then the model."""
        found = self.figures
        jobs, operations = counted(found["jobs"], "job"), counted(found["operations"], "operation")
        sentences = [
            f"The log has {counted(found['rows'], 'row')}, which make {operations} of {jobs}. "
            f"A job took {self._time(found['mean_flow_time'])} on average, and for "
            f"{self._time(found['mean_wait'])} of that it was at no machine."
        ]
        if found["empty"] > _MOSTLY:
            sentences.append(
                f"The loads are low because the shop was empty for {found['empty']:.1%} of the "
                f"{self._time(found['length'])} that the log covers."
            )
        if found["true_over_planned"] is not None:
            sentences.append(
                f"True times are {found['true_over_planned']:.2f} times the planned ones on "
                f"average, and stray from that by {found['estimate_error']:.0%}. Rules see only "
                "the plan."
            )
        share = f", or {percent(found['explained'])} of the log's" if found["explained"] else ""
        return [
            *sentences,
            f"Replayed under {shortened(self.replay.rule)}, a job takes "
            f"{self._time(found['model_flow_time'])}{share}. Rules are compared with each other "
            "inside this model, and never with the log.",
        ]

    def warnings(self) -> Iterator[str]:
        found = self.figures
        real, model = found["mean_flow_time"], found["model_flow_time"]
        if real > _CLOSE_ENOUGH * model:
            yield (
                f"The model explains only {self._time(model)} of the {self._time(real)} that a job "
                "took in the log. A log does not show why jobs waited: it may have been for a "
                "shift, material, people or a batch. This gap is no gain of any rule, and the "
                "plant may gain more or less than the model does."
            )
        elif model > _CLOSE_ENOUGH * real:
            yield (
                f"A job takes {self._time(model)} in the model, but took only {self._time(real)} "
                "in the log. The plant did what the model cannot: it may have worked on a job at "
                "two stations at once, or had more machines or hours. This gap is no loss of any "
                "rule."
            )

    def tables(self) -> list[TextTable]:
        rows, unit = self.figures["stations"], in_unit(self.replay.setting.time_unit)

        def column(heading: str, name: str, form: str = "") -> TextColumn:
            values = [row[name] for row in rows]
            scale = max(filter(None, values), default=0)
            cells = [
                "" if v is None else format(v, form) if form else figure(v, scale) for v in values
            ]
            return TextColumn(heading, cells)

        columns = [
            TextColumn("station", [shortened(row["station"]) for row in rows], True),
            column("machines", "machines", "d"),
            column("operations", "operations", ",d"),
            column("mean wait", "mean_wait"),
            column("mean time", "mean_time"),
            column("load", "load", ".2%" if self.figures["empty"] > _MOSTLY else ".1%"),
            column("true / planned", "true_over_planned", ".2f"),
            column("strays by", "estimate_error", ".0%"),
        ]
        tables = [TextTable(f"Stations in the log{unit}", [c for c in columns if any(c.cells)])]
        if flaws := [flaw for flaw in self.log.flaws if flaw.rows]:
            columns = [
                TextColumn("rows", [f"{flaw.rows:,}" for flaw in flaws]),
                TextColumn("flaw", [flaw.what for flaw in flaws], True),
                TextColumn("what was done", [flaw.remedy for flaw in flaws], True),
            ]
            tables.append(TextTable("Flaws in the log", columns))
        return tables

    def _time(self, value: float) -> str:
        """Thousands of minutes are easier to grasp in hours."""
        unit = self.replay.setting.time_unit
        hours = value / (per_hour(unit) or np.inf)
        return duration(value, unit) + f" ({figure(hours)} h)" * bool(hours >= 10)

    @cached_property
    def _job_of(self) -> Any:
        """Of each span."""
        return self.orders._as_routes()._job_of(self.log.operation)

    @cached_property
    def _flow_times(self) -> Times:
        last = np.full(len(self.orders.jobs), -np.inf)
        np.maximum.at(last, self._job_of, self.log.finished)
        last -= self.orders.release
        return last

    @cached_property
    def _span(self) -> tuple[float, float]:
        return float(self.orders.release.min()), float(self.log.finished.max())

    def _empty_share(self) -> float:
        """Of the time that the log covers."""
        order, length = self.orders.release.argsort(), self._span[1] - self._span[0]
        releases = self.orders.release[order]
        reach = np.maximum.accumulate(releases + self._flow_times[order])
        return float(np.maximum(releases[1:] - reach[:-1], 0).sum() / length) if length else 0.0

    @cached_property
    def _waits(self) -> Times:
        """Before each span, since the job's release or since the last work on it ended."""
        log, waits = self.log, np.empty(len(self.log.started))
        order = np.lexsort((log.started, self._job_of))
        jobs = self._job_of[order]
        since = np.maximum(reach_before(log.finished[order], jobs), self.orders.release[jobs])
        waits[order] = np.maximum(log.started[order] - since, 0.0)
        return waits

    def _stations(self) -> Iterator[Record]:
        scenario, log = self.replay.setting.scenario, self.log
        station_of, count = self.orders._as_routes()._station, len(scenario.shop.stations)
        visits, work = (np.bincount(station_of, own, count) for own in (None, log.true_times()))
        waits = np.bincount(station_of[log.operation], self._waits, count)
        open_times = open_between(scenario.timetable, *self._span, count)
        for at in np.flatnonzero(visits).tolist():
            station = scenario.shop.stations[at]
            capacity = station.parallel_machines * open_times[at]
            yield {
                "station": station.name,
                "machines": station.parallel_machines,
                "operations": int(visits[at]),
                "mean_wait": float(waits[at] / visits[at]),
                "mean_time": float(work[at] / visits[at]),
                "load": float(work[at] / capacity) if capacity else None,
                **self._straying(log.is_planned & (station_of == at)),
            }

    @cached_property
    def _ratios(self) -> Times:
        """NaN where either time is 0, which says nothing of the plan."""
        true, planned = self.log.true_times(), self.orders._as_routes()._time
        unknown = np.full(len(true), np.nan)
        ratios: Times = np.divide(true, planned, out=unknown, where=(true > 0) & (planned > 0))
        return ratios

    def _straying(self, operations: Any) -> Record:
        ratios = self._ratios[operations & ~np.isnan(self._ratios)]
        mean = float(ratios.mean()) if ratios.size else None
        return {"true_over_planned": mean, "estimate_error": mean and float(ratios.std()) / mean}
