"""Stands in for each module that has moved, since a pickle names the module of its class."""

import sys
from pkgutil import resolve_name
from typing import Any

import shopfloor_sim

_OLD_MODULES = """_forecast _orders _orders.model _results _run _scenario _shop _trace
    _experiment.experiment _experiment.settings _studies.buffer_sweep _studies.comparison
    _studies.replay"""

_PARTS_OF_RESULTS = {
    "BufferSweep": "shopfloor_sim._studies.sweep.buffer_sweep:BufferSweep",
    "Comparison": "shopfloor_sim._studies.compare.comparison:Comparison",
    "Experiment": "types:SimpleNamespace",
    "Replay": "shopfloor_sim._studies.paper.replay:PaperReplay",
    "Scenario": "shopfloor_sim._input.scenario:Scenario",
    "Setting": "shopfloor_sim._experiment.plan:Setting",
}


def __getattr__(name: str) -> Any:
    if name in _PARTS_OF_RESULTS:
        return resolve_name(_PARTS_OF_RESULTS[name])
    if name in shopfloor_sim.__all__:
        return getattr(shopfloor_sim, name)
    raise AttributeError(name)


for _old in _OLD_MODULES.split():
    sys.modules[f"shopfloor_sim.{_old}"] = sys.modules[__name__]
