"""The options that every experiment takes."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from typing import TypedDict

from dispatcher import InputError
from dispatcher._for_simulator import Shop, shortened, suggest
from dispatcher._model.orders import Orders
from shopfloor_sim._input.arguments import (
    DEFAULT_JOBS,
    DEFAULT_SEED,
    MAX_REPLICATIONS,
    check_count,
    check_positive,
    check_run,
)
from shopfloor_sim._input.scenario import Scenario, Shifts, with_due_factor
from shopfloor_sim._simulation.progress import Progress

MAX_WORKERS = 1024


class Keywords(TypedDict, total=False):
    """The fields of ``Options``, as the keywords of a public function."""

    jobs: int
    warm_up: int | None
    replications: int
    seed: int
    expedite_after: float | None
    due_factor: float | None
    shifts: Shifts | None
    estimate_error: float | None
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
    shifts: Shifts | None = None
    estimate_error: float | None = None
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

    def scenario(self, shop: Shop | None, orders: Orders | None) -> Scenario:
        """With what these options change about the shop and its jobs."""
        scenario = Scenario.of(shop, orders, self.shifts, self.estimate_error)
        return with_due_factor(scenario, self.due_factor)


def options_for(function: Callable[..., object], keywords: Keywords) -> Options:
    """The options in the keywords that a public function was called with."""
    shared = Keywords.__annotations__
    for name in keywords:
        if name not in shared:
            # Python's own error would name Options, which the caller has never heard of.
            own = [
                p.name for p in signature(function).parameters.values() if p.kind != p.VAR_KEYWORD
            ]
            raise TypeError(
                f"{function.__name__}() got an unexpected keyword argument '{shortened(name)}'. "
                + suggest(name, [*own, *shared])
            )
    return Options(**keywords)
