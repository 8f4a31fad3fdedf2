"""Several rules on one line, for each of several buffer limits."""

from collections.abc import Iterable
from typing import Unpack

from dispatcher._errors import InputError, suggest
from dispatcher._text import shortened
from shopfloor_sim._arguments import check_positive
from shopfloor_sim._experiment.experiment import check_size, run_experiment
from shopfloor_sim._experiment.options import Keywords, options_for
from shopfloor_sim._experiment.rules import Rules, named_rules
from shopfloor_sim._experiment.settings import (
    Setting,
    buffer_limits_in,
    with_buffer_limit,
    with_due_factor,
)
from shopfloor_sim._orders.model import Orders
from shopfloor_sim._results import Results
from shopfloor_sim._scenario import Scenario
from shopfloor_sim._shop import Shop, name_key
from shopfloor_sim._studies.buffer_sweep import BufferSweep
from shopfloor_sim._time_units import SECONDS_IN, known_unit

_DEFAULT_LIMITS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16)


def sweep(
    shop: Shop | None = None,
    rules: Rules | None = None,
    *,
    orders: Orders | None = None,
    buffer_limits: Iterable[float | None] = _DEFAULT_LIMITS,
    before: str | None = None,
    throughput: float | str | None = None,
    **options: Unpack[Keywords],
) -> Results:
    """As ``compare``, for each of several buffer limits.

    Args:
        buffer_limits: Each is tried between all stations; ``None`` is no limit.
        before: Vary only the buffer in front of the station of this name.
        throughput: Name the smallest buffer that reaches this many jobs per time unit. If the
            unit is known, text such as ``"4.5/h"`` works too.
    """
    chosen, limits = options_for(sweep, options), buffer_limits_in(buffer_limits)
    check_size(len(limits) * chosen.replications)
    scenario = with_due_factor(Scenario.of(shop, orders), chosen.due_factor)
    before = None if before is None else _station_named(scenario, str(before))
    if before is None and len(scenario.shop.stations) == 1:
        raise InputError(
            "One station has no buffer between stations. To vary its own, name it with --before."
        )
    settings = [
        Setting({"buffer_limit": limit}, with_buffer_limit(scenario, limit, before))
        for limit in limits
    ]
    target = None if throughput is None else _jobs_per_time_unit(throughput, settings[0].time_unit)
    experiment = run_experiment(settings, named_rules(rules, scenario), chosen)
    return Results(BufferSweep(experiment, target, before))


def _station_named(scenario: Scenario, name: str) -> str:
    """The shop's own spelling of a station that is named in any letter case or spacing."""
    names = [station.name for station in scenario.shop.stations]
    alike = [other for other in names if name_key(other) == name_key(name)]
    if name in names:
        return name
    if len(alike) == 1:
        return alike[0]
    hint = suggest(name, map(shortened, names))
    raise InputError(f'There is no station "{shortened(name)}". {hint}')


def _jobs_per_time_unit(throughput: float | str, unit: str | None) -> float:
    """From a number, or from text such as ``4.5/h``."""
    if not isinstance(throughput, str):
        check_positive("throughput", throughput)
        return float(throughput)
    number, has_unit, per = map(str.strip, throughput.partition("/"))
    try:
        value = float(number)
    except ValueError:
        raise InputError(
            f'throughput must be a number such as 0.075 or 4.5/h, not "{shortened(throughput)}".'
        ) from None
    check_positive("throughput", value)
    if not has_unit or per == unit:
        return value
    theirs, ours = known_unit(per), known_unit(unit)
    if theirs is None or ours is None:
        raise InputError(
            f'A throughput per "{shortened(per)}" needs that unit and the line\'s time_unit each '
            f"to be one of {', '.join(SECONDS_IN)}. Or give jobs per time unit, as a plain number."
        )
    return value * SECONDS_IN[ours] / SECONDS_IN[theirs]
