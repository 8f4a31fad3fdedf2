"""The three experiments, as a Python user calls them."""

from collections.abc import Iterable
from itertools import product
from typing import Unpack

from dispatcher._errors import InputError
from dispatcher._limits import MAX_STATIONS
from shopfloor_sim._arguments import check_count, check_positive, listed
from shopfloor_sim._experiment.core import check_size, run_experiment
from shopfloor_sim._experiment.options import Keywords, Options
from shopfloor_sim._experiment.rules import Rules, named_rules
from shopfloor_sim._experiment.settings import (
    Setting,
    buffer_limits_in,
    scenario_of,
    station_named,
    with_buffer_limit,
)
from shopfloor_sim._orders.model import Orders
from shopfloor_sim._results import Results
from shopfloor_sim._shop import Shop
from shopfloor_sim._studies import paper
from shopfloor_sim._studies.buffer_sweep import DEFAULT_LIMITS, BufferSweep, jobs_per_time_unit
from shopfloor_sim._studies.comparison import Comparison
from shopfloor_sim._studies.replay import Replay


def compare(
    shop: Shop | None = None,
    rules: Rules | None = None,
    *,
    orders: Orders | None = None,
    buffer_limit: float | None = None,
    **options: Unpack[Keywords],
) -> Results:
    """Run several rules on a shop with random arrivals, or on an order list.

    Args:
        rules: Names or your own rules, or a mapping that names them. Differences are measured
            from the first. Default: the paper's four, and any due date rules that apply.
        buffer_limit: Replaces the limit between each two stations; ``math.inf`` for no limit.
        jobs, warm_up, seed, expedite_after: As for ``simulate``.
        replications: Default 10. An order list with no breakdowns needs only one, and gets one.
        due_factor: Each job is due this many times its total work after it arrives.
        workers: The most processes to use; by default, all cores. It never changes a result.
        scheduler: The address of a Dask scheduler, to run on its cluster.
        progress: Called now and then with the share of the work that is done.
    """
    chosen = Options(**options)
    scenario = scenario_of(shop, orders, chosen.due_factor)
    if buffer_limit is not None:
        scenario = with_buffer_limit(scenario, buffer_limits_in([buffer_limit])[0])
    experiment = run_experiment([Setting({}, scenario)], named_rules(rules, scenario), chosen)
    return Results(Comparison(experiment))


def sweep(
    shop: Shop | None = None,
    rules: Rules | None = None,
    *,
    orders: Orders | None = None,
    buffer_limits: Iterable[float | None] = DEFAULT_LIMITS,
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
    chosen, limits = Options(**options), buffer_limits_in(buffer_limits)
    check_size(len(limits) * chosen.replications)
    scenario = scenario_of(shop, orders, chosen.due_factor)
    before = None if before is None else station_named(scenario, before)
    if before is None and len(scenario.shop.stations) == 1:
        raise InputError(
            "One station has no buffer between stations. To vary its own, name it with --before."
        )
    settings = [
        Setting({"buffer_limit": limit}, with_buffer_limit(scenario, limit, before))
        for limit in limits
    ]
    target = None if throughput is None else jobs_per_time_unit(throughput, settings[0].time_unit)
    experiment = run_experiment(settings, named_rules(rules, scenario), chosen)
    return Results(BufferSweep(experiment, target, before))


def replay_paper(
    rules: Rules | None = None,
    *,
    machines: Iterable[int] = paper.MACHINES,
    mean_interarrivals: Iterable[float] = paper.MEAN_INTERARRIVALS,
    buffer_limits: Iterable[float | None] = paper.BUFFER_LIMITS,
    **options: Unpack[Keywords],
) -> Results:
    """Run the paper's shop in each combination of these values; by default, its 80 settings.

    The other arguments are those of ``compare``, but the default is 30 replications.
    """
    options.setdefault("replications", paper.REPLICATIONS)
    chosen = Options(**options)
    counts, means = listed("machines", machines), listed("mean_interarrivals", mean_interarrivals)
    for count in counts:
        check_count("machines", count, 1, MAX_STATIONS)
    for mean in means:
        check_positive("mean_interarrival", mean)
    counts = sorted(set(map(int, counts)))
    means = sorted({int(mean) if mean % 1 == 0 else float(mean) for mean in means})
    limits = buffer_limits_in(buffer_limits)
    check_size(len(counts) * len(means) * len(limits) * chosen.replications)
    settings = [
        paper.paper_setting(count, mean, limit, chosen.due_factor)
        for count, mean, limit in product(counts, means, limits)
    ]
    experiment = run_experiment(settings, named_rules(rules, settings[0].scenario), chosen)
    return Results(Replay(experiment))
