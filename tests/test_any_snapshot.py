"""Every valid snapshot gets an answer: under every rule, and by every way in.

The engine checks its array bounds whenever it runs on a snapshot, so it does here too. For a long
search, set ``SNAPSHOTS`` to the number of snapshots that each rule is to get.
"""

import json
import os
from math import inf
from pathlib import Path

import httpx
import pytest

from dispatcher import LineSnapshot, Snapshot, decide, rule_names
from dispatcher._rules.registry import BUILT_IN
from shopfloor_sim import forecast
from shopfloor_sim._simulation import future
from tests.dispatcher.cli.helper import dispatcher, in_a_process
from tests.generated import (
    check_decision,
    closed_machine_snapshot,
    closed_snapshot,
    eligible_jobs,
    line_snapshot,
    machine_snapshot,
    routed_machine_snapshot,
    routed_snapshot,
)
from tests.server import serving
from tests.shopfloor_sim.command import command
from tests.waiting import wait_until

RULES = [*BUILT_IN, "rollout", "rollout_due", "rollout_makespan"]
SEEDS = range(int(os.environ.get("SNAPSHOTS", "500")))
OF_A_SHOP = [line_snapshot, routed_snapshot, closed_snapshot]
MAKERS = [*OF_A_SHOP, machine_snapshot, routed_machine_snapshot, closed_machine_snapshot]
EXAMPLE = Path(__file__).parents[1] / "examples" / "line.json"


def model_of(data):
    return (LineSnapshot if "stations" in data else Snapshot).model_validate(data)


def snapshots_for(rule, seeds):
    makers = MAKERS if rule in BUILT_IN else OF_A_SHOP
    return ((f"{make.__name__}({seed})", make(seed)) for seed in seeds for make in makers)


def share_of(seeds, rule):
    """The three rollouts share most of their code, and are slow. So each takes its own seeds."""
    return seeds if rule in BUILT_IN else seeds[RULES.index(rule) % 3 :: 3]


def test_no_rule_is_left_out_and_the_rare_cases_are_common():
    assert set(RULES) == set(rule_names())
    for make in MAKERS:
        counts = [min(len(eligible_jobs(make(seed))), 2) for seed in range(200)]
        assert all(counts.count(count) >= 20 for count in (0, 1, 2))


@pytest.mark.parametrize("rule", RULES)
def test_the_library_ranks_exactly_the_eligible_jobs(rule):
    for name, data in snapshots_for(rule, SEEDS):
        try:
            check_decision(data, json.loads(decide(model_of(data), rule).model_dump_json()))
        except Exception as error:
            error.add_note(name)
            raise


def least_work(job):
    steps = (step.alternatives or [step] for step in job.route or ())
    return sum(job.processing_times or (min(s.processing_time for s in step) for step in steps))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("make", OF_A_SHOP)
def test_a_forecast_lists_every_job_and_none_sooner_than_its_own_work(rule, make, monkeypatch):
    monkeypatch.setattr(future, "ARRIVALS_IN_BLOCK", 30 if rule in BUILT_IN else 1)
    monkeypatch.setattr(future, "STRANDED_AFTER", 20 if rule in BUILT_IN else 3)
    for seed in share_of(SEEDS[: len(SEEDS) // 5], rule):
        line = model_of(make(seed))
        work = {job.id: least_work(job) for _, job in line._located_jobs()}
        has_holds = any(job.on_hold for _, job in line._located_jobs())
        is_exact = not any(part.estimate_error for part in (line, *line.stations))

        finishes = forecast(line, rule, replications=2)

        assert sorted(map(str, work)) == sorted(str(finish.job_id) for finish in finishes), seed
        for finish in finishes:
            if finish.finishes_in is None:
                assert has_holds or (finish.stranded and line.arrivals), seed
            else:
                least = work[finish.job_id] * (1 - 1e-9) - 1e-300 if is_exact else 0
                assert not finish.stranded, seed
                assert least <= finish.finishes_in < inf, seed


@pytest.mark.parametrize("rule", RULES)
def test_the_commands_give_what_the_library_gives(rule, tmp_path):
    file = tmp_path / "snapshot.json"
    for name, data in snapshots_for(rule, range(12)):
        file.write_text(json.dumps(data))
        expected = decide(model_of(data), rule)
        as_json = dispatcher("decide", file, "--rule", rule, "--json")
        assert json.loads(as_json.out) == expected.model_dump(), name
        assert dispatcher("decide", file, "--rule", rule).status == as_json.status, name
        if "stations" in data and not data["arrivals"]:
            results = command("forecast", file, "--rule", rule, "--json").document["results"]
            assert results == [vars(finish) for finish in forecast(model_of(data), rule)], name
            assert command("forecast", file, "--rule", rule).status == 0, name


def test_a_real_server_gives_what_the_library_gives():
    with (
        serving(installed_rules=True) as server,
        httpx.Client(base_url=server.url, timeout=60, trust_env=False) as client,
    ):
        for field in ("preparing_rules", "preparing_for_routes"):
            wait_until(lambda field=field: not client.get("/health").json()[field])
        for rule in RULES:
            for name, data in snapshots_for(
                rule, share_of(range(20 if rule in BUILT_IN else 100), rule)
            ):
                answer = client.post("/v1/decide", params={"rule": rule}, json=data).json()
                assert answer == decide(model_of(data), rule).model_dump(), (rule, name)


@pytest.mark.parametrize("rule", RULES)
def test_every_station_of_the_example_gets_an_answer(rule):
    picks = {}
    for station in ("Saw", "Mill", "Drill", "Paint"):
        result = dispatcher("decide", EXAMPLE, "--station", station, "--rule", rule, "--json")
        picks[station] = json.loads(result.out)["job_id"]
    assert picks.pop("Mill") in ("A-106", "A-107", "A-108")
    assert picks == {"Saw": "A-109", "Drill": "A-105", "Paint": None}


def test_a_lone_job_under_rollout_ends_no_process():
    result = in_a_process("decide", EXAMPLE, "--station", "Saw", "--rule", "rollout", "--json")
    assert (result.status, json.loads(result.out)["job_id"]) == (0, "A-109")
