"""Several rules on one line."""

from typing import Unpack

from shopfloor_sim._experiment.experiment import run_experiment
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
from shopfloor_sim._shop import Shop
from shopfloor_sim._studies.comparison import Comparison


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
    chosen = options_for(compare, options)
    scenario = with_due_factor(Scenario.of(shop, orders), chosen.due_factor)
    if buffer_limit is not None:
        scenario = with_buffer_limit(scenario, buffer_limits_in([buffer_limit])[0])
    experiment = run_experiment([Setting({}, scenario)], named_rules(rules, scenario), chosen)
    return Results(Comparison(experiment))
