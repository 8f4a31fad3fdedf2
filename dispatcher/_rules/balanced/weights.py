"""How much each term of a job's cost counts. A positive weight holds a job back."""

from dataclasses import dataclass

from dispatcher._rules.balanced.tuned import AIMS, TUNED


@dataclass(frozen=True, slots=True)
class Weights:
    """``costs.py`` has the exact terms."""

    # The job's time here.
    log_time: float = 0.0
    time: float = 0.0
    crowded_time: float = 0.0  # in a full buffer, with much work on the job's route
    entry_time: float = 0.0  # more of that, where jobs enter the shop
    entry_time_next: float = 0.0  # and there, with much work at the next station
    # Its setup here.
    setup: float = 0.0
    any_setup: float = 0.0
    setup_family: float = 0.0  # the jobs that it serves
    setup_queue: float = 0.0  # the jobs that wait for it
    setup_outside: float = 0.0  # and more of that, for an order that has not started
    setup_when_fed: float = 0.0
    # A full buffer can strand a job for good.
    waited: float = 0.0
    # Its next station.
    leaving: float = 0.0
    blocked: float = 0.0
    next_full: float = 0.0
    idle: float = 0.0
    idle_when_fed: float = 0.0
    second_idle: float = 0.0
    next_time: float = 0.0
    next_setup: float = 0.0
    work_in_its_way: float = 0.0
    next_workload: float = 0.0
    # The station after that.
    second_wait: float = 0.0
    second_time: float = 0.0
    second_starving: float = 0.0
    # Its work left.
    work_in_queue: float = 0.0
    work_outside: float = 0.0
    outside: float = 0.0  # from a full buffer, jobs that have started go first
    work_after: float = 0.0
    # Its slack. If the last of these is 0, due dates are not read at all.
    slack_share: float = 0.0
    slack_share_squared: float = 0.0
    slack_and_time: float = 0.0
    slack_and_work: float = 0.0
    slack_when_full: float = 0.0
    slack_when_fed: float = 0.0
    log_slack: float = 0.0
    log_slack_outside: float = 0.0
    slack_to_work: float = 0.0
    slack_near: float = 0.0
    late_when_full: float = 0.0
    slack_far: float = 0.0


def weights_for(aim: str) -> tuple[Weights, Weights]:
    """For jobs that all go one way, and for jobs that go different ways."""
    first = 2 * AIMS.index(aim)
    one_way, mixed = ({name: row[at] for name, row in TUNED.items()} for at in (first, first + 1))
    return Weights(**one_way), Weights(**mixed)
