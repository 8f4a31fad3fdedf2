"""Doing the runs on this computer, and keeping Ctrl-C out of the start and end of its workers."""

import logging
import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from multiprocessing import Pipe, current_process, resource_tracker

import loky

from dispatcher import DispatcherError
from shopfloor_sim._experiment import worker
from shopfloor_sim._experiment.measures import Figures
from shopfloor_sim._experiment.plan import Batch, Finished, Plan, Underway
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
        yield batch, plan.figures(batch.tasks, progress)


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
    running: dict[Future[list[Figures]], Batch] = {}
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


@contextmanager
def interrupts_held_back() -> Iterator[None]:
    """Ctrl-C, or a request to terminate, takes effect after the block."""
    with _handlers_put_off(), _ctrl_c_blocked():
        yield


@contextmanager
def _handlers_put_off() -> Iterator[None]:
    """Blocking is not enough for this process: any other thread can still take the signal."""
    heard: list[int] = []
    try:
        with ExitStack() as restore:
            # Python runs handlers in the main thread alone.
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    if callable(handler := signal.getsignal(number)):
                        restore.callback(signal.signal, number, handler)
                        signal.signal(number, lambda number, _: heard.append(number))
            yield
    finally:
        for each in dict.fromkeys(heard):
            signal.raise_signal(each)


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """Workers that start in here inherit this, so Ctrl-C cannot break into their start-up."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
