import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from dispatcher import DispatcherError, InputError
from shopfloor_sim import Orders, compare, read_shop
from tests.shopfloor_sim.command import EXAMPLES, SHOP, command
from tests.shopfloor_sim.lines import slow_rule
from tests.shopfloor_sim.simulation.test_progress import FEW, assert_rises_to_1
from tests.waiting import wait_until

cluster = pytest.importorskip("shopfloor_sim._experiment.cluster", reason="Dask is not installed")

# On the doomed worker this rule says that it is at work, and hangs.
RULE = """
import os, pathlib, time
HERE = pathlib.Path({folder!r})

def mine(job, snapshot):
    if "IS_DOOMED" in os.environ:
        (HERE / "at work").touch()
        time.sleep(600)
    return job.processing_time
"""


@pytest.fixture
def dask(tmp_path):
    """Starts a Dask process on loopback, in a folder that holds no rule."""
    (folder := tmp_path / "cluster").mkdir()
    with ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("w"))

        def start(*arguments, **env):
            flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            flags += ["--scheduler-file", "scheduler.json"]
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *flags],
                cwd=folder,
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)} | env,
                stdout=log,
                stderr=log,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        yield start


def address_in(file):
    try:
        return json.loads(file.read_text())["address"]
    except (OSError, ValueError):
        return None


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(dask, tmp_path, monkeypatch):
    (tmp_path / "far_rule.py").write_text(RULE.format(folder=str(tmp_path)))
    rules = f"lookahead,{tmp_path / 'far_rule.py'}:mine"
    flags = ["compare", SHOP, "--rules", rules, "--jobs", 200, "--warm-up", 0, "--json"]
    expected = command(*flags, "--workers", 1).document

    scheduler = dask("scheduler", "--port", "0")
    address = wait_until(lambda: address_in(tmp_path / "cluster" / "scheduler.json"))
    worker = ["worker", "--nthreads", "1", "--no-nanny"]
    doomed = dask(*worker, IS_DOOMED="1")
    dask(*worker)
    with cluster.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    def kill_it_at_work():
        wait_until((tmp_path / "at work").exists)
        doomed.kill()

    with ThreadPoolExecutor() as helper:
        killing = helper.submit(kill_it_at_work)
        assert command(*flags, "--scheduler", address).document == expected
        killing.result()

    crossing = Orders(["a", "b"], routes=[[("Saw", 1), ("Mill", 1)], [("Mill", 3), ("Saw", 2)]])
    for jobs in ({"orders": crossing}, {"shop": read_shop(EXAMPLES / "machine-shop.toml")}):
        options = jobs | {"rules": "lookahead", "buffer_limit": 0, "replications": 2}
        assert compare(scheduler=address, **options).rows == compare(workers=1, **options).rows

    shares = []
    compare(
        rules={"slow": slow_rule()},
        current="slow",
        orders=FEW,
        scheduler=address,
        progress=shares.append,
    )
    assert_rises_to_1(shares, 4)  # of one run

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(DispatcherError, match="was lost"):
        compare(
            read_shop(SHOP),
            scheduler=address,
            progress=lambda share: share and scheduler.kill(),
            replications=500,
        )


def test_an_address_where_no_scheduler_answers_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            compare(read_shop(SHOP), scheduler=address)
    with pytest.raises(InputError, match="empty"):
        compare(read_shop(SHOP), scheduler="")
