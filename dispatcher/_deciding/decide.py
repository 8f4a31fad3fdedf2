"""An answer even when something is wrong: without the faulty jobs, or by a second rule.

``decide`` and ``answer`` do it all. The service, which must also give up on a rule that hangs,
calls ``attempt`` and ``fall_back`` in turn.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Literal, get_args

from dispatcher._deciding.by_rule import decide_by, not_a_snapshot
from dispatcher._deciding.faulty_jobs import Screened, screen, without_lacking
from dispatcher._deciding.reasons import no_job_reason
from dispatcher._errors import MAX_FAULTS, DispatcherError, Fault, InputError, RuleError, summary
from dispatcher._model.decision import Decision, Notice
from dispatcher._model.faults import quoted
from dispatcher._model.line import LineSnapshot
from dispatcher._model.snapshot import Snapshot
from dispatcher._reading.snapshots import read_snapshot
from dispatcher._rules.base import Scorer
from dispatcher._rules.registry import DEFAULT_RULE, RESERVED, RuleLike, find_rule
from dispatcher._text import printable

FaultyJobs = Literal["refuse", "exclude"]
FAULTY_JOBS: tuple[FaultyJobs, ...] = get_args(FaultyJobs)


def decide(
    snapshot: Snapshot | LineSnapshot | Mapping[str, Any],
    rule: RuleLike = DEFAULT_RULE,
    *,
    fallback: RuleLike | None = None,
    faulty_jobs: FaultyJobs = "refuse",
) -> Decision:
    """Which job should the machine start?

    ``rule`` is the name of a built-in or installed rule, or a rule of your own. The answer depends
    on the arguments alone, so any number of threads may call this at once.

    ``fallback`` is a second rule, which decides if the first cannot. With ``faulty_jobs="exclude"``
    a job with a bad or missing field goes to ``excluded``, and the others are ranked. ``snapshot``
    may then be plain data too, since a model cannot hold such a job.

    Raises ``InputError`` if a rule is unknown or the snapshot lacks something that the rule
    needs, and ``RuleError`` if a rule of your own fails.
    """
    if fallback is None and faulty_jobs == "refuse":
        built_in = RESERVED.get(rule) if type(rule) is str else None  # quicker than find_rule
        return decide_by(built_in or find_rule(rule), snapshot)
    return answer(as_screened(snapshot, faulty_jobs), rule, fallback, faulty_jobs)


def as_screened(snapshot: object, faulty_jobs: FaultyJobs) -> Screened:
    """From the arguments of a public function."""
    if faulty_jobs not in FAULTY_JOBS:
        raise InputError(f"faulty_jobs {not_a_choice(faulty_jobs)}")
    if isinstance(snapshot, Snapshot | LineSnapshot):
        return Screened(snapshot)
    if faulty_jobs == "exclude" and isinstance(snapshot, Mapping):
        return screen(dict(snapshot), is_json=False)
    raise not_a_snapshot(snapshot)


def not_a_choice(faulty_jobs: object) -> str:
    """Words to follow the name of the option."""
    return f'must be "refuse" or "exclude", not {quoted(faulty_jobs)}'


def read_screened(data: Any, faulty_jobs: FaultyJobs) -> Screened:
    """The snapshot in a value from ``parse_json``."""
    return screen(data, is_json=True) if faulty_jobs == "exclude" else Screened(read_snapshot(data))


def answer(
    screened: Screened,
    rule: Any,
    fallback: Any,
    faulty_jobs: FaultyJobs,
    find: Callable[[Any], Scorer] = find_rule,
) -> Decision:
    """The decision of ``rule``, or else of ``fallback``. ``find`` makes a rule of either."""
    if fallback is None or fallback == rule:
        return attempt(screened, find(rule), faulty_jobs)
    first, second = _found(rule, find), _found(fallback, find)
    try:
        return _guarded_attempt(screened, first, faulty_jobs, has_fallback=True)
    except DispatcherError as cause:
        return fall_back(cause, partial(_guarded_attempt, screened, second, faulty_jobs))


def attempt(
    screened: Screened, rule: Scorer, faulty_jobs: FaultyJobs, has_fallback: bool = False
) -> Decision:
    """One rule's decision. With a fallback to come, it raises if every job lacks its fields."""
    if faulty_jobs == "refuse":
        return decide_by(rule, screened.snapshot, screened.survey)
    narrowed = without_lacking(screened, rule)
    decision = decide_by(rule, narrowed.snapshot, narrowed.survey)
    if has_fallback and not decision.ranking and narrowed is not screened:
        # No job is left. Put them back, for the rule's usual error that names them and the field.
        narrowed, decision = screened, decide_by(rule, screened.snapshot, screened.survey)
    if narrowed.faulty:
        _report_faulty(narrowed, decision)
    return decision


def fall_back(cause: DispatcherError, by_fallback: Callable[[], Decision]) -> Decision:
    """The fallback's decision, with a warning that tells the ``cause``."""
    try:
        decision = by_fallback()
    except DispatcherError as error:
        # From the rule's own exception, as for a rule that fails alone.
        raise both_failed(cause, error) from error.__cause__ or cause.__cause__
    message = f'The fallback "{decision.rule}" decided. The cause: {_told(cause)}.'
    decision.warnings.insert(0, Notice(code="fallback_used", message=message))
    return decision


def unexpected(error: BaseException, rule: Scorer) -> RuleError:
    """An exception that is none of ours, as the rule's failure."""
    return RuleError(f'rule "{rule.name}" failed with {type(error).__name__}')


def both_failed(cause: DispatcherError, error: DispatcherError) -> DispatcherError:
    """The error that tells why the rule gave no decision, and why the fallback gave none."""
    if str(cause) == str(error):  # a fault of the snapshot, such as a station that is not named
        return error
    message = f"{_told(cause)}. The fallback gave no decision either: {_told(error)}"
    if isinstance(cause, InputError) and isinstance(error, InputError):
        faults = [fault for each in (error, cause) for fault in each.faults if fault.location]
        return InputError([Fault((), message), *faults][:MAX_FAULTS])
    return RuleError(message)


def _told(error: DispatcherError) -> str:
    return printable(summary(error)).removesuffix(".")


def _found(rule: Any, find: Callable[[Any], Scorer]) -> Scorer | RuleError:
    """A rule that cannot be loaded is what a fallback is for. An unknown name is a typo."""
    try:
        return find(rule)
    except RuleError as error:
        return error


def _guarded_attempt(
    screened: Screened,
    rule: Scorer | RuleError,
    faulty_jobs: FaultyJobs,
    has_fallback: bool = False,
) -> Decision:
    if isinstance(rule, RuleError):
        raise rule
    try:
        return attempt(screened, rule, faulty_jobs, has_fallback)
    except DispatcherError:
        raise
    except Exception as error:
        raise unexpected(error, rule) from error


def _report_faulty(screened: Screened, decision: Decision) -> None:
    """So far the decision takes the stand-ins for jobs on hold."""
    held = screened.not_of_stand_ins(decision.excluded)
    if not decision.ranking:
        decision.reason = no_job_reason(len(held), len(decision.excluded) - len(held))
    decision.excluded = [job.notice for job in screened.faulty] + held
    decision.warnings = screened.not_of_stand_ins(decision.warnings)
