"""Which job should a machine on a flow line start next? Call ``decide`` with a ``Snapshot``."""

from dispatcher._answer import decide
from dispatcher._decision import Decision, Notice, RankedJob
from dispatcher._errors import DispatcherError, Fault, InputError, RuleError, UnknownRuleError
from dispatcher._line import LineSnapshot
from dispatcher._line_station import FreeMachine, JobInProcess, JobInTransit, LineJob, LineStation
from dispatcher._rules.custom import LineRule, Rule, Score
from dispatcher._rules.registry import rule_names
from dispatcher._snapshot import Downstream, Job, Snapshot, UpstreamJob
from dispatcher._version import __version__

__all__ = [
    "Decision",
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
    "Notice",
    "RankedJob",
    "Rule",
    "RuleError",
    "Score",
    "Snapshot",
    "UnknownRuleError",
    "UpstreamJob",
    "__version__",
    "decide",
    "rule_names",
]
