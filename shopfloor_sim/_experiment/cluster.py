"""Doing the runs on a Dask cluster."""

import gc
import logging
import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, KilledWorker, as_completed

from dispatcher import DispatcherError, InputError, RuleError, __version__
from dispatcher._for_simulator import shortened
from shopfloor_sim._experiment import worker
from shopfloor_sim._experiment.plan import Batch, Finished, Plan, Task, Underway

CONNECT_SECONDS = 10

_log = logging.getLogger("shopfloor_sim")


def run_on_cluster(
    plan: Plan, batches: Sequence[Batch], underway: Underway, address: str
) -> Finished:
    """Dask does a lost worker's runs again. Close the iterator to cancel the rest."""
    for rule in plan.rules:
        if not rule.can_travel:
            raise RuleError(f'rule "{rule.name}" cannot be pickled, so it cannot go to a cluster')
    with _connected(address) as client:
        try:
            yield from _run(client, plan, batches, underway)
        except KilledWorker as error:
            raise DispatcherError(
                "One run ended several workers in turn. See their logs: do they lack memory?"
            ) from error
        except (CancelledError, OSError) as error:
            raise DispatcherError(f"The scheduler at {shortened(address)} was lost.") from error
        except ImportError as error:
            raise DispatcherError(
                f"Install flowshop-dispatcher[cluster] on the scheduler and each worker: {error}"
            ) from error


@contextmanager
def _connected(address: str) -> Iterator[Client]:
    client, theirs = _connect(address), logging.getLogger("distributed.client")
    try:
        yield client
    finally:
        # Closing a client that is trying to reconnect logs a long traceback.
        was_disabled, theirs.disabled = theirs.disabled, True
        try:
            client.close()
        finally:
            theirs.disabled = was_disabled


def _connect(address: str) -> Client:
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("The scheduler's address is empty.")
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = shortened(str(error))
    gc.collect()  # a client that failed to start would hold up the exit for two timeouts
    raise InputError(
        f'No Dask scheduler answers at "{shortened(address)}": {cause}. '
        "An address looks like tcp://127.0.0.1:8786."
    )


def _run(client: Client, plan: Plan, batches: Sequence[Batch], underway: Underway) -> Finished:
    if not client.nthreads():
        _log.warning("The cluster has no worker yet. Waiting for one; Ctrl-C stops.")
    # As a task the plan is sent once, and the scheduler can restore it when a worker is lost.
    loaded = client.submit(worker.load_on_cluster, __version__, pickle.dumps(plan), pure=False)
    tasks = [batch.tasks for batch in batches]
    # Dask hands over the workers' news on a thread of its own, which is not the caller's.
    news: SimpleQueue[Any] = SimpleQueue()
    client.subscribe_topic(worker.NEWS_TOPIC, news.put)
    futures = client.map(worker.run_on_cluster, tasks, plan=loaded, client_id=client.id, pure=False)
    running = dict(zip(futures, batches, strict=True))
    completed = as_completed(futures, loop=client.loop)
    while not completed.is_empty():
        for future in completed.next_batch(block=False):
            yield running[future], future.result()
            future.release()
        with suppress(Empty):
            _, (client_id, first, share) = news.get(timeout=0.05)
            if client_id == client.id:
                underway(Task(*first), share)
