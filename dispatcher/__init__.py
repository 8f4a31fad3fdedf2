"""Which job should a machine start next? Call ``decide`` with a ``Snapshot``."""

import sys as _sys

from dispatcher._deciding.choose_station import choose_station
from dispatcher._deciding.decide import decide
from dispatcher._errors import DispatcherError, Fault, InputError, RuleError, UnknownRuleError
from dispatcher._listing.lists import DispatchLists, dispatch_lists
from dispatcher._listing.model import ListEntry, StationList
from dispatcher._listing.open_work import OpenWork
from dispatcher._listing.source import OperationsTable
from dispatcher._model.decision import Decision, Notice, RankedJob, RankedStation, StationDecision
from dispatcher._model.job import Job, JobInProcess, JobInTransit, LineJob, UpstreamJob
from dispatcher._model.line import LineSnapshot
from dispatcher._model.route import Alternative, Step
from dispatcher._model.snapshot import Downstream, Snapshot
from dispatcher._model.station import FreeMachine, LineStation
from dispatcher._model.working_time import ClosedPeriod
from dispatcher._rules.custom import LineRule, Rule, Score
from dispatcher._rules.registry import rule_names

__version__ = "0.2.0"

__all__ = [
    "Alternative",
    "ClosedPeriod",
    "Decision",
    "DispatchLists",
    "DispatcherError",
    "Downstream",
    "Fault",
    "FreeMachine",
    "InputError",
    "Job",
    "JobInProcess",
    "JobInTransit",
    "LineJob",
    "LineRule",
    "LineSnapshot",
    "LineStation",
    "ListEntry",
    "Notice",
    "OpenWork",
    "OperationsTable",
    "RankedJob",
    "RankedStation",
    "Rule",
    "RuleError",
    "Score",
    "Snapshot",
    "StationDecision",
    "StationList",
    "Step",
    "UnknownRuleError",
    "UpstreamJob",
    "__version__",
    "choose_station",
    "decide",
    "dispatch_lists",
    "rule_names",
]


# A pickle names the module that its class was in when it was written.
for _old in ("_decision", "_line", "_line_station", "_snapshot"):
    _sys.modules[f"dispatcher.{_old}"] = _sys.modules[__name__]
_sys.modules["dispatcher._distributions"] = _sys.modules["dispatcher._model.distributions"]
_sys.modules["dispatcher._layout"] = _sys.modules["dispatcher._model.station"]
