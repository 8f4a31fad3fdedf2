import os
import random
import subprocess
import sys
import threading

import loky
import pytest

from dispatcher import DispatcherError, RuleError
from dispatcher._rules.registry import load_rule
from shopfloor_sim import compare, read_shop
from shopfloor_sim._experiment import local
from tests.shopfloor_sim.command import EXAMPLES, SHOP
from tests.waiting import PATIENCE_SECONDS

SHORT = {"jobs": 60, "warm_up": 0, "replications": 4}


@pytest.fixture
def any_size_gets_a_pool(monkeypatch):
    monkeypatch.setattr(local, "SECONDS_WORTH_A_WORKER", 1e-6)


def test_one_seed_gives_one_result_on_any_workers(any_size_gets_a_pool, tmp_path):
    dice, weight = random.Random(1), 2

    def remembers(job, snapshot):
        (tmp_path / str(os.getpid())).touch()
        return dice.random()

    rules = [
        "lookahead",
        "atc(k=3)",
        load_rule(f"{EXAMPLES / 'my_rules.py'}:pt_winq_npt"),
        lambda job, _: weight * job.processing_time,
        remembers,
    ]
    shares = []
    options = {"due_factor": 2, "progress": shares.append, **SHORT}
    pooled = compare(read_shop(SHOP), rules, workers=2, **options)
    processes = {file.name for file in tmp_path.iterdir()}
    assert processes
    assert str(os.getpid()) not in processes
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert pooled.to_dict() == compare(read_shop(SHOP), rules, workers=1, **options).to_dict()


def test_a_small_experiment_starts_no_pool(monkeypatch):
    monkeypatch.delattr(loky, "ProcessPoolExecutor")
    assert len(compare(read_shop(SHOP), workers=8).rows) == 5


def test_a_rule_that_cannot_be_pickled_runs_here(any_size_gets_a_pool, caplog):
    lock = threading.Lock()

    def locked(job, snapshot):
        with lock:
            return job.processing_time

    spt, own = compare(read_shop(SHOP), ["spt", locked], workers=2, **SHORT).rows
    assert own["mean_wait"] == spt["mean_wait"]
    assert "cannot be pickled" in caplog.text


@pytest.mark.parametrize(
    ("rule", "error", "message"),
    [
        (
            lambda job, _: 1 / 0,
            RuleError,
            '^at station "Saw", .*raised ZeroDivisionError.* for job "',
        ),
        (lambda job, _: os._exit(3), DispatcherError, "A worker process died"),
    ],
)
def test_trouble_in_a_worker_is_explained(any_size_gets_a_pool, rule, error, message):
    with pytest.raises(error, match=message):
        compare(read_shop(SHOP), ["spt", rule], workers=2, **SHORT)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from shopfloor_sim import compare, read_shop\n"
        "from shopfloor_sim._experiment import local\n"
        "local.SECONDS_WORTH_A_WORKER = 1e-6\n"
        "print('begun')\n"
        "def mine(job, snapshot): return job.processing_time\n"
        f"rows = compare(read_shop({str(SHOP)!r}), ['spt', mine], workers=2, **{SHORT}).rows\n"
        "print(rows[1]['mean_wait_difference'])\n"
    )
    done = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )
    assert done.stdout.split() == ["begun", "0.0"], done.stderr
    assert "begun" not in done.stderr
