"""Reasons not to take the figures at their face value."""

from collections.abc import Iterator

import numpy as np

from dispatcher._for_simulator import HEAVY_SETUPS, Calendar, shortened
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._output.doubts import calendar_doubts, due_date_doubts, round_the_clock
from shopfloor_sim._output.wording import duration, figure, limit_name, percent, series

_LOSSES = {"setup": "in setup", "down": "down", "blocked": "blocked"}


def overload_warnings(everyone: list[Outcome]) -> Iterator[str]:
    by_queue: dict[str, list[Outcome]] = {}
    for outcome in everyone:
        if outcome.growing_queue is not None:
            by_queue.setdefault(outcome.growing_queue, []).append(outcome)
    for queue, outcomes in by_queue.items():
        yield (
            f"The {outcomes[0].setting.scenario.noun} is overloaded{_scope(outcomes, everyone)}: "
            f'the queue before "{shortened(queue)}" keeps growing.{_losses(outcomes[0], queue)} '
            f"{_pace(outcomes[0])} "
            "Waits, flow times, tardiness and work in process grow with the length of the run, "
            "so they mean nothing. Add capacity, let fewer jobs in, or give that queue a limit."
        )


def stranding_warnings(everyone: list[Outcome]) -> Iterator[str]:
    if outcomes := [o for o in everyone if o.uncounted_wait and not o.is_overloaded]:
        most = max(outcome.uncounted_wait / outcome.means["mean_wait"] for outcome in outcomes)
        yield (
            f"Some jobs are still stuck when the run ends{_scope(outcomes, everyone)}. "
            f"The mean wait counts only jobs that left; with the others it is up to "
            f"{percent(most)} higher. Measure more jobs, or expedite those that have waited long."
        )


def setup_warnings(everyone: list[Outcome]) -> Iterator[str]:
    """Where ``balanced`` is among the rules, the figures show this themselves."""
    own = [outcome for outcome in everyone if outcome.rule == "lookahead"]
    if own and all(outcome.rule != "balanced" for outcome in everyone):
        shares = own[0].stations[station := own[0].bottleneck]
        if (share := shares["setup"] / (shares["setup"] + shares["working"] or 1)) >= HEAVY_SETUPS:
            yield (
                f'Setups are {percent(share)} of the work at "{shortened(station)}", and lookahead '
                'is likely to do badly with so many. Try the rule "balanced", which weighs them.'
            )


def date_warnings(everyone: list[Outcome]) -> Iterator[str]:
    scenario = everyone[0].setting.scenario
    orders, dates = scenario.orders, scenario.dates
    yield from due_date_doubts(orders, dates)
    yield from calendar_doubts(scenario.shop, dates)
    if orders is not None and not scenario.shop._has_hours():
        end = max(outcome.means["makespan"] for outcome in everyone)
        if orders.due is not None:
            end = np.fmax.reduce(orders.due, initial=end)
        yield from round_the_clock(dates, float(orders.release.min()), float(end))


def _scope(outcomes: list[Outcome], everyone: list[Outcome]) -> str:
    scope = ""
    if len(rules := dict.fromkeys(o.rule for o in outcomes)) < len({o.rule for o in everyone}):
        scope += f" under {series(map(shortened, rules))}"
    if everyone[0].setting is not everyone[-1].setting:
        limits = dict.fromkeys(limit_name(o.setting.buffer_limit) for o in outcomes)
        scope += f" where the buffer limit is {series(limits, 'or')}"
    return scope


def _losses(outcome: Outcome, station: str) -> str:
    shares = outcome.stations[station]
    losses = [f"{word} {percent(shares[key])}" for key, word in _LOSSES.items() if shares[key] > 0]
    return f" That station is {series(losses)} of the time." if losses else ""


def _pace(outcome: Outcome) -> str:
    shop = outcome.setting.scenario.shop
    share_open = (shop.calendar or Calendar())._share_open()
    leaving = duration(outcome.means["cycle_time"], outcome.setting.time_unit)
    interval = shop.arrivals and figure(shop.arrivals.interval.average() / share_open)
    arriving = f", and one arrives every {interval}" if interval else ""
    return f"A job leaves every {leaving}{arriving}."
