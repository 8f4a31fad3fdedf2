"""Keeping the engine's log of what each machine did."""

from math import inf

from shopfloor_sim._engine.machines import LOG_MARGIN
from shopfloor_sim._engine.state import Change, State
from shopfloor_sim._engine.tables import Table, table

_ENTRIES_IN_BLOCK = 16_384


class Recorder:
    def __init__(self, until: float = inf) -> None:
        self._until = until
        self._blocks: list[Table[Change]] = []

    def attend(self, state: State) -> State:
        line = state.line[0]
        self._blocks.append(state.log[: line.logged].copy())
        line.logged = 0
        size = (
            _ENTRIES_IN_BLOCK + LOG_MARGIN * len(state.machines) if line.now <= self._until else 0
        )
        return state if len(state.log) == size else state._replace(log=table(Change, size))

    def finish(self, state: State) -> tuple[list[Table[Change]], float]:
        """The log in blocks, and the time that it ends."""
        self.attend(state)
        end = min(float(state.line[0].now), self._until)
        return [block[block["time"] <= end] for block in self._blocks if len(block)], max(end, 0.0)
