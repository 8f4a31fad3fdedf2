import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from shopfloor_sim._experiment.local import interrupts_held_back


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda each: each.name)
def test_a_signal_that_another_thread_takes_waits_for_the_end_of_the_block(number):
    story = []

    def handler(*_):
        story.append("interrupted")

    before = signal.signal(number, handler)
    try:
        with ThreadPoolExecutor(1) as other:
            other.submit(threading.get_ident).result()  # it must not inherit the block
            with interrupts_held_back():
                other.submit(signal.raise_signal, number).result()
                story.append("finished")
        assert story == ["finished", "interrupted"]
        assert signal.getsignal(number) is handler
    finally:
        signal.signal(number, before)


def test_it_leaves_the_handlers_alone_outside_the_main_thread():
    def handler_within():
        with interrupts_held_back():
            return signal.getsignal(signal.SIGINT)

    with ThreadPoolExecutor(1) as other:
        assert other.submit(handler_within).result() is signal.getsignal(signal.SIGINT)
