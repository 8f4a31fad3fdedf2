"""Simulate a flow line under the dispatcher's rules. It needs the ``sim`` extra."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dispatcher._for_simulator import Calendar, Shop, Station, read_shop
    from dispatcher._model.orders import Orders
    from dispatcher._reading.tables.read import read_orders
    from shopfloor_sim._rollout.rule import Rollout
    from shopfloor_sim._simulation.finishes import Finish
    from shopfloor_sim._simulation.forecast import forecast
    from shopfloor_sim._simulation.run import Run, StationTimes
    from shopfloor_sim._simulation.simulate import simulate
    from shopfloor_sim._simulation.trace import Operation, Span, Trace
    from shopfloor_sim._studies.compare.comparison import compare
    from shopfloor_sim._studies.paper.replay import replay_paper
    from shopfloor_sim._studies.results import Results
    from shopfloor_sim._studies.sweep.buffer_sweep import sweep

__all__ = [
    "Calendar",
    "Finish",
    "Operation",
    "Orders",
    "Results",
    "Rollout",
    "Run",
    "Shop",
    "Span",
    "Station",
    "StationTimes",
    "Trace",
    "compare",
    "forecast",
    "read_orders",
    "read_shop",
    "replay_paper",
    "simulate",
    "sweep",
]

# Names load on first use: the plain install must be able to import this package, to list its
# rule and to say which extra is missing.
_MODULES = {
    "dispatcher._for_simulator": ("Calendar", "Shop", "Station", "read_shop"),
    "dispatcher._model.orders": ("Orders",),
    "dispatcher._reading.tables.read": ("read_orders",),
    "shopfloor_sim._rollout.rule": ("Rollout",),
    "shopfloor_sim._simulation.finishes": ("Finish",),
    "shopfloor_sim._simulation.forecast": ("forecast",),
    "shopfloor_sim._simulation.run": ("Run", "StationTimes"),
    "shopfloor_sim._simulation.simulate": ("simulate",),
    "shopfloor_sim._simulation.trace": ("Operation", "Span", "Trace"),
    "shopfloor_sim._studies.compare.comparison": ("compare",),
    "shopfloor_sim._studies.paper.replay": ("replay_paper",),
    "shopfloor_sim._studies.results": ("Results",),
    "shopfloor_sim._studies.sweep.buffer_sweep": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


import_module("shopfloor_sim._old_paths")
