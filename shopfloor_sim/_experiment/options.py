"""The options that every experiment takes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict

from dispatcher._errors import InputError
from shopfloor_sim._arguments import (
    DEFAULT_JOBS,
    DEFAULT_SEED,
    MAX_REPLICATIONS,
    check_count,
    check_positive,
    check_run,
)

MAX_WORKERS = 1024

Progress = Callable[[float], object]


class Keywords(TypedDict, total=False):
    """The fields of ``Options``, as the keywords of a public function."""

    jobs: int
    warm_up: int | None
    replications: int
    seed: int
    expedite_after: float | None
    due_factor: float | None
    workers: int | None
    scheduler: str | None
    progress: Progress | None


@dataclass(frozen=True, kw_only=True)
class Options:
    jobs: int = DEFAULT_JOBS
    warm_up: int | None = None
    replications: int = 10
    seed: int = DEFAULT_SEED
    expedite_after: float | None = None
    due_factor: float | None = None
    workers: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        check_run(self.jobs, self.warm_up, self.seed, self.expedite_after)
        check_count("replications", self.replications, 1, MAX_REPLICATIONS)
        if self.due_factor is not None:
            check_positive("due_factor", self.due_factor)
        if self.workers is not None:
            check_count("workers", self.workers, 1, MAX_WORKERS)
            if self.scheduler is not None:
                raise InputError("Give workers or a scheduler, not both: a cluster has its own.")
