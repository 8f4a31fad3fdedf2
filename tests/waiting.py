"""Wait for what another process or thread does, however busy the machine is."""

import time

PATIENCE_SECONDS = 180  # only keeps a failure from hanging


def wait_until(condition):
    """Poll until ``condition()`` gives something true, and return that."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found
