"""Simulate a flow line under the dispatcher's rules. It needs the ``sim`` extra."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shopfloor_sim._compare import compare
    from shopfloor_sim._forecast import Finish, forecast
    from shopfloor_sim._orders.model import Orders
    from shopfloor_sim._orders.read import read_orders
    from shopfloor_sim._replay_paper import replay_paper
    from shopfloor_sim._results import Results
    from shopfloor_sim._rollout.rule import Rollout
    from shopfloor_sim._run import Run, StationTimes
    from shopfloor_sim._shop import Shop, Station
    from shopfloor_sim._shop_file import read_shop
    from shopfloor_sim._simulate import simulate
    from shopfloor_sim._sweep import sweep
    from shopfloor_sim._trace import Operation, Span, Trace

__all__ = [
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
    "_compare": ("compare",),
    "_forecast": ("Finish", "forecast"),
    "_orders.model": ("Orders",),
    "_orders.read": ("read_orders",),
    "_replay_paper": ("replay_paper",),
    "_results": ("Results",),
    "_rollout.rule": ("Rollout",),
    "_run": ("Run", "StationTimes"),
    "_shop": ("Shop", "Station"),
    "_shop_file": ("read_shop",),
    "_simulate": ("simulate",),
    "_sweep": ("sweep",),
    "_trace": ("Operation", "Span", "Trace"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
