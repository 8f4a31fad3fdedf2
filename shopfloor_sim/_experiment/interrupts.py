"""Keeping Ctrl-C out of the moments when worker processes start or end."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker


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
