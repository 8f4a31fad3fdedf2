"""Running the engine under any rule, and serving it when it pauses."""

from collections.abc import Callable, Sequence
from typing import Protocol, cast, runtime_checkable

from dispatcher import DispatcherError, RuleError, decide
from dispatcher._for_simulator import BuiltIn, Scorer, shortened
from shopfloor_sim._engine.loading import set_precedence, set_rule
from shopfloor_sim._engine.loop import STEPS_BETWEEN_PAUSES, play, play_plain
from shopfloor_sim._engine.state import (
    EVERY_STATION,
    MUST_CHOOSE,
    NO_LIMIT,
    PAUSED,
    STOPPED,
    State,
    in_full,
)
from shopfloor_sim._input.scenario import Layout
from shopfloor_sim._simulation.observer import Observer
from shopfloor_sim._simulation.progress import at_most_every

Chooser = Callable[[State], int]
"""Gives the place of the candidate to start."""

SECONDS_BETWEEN_LOOKS = 0.1

PLAIN_QUEUE = 1000
"""With a longer queue, a plain shop goes on in the full engine, which can keep it sorted."""


@runtime_checkable
class ReadsState(Protocol):
    """A rule of the whole shop that can choose from the engine's state, and so spare the snapshots.

    It must choose as it would from them. With ``None`` it gets them after all.
    """

    def _state_chooser(self, layout: Layout) -> Chooser | None: ...


class Attendant(Protocol):
    def attend(self, state: State) -> State:
        """Refill or empty whatever is running short. It may return a state with new arrays."""


class Driver:
    """``watch`` gets a look at the state now and then, to tell how far the run has come."""

    def __init__(
        self,
        state: State,
        rule: Scorer,
        observer: Observer,
        watch: Callable[[State], object],
        attendants: Sequence[Attendant] = (),
    ) -> None:
        self.state, self._attendants = state, attendants
        self._watch = at_most_every(SECONDS_BETWEEN_LOOKS, watch)
        self._attend()
        set_precedence(self.state, observer.expedite_after)
        if isinstance(rule, BuiltIn):
            set_rule(self.state, rule)
        else:
            self.state.line[0].ask_at = EVERY_STATION
            self._choose = _chooser(rule, observer)

    def run(self, departures: int = NO_LIMIT) -> None:
        """Run until this many jobs have left in all, or until nothing more can happen."""
        self.state.line[0].stop_after = departures
        while self._go_on():
            self._watch(self.state)

    def _go_on(self) -> bool:
        """Play until the engine needs something, and give it that. Return whether there is more."""
        try:
            status = engine_for(self.state)(self.state)
            if status == MUST_CHOOSE:
                self.state.line[0].answer = self._choose(self.state)
        except IndexError as error:
            raise DispatcherError(f"The run met a bug in the simulator: {error}.") from error
        if status == PAUSED:
            self._attend()
        return status != STOPPED

    def _attend(self) -> None:
        for attendant in self._attendants:
            self.state = attendant.attend(self.state)
        if not self.state.extras and _has_backlog_to_sort(self.state):
            self.state = in_full(self.state)
        self.state.line[0].steps = STEPS_BETWEEN_PAUSES


def _has_backlog_to_sort(state: State) -> bool:
    queues = state.stations["queue"]["length"]
    return bool(((queues > PLAIN_QUEUE) & (queues > state.stations["long_queue"])).any())


def engine_for(state: State) -> Callable[[State], int]:
    return play if state.extras else play_plain


def _chooser(rule: Scorer, observer: Observer) -> Chooser:
    """For a rule that is not compiled into the engine."""
    own = getattr(rule, "rule", None)
    # By its class, since a wrapper may pass on every attribute and still score in its own way.
    is_direct = issubclass(type(own), ReadsState)
    if is_direct and (direct := cast(ReadsState, own)._state_chooser(observer.layout)):
        return direct

    def choose(state: State) -> int:
        snapshot = observer.whole(state) if rule.needs_line else observer.local(state)
        try:
            job_id = decide(snapshot, rule).job_id
        except RuleError as error:
            station = shortened(observer.layout.stations[state.line[0].station].name)
            raise RuleError(f'at station "{station}", {error}') from error.__cause__
        rows = state.candidates["job"][: state.line[0].candidates]
        ids = [observer.identify(number)["id"] for number in state.jobs["number"][rows].tolist()]
        return ids.index(job_id)

    return choose
