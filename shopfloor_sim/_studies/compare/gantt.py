"""A stretch of a run, short enough to draw and chosen to show blocking."""

from collections import defaultdict
from datetime import UTC
from math import inf
from typing import Any, NamedTuple

from matplotlib import dates as plotted
from matplotlib.ticker import MaxNLocator

from dispatcher._for_simulator import (
    DAY_NAMES,
    FIRST_YEAR,
    LAST_YEAR,
    SECONDS_IN,
    day_and_time,
    shortened,
)
from dispatcher._model.orders import Orders
from dispatcher._model.timetable import seconds_of
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._input.calendars import Dates
from shopfloor_sim._output.wording import figure
from shopfloor_sim._simulation.progress import Progress, part_of
from shopfloor_sim._simulation.trace import Span, Trace
from shopfloor_sim._studies.study import Study

_JOBS_IN_VIEW = 24
_JOBS_IN_A_LIST_SHOWN_WHOLE = 64
_OPERATIONS_ON_ROUTES_SHOWN_WHOLE = 2500
_GOLDEN_RATIO = 0.618  # gives each next job a hue far from the last ones
_FIRST_HUE, _HUES = 50, 180  # yellow to blue, since the others mean setup, blocked or down
_VIEWS_TO_CHOOSE_FROM = 6
_MOST_RULES = 4
_MOST_LANES = 60
_MOST_PIECES_IN_A_LANE = 400
_LEAST_SECONDS_FOR_DATES = 600
_LEAST_WORK = 0.1  # against the closed time in view

_Hues = dict[str | int | None, int]


class Piece(NamedTuple):
    span: Span
    left: float
    width: float
    times: str
    hue: int | None
    """With routes each job has its own, so that the eye can follow it."""


class Gantt(NamedTuple):
    rule: str
    lanes: list[tuple[str, list[Piece]]]
    ticks: list[tuple[float, str]]
    is_whole: bool
    lanes_left_out: bool
    has_dates: bool


def gantt_charts(study: Study, leader: Outcome, progress: Progress) -> list[Gantt]:
    """A few of the rules, over the same stretch."""
    rules = _rules_drawn(study, leader)
    is_whole = _can_show_whole(leader.setting.scenario.orders)
    length = _JOBS_IN_VIEW * leader.means["cycle_time"]
    traces = [
        _trace(
            study, leader, rule, inf if is_whole else length, part_of(progress, number, len(rules))
        )
        for number, rule in enumerate(rules)
    ]
    if is_whole:
        start, end = traces[0].start, max(trace.end for trace in traces)
    else:
        start, end = _most_blocked(traces[0], min(trace.end for trace in traces), length)
    if end <= start:
        return []
    hues = _hues(traces) if leader.setting.scenario.has_routes else {}
    # A rule that has finished has no more spans, but the stations still close.
    closed = [s for s in max(traces, key=lambda trace: trace.end).spans() if s.activity == "closed"]
    return [
        _chart(
            leader, rule, [*trace.spans(), *_after(trace.end, closed)], start, end, is_whole, hues
        )
        for rule, trace in zip(rules, traces, strict=True)
    ]


def _after(time: float, spans: list[Span]) -> list[Span]:
    return [s._replace(job_id=None, start=max(s.start, time)) for s in spans if s.end > time]


def _can_show_whole(orders: Orders | None) -> bool:
    if orders is not None and orders.routes is not None:
        return orders._operations() <= _OPERATIONS_ON_ROUTES_SHOWN_WHOLE
    return orders is not None and len(orders.jobs) <= _JOBS_IN_A_LIST_SHOWN_WHOLE


def _hues(traces: list[Trace]) -> _Hues:
    jobs = dict.fromkeys(span.job_id for trace in traces for span in trace.spans())
    return {job: _FIRST_HUE + int(n * _GOLDEN_RATIO % 1 * _HUES) for n, job in enumerate(jobs)}


def _rules_drawn(study: Study, leader: Outcome) -> list[str]:
    """The leader, the user's own rules, FIFO for contrast, and then the others in order."""
    names, kinds = study.rules, (rule.kind for rule in study.plan.rules)
    own = [name for name, kind in zip(names, kinds, strict=True) if kind in ("installed", "own")]
    wanted = dict.fromkeys([leader.rule, *own, "fifo", *names])
    return [rule for rule in wanted if rule in names][:_MOST_RULES]


def _trace(
    study: Study, leader: Outcome, rule: str, view_length: float, progress: Progress
) -> Trace:
    means, orders = leader.means, leader.setting.scenario.orders
    time_to_fill = means["mean_flow_time"] - means["mean_wait"]
    length = time_to_fill + _VIEWS_TO_CHOOSE_FROM * view_length
    plan = study.plan.shortened_to(_VIEWS_TO_CHOOSE_FROM * _JOBS_IN_VIEW)
    start = float(orders.release.min()) if orders else 0
    return plan.trace(0, study.rules.index(rule), progress, start + length)


