"""Doing the runs on this computer."""

import logging
import os
import pickle
import sys
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from functools import partial
from itertools import islice
from multiprocessing import Pipe, current_process

import loky

from dispatcher import DispatcherError
from shopfloor_sim._experiment import worker
from shopfloor_sim._experiment.interrupts import interrupts_held_back
from shopfloor_sim._experiment.plan import Batch, Finished, Plan, Underway
from shopfloor_sim._experiment.summary import Summary
from shopfloor_sim._simulation.progress import at_most_every
from shopfloor_sim._simulation.simulate import compile_for

# A worker takes about this long to start, so each must have more than that to do.
SECONDS_WORTH_A_WORKER = 1.5
_MOST_WORKERS_ON_WINDOWS = 60
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_log = logging.getLogger("shopfloor_sim")


def run_locally(plan: Plan, batches: Sequence[Batch], underway: Underway) -> Finished:
    """Close the iterator to stop: that ends every worker."""
    workers = _worker_count(plan, batches)
    if workers < 2:
        return _run_here(plan, batches, underway)
    # The engine is compiled here, once, and the workers find it in the cache.
    compile_for(plan.settings[0].scenario)
    return _run_in_pool(plan, batches, underway, workers)


def _worker_count(plan: Plan, batches: Sequence[Batch]) -> int:
    worthwhile = int(sum(batch.seconds for batch in batches) / SECONDS_WORTH_A_WORKER)
    count: int = min(plan.options.workers or loky.cpu_count(), len(batches), worthwhile)
    if count < 2 or current_process().daemon:  # a daemon may start no process
        return 1
    for rule in plan.rules:
        if not rule.can_travel:
            _log.warning('Rule "%s" cannot be pickled, so one core does all the runs.', rule.name)
            return 1
    return min(count, _MOST_WORKERS_ON_WINDOWS) if sys.platform == "win32" else count


def _run_here(plan: Plan, batches: Sequence[Batch], underway: Underway) -> Finished:
    for batch in batches:
        progress = at_most_every(worker.SECONDS_BETWEEN_NEWS, partial(underway, batch.tasks[0]))
        yield batch, plan.summaries(batch.tasks, progress)


def _run_in_pool(
    plan: Plan, batches: Sequence[Batch], underway: Underway, workers: int
) -> Finished:
    # A short message is written whole, so the workers share the pipe with no lock to die holding.
    news, to_parent = Pipe(duplex=False)
    pool = loky.ProcessPoolExecutor(
        workers,
        initializer=worker.start_local,
        initargs=(os.getpid(), pickle.dumps(plan), to_parent),
        env=_ONE_THREAD,
    )
    waiting = iter(batches)
    running: dict[Future[list[Summary]], Batch] = {}
    try:
        while True:
            with interrupts_held_back():
                for batch in islice(waiting, 3 * workers - len(running)):
                    running[pool.submit(worker.run_local, batch.tasks)] = batch
            if not running:
                return
            # Windows notices Ctrl-C only between two waits.
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
            while news.poll():
                underway(*news.recv())
    except BrokenExecutor as error:
        raise DispatcherError(
            "A worker process died, perhaps for lack of memory. Try fewer workers."
        ) from error
    finally:
        with interrupts_held_back():
            pool.shutdown(kill_workers=True)
            news.close()
            to_parent.close()
