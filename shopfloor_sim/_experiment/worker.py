"""What runs in a worker process, local or on a cluster.

It imports nothing heavy itself, so that the parent can start all workers without waiting for each.
"""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from typing import TYPE_CHECKING, Any

from shopfloor_sim._simulation.progress import at_most_every

if TYPE_CHECKING:
    from shopfloor_sim._experiment.measures import Figures
    from shopfloor_sim._experiment.plan import Plan, Task

SECONDS_BETWEEN_NEWS = 0.5  # of a batch that is under way
NEWS_TOPIC = "shopfloor-sim"  # on a cluster

_plan: "Plan"
_to_parent: Any  # the end of a pipe; its class depends on the system


def start_local(parent: int, pickled_plan: bytes, to_parent: Any) -> None:
    global _plan, _to_parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends us
    sys.stdout = sys.stderr  # what a user's rule prints is no part of the results
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()
    _plan, _to_parent = pickle.loads(pickled_plan), to_parent
    gc.freeze()  # the pool collects garbage every second, and numba's objects are many


def run_local(tasks: "list[Task]") -> "list[Figures]":
    def tell(share: float) -> None:
        _to_parent.send((tasks[0], share))

    return _plan.figures(tasks, at_most_every(SECONDS_BETWEEN_NEWS, tell))


def load_on_cluster(version: str, pickled_plan: bytes) -> "Plan":
    from dispatcher import DispatcherError, __version__

    if version != __version__:
        raise DispatcherError(
            f"A worker has flowshop-dispatcher {__version__}, and this is {version}. "
            "Install one version everywhere, or the numbers could differ."
        )
    plan: Plan = pickle.loads(pickled_plan)
    return plan


def run_on_cluster(tasks: "list[Task]", plan: "Plan", client_id: str) -> "list[Figures]":
    from distributed import get_worker

    def tell(share: float) -> None:
        get_worker().log_event(NEWS_TOPIC, [client_id, list(tasks[0]), share])

    return plan.figures(tasks, at_most_every(SECONDS_BETWEEN_NEWS, tell))


def _end_with(parent: int) -> None:
    """A parent that is killed has no chance to end its workers."""
    # Windows goes on naming a parent that has ended, and only there does loky let us wait for it.
    if sys.platform == "win32" and (process := multiprocessing.parent_process()):
        process.join()
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    os._exit(1)