def _most_blocked(trace: Trace, end: float, length: float) -> tuple[float, float]:
    """With a calendar, first of all a stretch that has both work and closed time."""
    spans = list(trace.spans())

    def merit(view: tuple[float, float]) -> tuple[bool, bool, float]:
        spent: dict[str, float] = defaultdict(float)
        for span in spans:
            spent[span.activity] += max(0, min(span.end, view[1]) - max(span.start, view[0]))
        has_work = spent["working"] > _LEAST_WORK * spent["closed"]
        return has_work, has_work and spent["closed"] > 0, spent["blocked"]

    ends = (end - number * length for number in range(_VIEWS_TO_CHOOSE_FROM))
    views = [(last - length, last) for last in ends if last - length >= trace.start]
    return max(views or [(trace.start, end)], key=merit)


def _chart(
    leader: Outcome,
    rule: str,
    spans: list[Span],
    start: float,
    end: float,
    is_whole: bool,
    hues: _Hues,
) -> Gantt:
    names, dates = _lane_names(leader), leader.setting.scenario.dates
    lanes: dict[tuple[str, int], list[Piece]] = {key: [] for key in _lanes_in_view(leader, names)}
    for span in spans:
        lane = lanes.get((span.station, span.machine))
        first, last = max(span.start, start), min(span.end, end)
        if lane is not None and first < last:
            times = " to ".join(_when(time, dates, start, end) for time in (span.start, span.end))
            left, width = (first - start) / (end - start), (last - first) / (end - start)
            hue = hues.get(span.job_id) if span.activity == "working" else None
            lane.append(Piece(span, left, width, times, hue))
    # A machine that fails many times a job has too many spans, so the stretch gets shorter.
    crowded = [lane for lane in lanes.values() if len(lane) > _MOST_PIECES_IN_A_LANE]
    if crowded:
        sooner = min(lane[_MOST_PIECES_IN_A_LANE].span.start for lane in crowded)
        return _chart(leader, rule, spans, start, sooner, False, hues)
    ticks, has_dates = _ticks(dates, start, end)
    named = [(names[key], pieces) for key, pieces in lanes.items()]
    return Gantt(rule, named, ticks, is_whole, len(names) > len(lanes), has_dates)


def _lane_names(leader: Outcome) -> dict[tuple[str, int], str]:
    names = {}
    for station in leader.setting.scenario.shop.stations:
        name, machines = shortened(station.name), station.parallel_machines
        for number in range(1, machines + 1):
            names[station.name, number] = f"{name} #{number}" if machines > 1 else name
    return names


def _lanes_in_view(leader: Outcome, names: dict[tuple[str, int], str]) -> list[tuple[str, int]]:
    """Mostly those before the bottleneck, since blocking spreads upstream."""
    keys = list(names)
    bottleneck = keys.index((leader.bottleneck, 1))
    first = max(0, min(bottleneck - _MOST_LANES * 2 // 3, len(keys) - _MOST_LANES))
    return keys[first : first + _MOST_LANES]


def _has_dates(dates: Dates, start: float, end: float) -> bool:
    is_long = dates.unit and (end - start) * SECONDS_IN[dates.unit] >= _LEAST_SECONDS_FOR_DATES
    last = dates.at(end)
    return bool(is_long and last and FIRST_YEAR <= last.year < LAST_YEAR)


def _when(time: float, dates: Dates, start: float, end: float) -> str:
    date = dates.at(time) if _has_dates(dates, start, end) else None
    return day_and_time(date) if date else figure(time, end)


def _ticks(dates: Dates, start: float, end: float) -> tuple[list[tuple[float, str]], bool]:
    first, last = dates.at(start), dates.at(end)
    if not (first and last and _has_dates(dates, start, end)):
        times = map(float, MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(start, end))
        ticks = [((time - start) / (end - start), f"{time:,.12g}") for time in times]
        return [tick for tick in ticks if 0 <= tick[0] <= 1], False
    # Round hours and days of the wall clock.
    ends = [date.replace(tzinfo=UTC) for date in (first, last)]
    untyped: Any = plotted
    locator, ticks = untyped.AutoDateLocator(UTC, minticks=3, maxticks=8), []
    zero, length = seconds_of(first), seconds_of(last) - seconds_of(first)
    for number in locator.tick_values(*ends):
        date = untyped.num2date(number, UTC).replace(tzinfo=first.tzinfo)
        label = f"{DAY_NAMES[date.weekday()]} {date:%d %b %H:%M}"
        label = f"{date:%d %b %Y}" if length > 30 * SECONDS_IN["d"] else label
        ticks.append(((seconds_of(date) - zero) / length, label))
    return [tick for tick in ticks if 0 <= tick[0] <= 1], True
