"""Run a program to its end, and leave nothing of it behind."""

import os
import subprocess
from contextlib import suppress

import psutil

_PATIENCE_SECONDS = 1200  # only keeps a failure from hanging


def finish(command, folder, **variables):
    """Run it in this folder with these further environment variables, and capture its output."""
    with subprocess.Popen(
        [str(word) for word in command],
        cwd=folder,
        env=os.environ | {"PYTHONUTF8": "1"} | variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            out, err = process.communicate(timeout=_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            for each in (*psutil.Process(process.pid).children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            raise
    return subprocess.CompletedProcess(command, process.returncode, out, err)
