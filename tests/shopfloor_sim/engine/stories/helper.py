"""Small schedules, worked out in full. A line of a log is what one machine did, and when."""

from collections import defaultdict
from inspect import cleandoc

from shopfloor_sim import simulate
from tests.shopfloor_sim.lines import orders_of, shop_of


def play(stations, times, rule="fifo", expedite_after=None, **columns):
    orders = orders_of(times, **columns)
    shop = shop_of(*stations)
    return simulate(shop, rule, orders=orders, expedite_after=expedite_after, trace=True)


def assert_log(run, expected):
    machines = defaultdict(list)
    for span in run.trace.spans():
        activity = "" if span.activity == "working" else f" {span.activity}"
        machines[span.station, span.machine].append(
            f"{span.job_id}{activity} {span.start:g}-{span.end:g}"
        )
    lines = (f"{name}.{n}: {', '.join(spans)}" for (name, n), spans in sorted(machines.items()))
    assert "\n".join(lines) == cleandoc(expected)
