import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from tests.shopfloor_sim.command import PROGRAM, SHOP
from tests.waiting import PATIENCE_SECONDS, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")

# A run under this rule would outlast the test's patience many times over.
RULE = """
import os, pathlib, time

def slow(job, snapshot):
    pathlib.Path({folder!r}, str(os.getpid())).touch()
    time.sleep(3600)
"""


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize(
    ("workers", "at_work", "send", "number", "status"),
    [
        pytest.param(2, 2, "killpg", "SIGINT", 130, id="Ctrl-C"),
        pytest.param(2, 0, "killpg", "SIGINT", 130, id="Ctrl-C while the workers start"),
        pytest.param(1, 1, "killpg", "SIGINT", 130, id="Ctrl-C with no pool"),
        pytest.param(1, 1, "kill", "SIGTERM", 130, id="terminated"),
        pytest.param(2, 2, "kill", "SIGKILL", -9, id="killed"),
    ],
)
def test_stopping_leaves_no_process_and_no_file(tmp_path, workers, at_work, send, number, status):
    (busy := tmp_path / "busy").mkdir()
    (output := tmp_path / "output").mkdir()
    (rule := tmp_path / "slow_rule.py").write_text(RULE.format(folder=str(busy)))
    flags = ["--rules", f"{rule}:slow", "--workers", str(workers), "--report", output / "a.html"]
    process = psutil.Popen(
        [*PROGRAM, "compare", SHOP, *flags],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
    )
    try:
        wait_until(lambda: len(list(busy.iterdir())) >= at_work)
        # Two of a pool's processes only keep track of its resources.
        wait_until(lambda: workers == 1 or len(process.children()) >= workers + 2)
        children = process.children(recursive=True)
        getattr(os, send)(process.pid, getattr(signal, number))
        out, err = process.communicate(timeout=PATIENCE_SECONDS)
        wait_until(lambda: not any(map(is_running, children)))
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert (process.returncode, out) == (status, "")
    assert "Traceback" not in err
    assert not list(output.iterdir())
