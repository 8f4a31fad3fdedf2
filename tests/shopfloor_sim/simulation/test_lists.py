"""Dispatch lists beside the simulator: its runs as logs, its forecast, and its rules."""

import json
import random
from datetime import datetime, timedelta

import pytest
from fastapi.testclient import TestClient

from dispatcher import OperationsTable, decide, dispatch_lists
from dispatcher.server import create_app
from shopfloor_sim import Orders, simulate
from tests.dispatcher.cli.helper import dispatcher
from tests.dispatcher.listing.helper import EXAMPLE, EXAMPLE_NOW, HEADINGS, NOW, table_text
from tests.waiting import wait_until

ROWS = "A,1,Saw,30,@09:50,,@10:30; A,2,Mill,15; B,1,Saw,5,,,@11:00; C,1,Saw,5,,,,x"


@pytest.mark.parametrize("rule", ["spt", "srpt", "mwkr"])
def test_just_before_each_start_of_a_run_the_list_names_that_job(rule, tmp_path):
    draw, zero = random.Random(1), datetime.fromisoformat(NOW)
    routes = [
        [(name, draw.randint(60, 9000)) for name in draw.sample("ABCD", draw.randint(1, 4))]
        for _ in range(12)
    ]
    run = simulate(None, rule, orders=Orders(range(12), routes=routes), trace=True)
    done = list(run.trace.operations())
    for moment in done:
        lines = ["job,station,time (s),started,finished"]
        for each in sorted(done, key=lambda each: each.start):
            ends = [zero + timedelta(seconds=time) for time in (each.start, each.end)]
            ends = ends if each.start < moment.start else ["", ""]
            lines.append(
                f"{each.job_id},{each.station},{each.end - each.start},{ends[0]},{ends[1]}"
            )
        (tmp_path / "log.csv").write_text("\n".join(lines))
        work = OperationsTable(
            tmp_path / "log.csv", now=zero + timedelta(seconds=moment.start)
        ).read()
        picks = {each.machine: each.job_id for each in dispatch_lists(work, rule).decisions}
        assert picks[moment.station] == moment.job_id


def finishes(lists):
    entries = (entry for own in lists["lists"] for entry in own["entries"])
    return {e["job_id"]: (e["done_at"] and e["done_at"][11:16], e["will_be_late"]) for e in entries}


def test_the_command_and_the_board_say_when_each_order_will_be_done(tmp_path):
    table = tmp_path / "work.csv"
    table.write_text(table_text(ROWS, f"{HEADINGS},due,on_hold"))
    expected = {"A": ("10:35", True), "B": ("10:25", False), "C": (None, None)}
    command = ["list", table, "--now", NOW, "--forecast"]
    assert finishes(json.loads(dispatcher(*command, "--json").out)) == expected
    assert "10:35 WILL BE LATE" in dispatcher(*command, "--rule", "edd").out

    operations = OperationsTable(table, now=NOW)
    app = create_app(
        only=["balanced_due"], operations=operations, refresh=0.1, forecast=True, token=""
    )
    with TestClient(app) as client:
        wait_until(lambda: client.get("/health").json()["table"] == "ok")
        wait_until(lambda: finishes(client.get("/v1/lists").json()) == expected)
        assert "Forecast: 1 of 2 orders will be late" in client.get("/board").text


def test_a_rollout_makes_lists_too():
    work = OperationsTable(EXAMPLE, now=EXAMPLE_NOW).read()
    for decision in dispatch_lists(work, "rollout_due").decisions:
        assert decision == decide(
            work.snapshot.model_copy(update={"station": decision.machine}), "rollout_due"
        )
