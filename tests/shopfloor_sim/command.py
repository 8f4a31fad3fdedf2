"""The ``shopfloor-sim`` command, in this process or in one of its own."""

import io
import json
import signal
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from shopfloor_sim._cli import main

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
SHOP, ORDERS = EXAMPLES / "shop.toml", EXAMPLES / "orders.xlsx"
PROGRAM = [sys.executable, "-m", "shopfloor_sim"]
SHORT = ["--jobs", 300, "--warm-up", 100, "--replications", 3]


@dataclass
class Ended:
    status: int
    out: str
    err: str

    @property
    def document(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=_refuse)


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def command(*arguments):
    """Run it here, which spares each test the second that the imports take."""
    out, err, on_sigterm = io.StringIO(), io.StringIO(), signal.getsignal(signal.SIGTERM)
    argv = ["shopfloor-sim", *map(str, arguments)]
    try:
        with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
            main()
    except SystemExit as stop:
        return Ended(stop.code, out.getvalue(), err.getvalue())
    finally:
        signal.signal(signal.SIGTERM, on_sigterm)
    raise AssertionError("the command gave no exit status")
