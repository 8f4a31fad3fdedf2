"""The figures of the measured jobs, kept in the order that they leave."""

import numpy as np

from shopfloor_sim._engine.state import State


class Departures:
    """Room for the ``count`` jobs that leave after the ``first`` have."""

    def __init__(self, first: int = 0, count: int = 0) -> None:
        self._first = first
        self.number = np.empty(count, np.int64)
        self.entered, self.departed_at, self.worked, self.due_at = np.empty((4, count))

    def collect(self, state: State) -> None:
        """Take those among the state's jobs, before their rows are used again."""
        places = state.jobs["departure"] - self._first
        rows = np.flatnonzero((places >= 0) & (places < len(self.number)))
        places = places[rows]
        for field in ("number", "entered", "departed_at", "worked", "due_at"):
            getattr(self, field)[places] = state.jobs[field][rows]
