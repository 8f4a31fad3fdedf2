"""How far a playout looks, and what the state that it ends in is worth.

Both follow from the line's own mean times, so the time unit does not matter. The terms were chosen
by regressing long playouts on short ones, and the weights were then tuned on random lines to cut
waiting without lengthening the cycle time. A short horizon with this value beats a long one, whose
outcome is mostly luck that later decisions would not reproduce.
"""

import numpy as np
from numpy.typing import NDArray

from shopfloor_sim._engine.tables import Table, table
from shopfloor_sim._engine.valuing import Worth

HORIZON = 20
"""In operations: of the slowest station, or of an average one if that takes longer."""

WORK, CROWDED_WORK = 2.0, 4.0
# These are in units of the line's pace.
ENTRY, OPERATION, PILE, TIGHTNESS = 2.7, 0.34, 0.4, 8.0

Times = NDArray[np.float64]


def horizon_for(mean_times: Times, machines: NDArray[np.int64]) -> float:
    return HORIZON * max(_pace(mean_times, machines), float(mean_times.mean()))


def worth_with_arrivals(mean_times: Times, machines: NDArray[np.int64]) -> Table[Worth]:
    """For a line that keeps being fed. Progress counts for more the nearer it is to the end."""
    pace, count = _pace(mean_times, machines), len(machines)
    position = np.arange(1, count + 1) / count
    work = _share_of_delay(mean_times, machines) * (1 + position / 2)
    return table(
        Worth,
        count,
        work=WORK * work,
        crowded_work=CROWDED_WORK * work,
        entry=ENTRY * pace * (np.arange(count) == 0),
        operation=OPERATION * pace * (1 + position),
        pile=PILE * pace,
        tightness=TIGHTNESS * pace,
    )


def worth_running_empty(mean_times: Times, machines: NDArray[np.int64], jobs: int) -> Table[Worth]:
    """For a line with too many jobs to play to the end. All of them gain from any progress."""
    each = jobs / len(machines) / 2
    return table(
        Worth,
        len(machines),
        work=each * _share_of_delay(mean_times, machines),
        operation=each * _pace(mean_times, machines),
    )


def _pace(mean_times: Times, machines: NDArray[np.int64]) -> float:
    """The mean time between jobs that the slowest station can keep up."""
    return float((mean_times / machines).max())


def _share_of_delay(mean_times: Times, machines: NDArray[np.int64]) -> Times:
    """How much of a machine's idle time the line loses: less where there is capacity to spare."""
    load = mean_times / machines / (_pace(mean_times, machines) or 1.0)
    return load / machines
