"""Two ways to run the ``dispatcher`` command."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import pytest

from dispatcher._cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


def dispatcher(*arguments):
    """In this process, which is quick."""
    out, err = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", ["dispatcher", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return Result(ended.value.code, out.getvalue(), err.getvalue())


def in_a_process(*arguments, env=None, stdin=b"", **options):
    """As a user would. The output is read byte for byte, as Latin-1."""
    done = subprocess.run(
        [sys.executable, "-m", "dispatcher", *map(str, arguments)],
        input=stdin,
        env=os.environ | (env or {}),
        timeout=120,
        check=False,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
    )
    return Result(done.returncode, (done.stdout or b"").decode("latin-1"), done.stderr.decode())


def assert_refused(result, words):
    assert (result.status, result.out) == (2, "")
    assert words in result.err
    assert "Traceback" not in result.err
