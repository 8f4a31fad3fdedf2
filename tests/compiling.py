"""Compiles the engines that the tests use: ``python -m tests.compiling line routes``."""

import sys

from shopfloor_sim import Orders, Rollout, simulate

for kind in sys.argv[1:]:
    has_routes, has_shifts = kind.startswith("routes"), kind.endswith("on-shifts")
    orders = Orders([1], routes=[[("A", 1)] * (1 + has_routes)], time_unit="h")
    simulate(orders=orders, shifts="Mon 6-14" if has_shifts else None)
    if not has_shifts:
        Rollout().prepare(routes=has_routes)
