"""A long run tells how far it has come, from within."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from dispatcher import LineSnapshot
from shopfloor_sim import compare, forecast, simulate
from shopfloor_sim._cli import progress
from shopfloor_sim._experiment import local
from shopfloor_sim._simulation import progress as _progress
from tests.shopfloor_sim.command import EXAMPLES, command
from tests.shopfloor_sim.lines import orders_of, shop_of, slow_rule, uniform

BACKLOG = orders_of(np.random.default_rng(1).integers(1, 100, (4000, 2)))
FEW = orders_of(np.random.default_rng(1).integers(1, 100, (12, 2)))


@pytest.fixture
def slow_computer(monkeypatch):
    """A second passes whenever the clock is read."""
    clock = SimpleNamespace(monotonic=iter(range(10**9)).__next__)
    monkeypatch.setattr(_progress, "time", clock)
    monkeypatch.setattr(progress, "time", clock)


def assert_rises_to_1(shares, steps):
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] == 1
    assert len(set(shares)) >= steps


@pytest.mark.parametrize(
    ("rule", "orders"),
    [("lookahead", BACKLOG), ("rollout", FEW), (lambda job, _: job.processing_time, FEW)],
)
def test_one_run_under_any_kind_of_rule(slow_computer, rule, orders):
    shares = []
    run = simulate(rule=rule, orders=orders, progress=shares.append)
    assert_rises_to_1(shares, 6)
    assert shares.count(1) == 1
    assert run.makespan == simulate(rule=rule, orders=orders).makespan


@pytest.mark.parametrize("warm_up", [None, 0, 50_000])
def test_a_run_with_random_jobs(slow_computer, warm_up):
    shop, shares = shop_of({"processing_time": uniform(0, 9)}, interval=6), []
    simulate(shop, jobs=50_000, warm_up=warm_up, progress=shares.append)
    assert_rises_to_1(shares, 6)


def test_a_forecast(slow_computer):
    line, shares = LineSnapshot.model_validate_json((EXAMPLES / "line.json").read_bytes()), []
    forecast(line, "rollout", replications=2, progress=shares.append)
    assert_rises_to_1(shares, 6)


def test_an_experiment_of_one_run_and_its_exports(slow_computer, tmp_path):
    shares, of_trace, of_report = [], [], []
    results = compare(rules=["lookahead"], orders=BACKLOG, workers=1, progress=shares.append)
    results.write_trace(tmp_path / "trace.csv", progress=of_trace.append)
    results.write_report(tmp_path / "report.html", progress=of_report.append)
    for told in (shares, of_trace, of_report):
        assert_rises_to_1(told, 6)


def test_workers_tell_of_runs_that_are_under_way(monkeypatch):
    monkeypatch.setattr(local, "SECONDS_WORTH_A_WORKER", 1e-6)
    shares = []
    rules = {"one": slow_rule(), "two": slow_rule()}
    compare(rules=rules, current="one", orders=FEW, workers=2, progress=shares.append)
    assert_rises_to_1(shares, 5)  # the two runs alone would give 0, 0.5 and 1


def test_the_commands_print_lines_where_there_is_no_terminal(slow_computer, tmp_path):
    rows = [f"J{number},{a:g},{b:g}" for number, (a, b) in enumerate(BACKLOG.times)]
    (file := tmp_path / "orders.csv").write_text("\n".join(["job,Saw,Mill", *rows]))
    flags = ["--rules", "lookahead", "--workers", 1, "--trace", tmp_path / "trace.csv", "--json"]

    compared = command("compare", "--orders", file, *flags)
    forecasted = command("forecast", EXAMPLES / "line.json", "--json")

    assert compared.err.count("Simulating: ") > 4
    assert compared.err.count("Writing the trace: ") > 4
    assert forecasted.err.count("Simulating: ") > 4
    assert all(json.loads(ended.out)["results"] for ended in (compared, forecasted))


def test_a_line_is_printed_though_the_share_stands_still(slow_computer, capsys):
    with progress.progress_bar() as tell:
        for _ in range(25):
            tell(0.031)
    assert capsys.readouterr().err == "Simulating: 3%\n" * 2
