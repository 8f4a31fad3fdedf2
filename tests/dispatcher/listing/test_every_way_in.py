"""Generated tables and snapshots give the same lists from Python, the command and the service."""

import json
import os
import random
from datetime import datetime, timedelta

import pytest
from fastapi.testclient import TestClient

from dispatcher import InputError, LineSnapshot, OperationsTable, decide, dispatch_lists
from dispatcher._rules.registry import BUILT_IN
from dispatcher.server import create_app
from tests.dispatcher.cli.helper import dispatcher
from tests.dispatcher.listing.helper import NOW
from tests.generated import closed_snapshot, line_snapshot, routed_snapshot

JUNK = ["", "", "?", "-3", "soon", "#REF!", "1e400", "2026-13-45", "<b>", "0"]


def generated_table(folder, seed, slips=0):
    """Its path, the flags that go with it, and for each open job whether a slip touches it."""
    draw, now = random.Random(seed), datetime.fromisoformat(NOW)
    names = [f"S{n}" for n in range(draw.choice([1, 2, 6]))]
    rows, busy, is_open = [], set(), {}
    for job in (f"J{n}" for n in range(draw.choice([1, 2, 30]) + 10 * slips)):
        steps, clock = draw.choice([1, 2, 6]), now - timedelta(minutes=500)
        done = draw.randint(0, steps)
        facts = [draw.choice(["", now + timedelta(hours=draw.randint(-30, 90))])]
        facts += [draw.choice(each) for each in (["", "", 0, 2], ["", "", "", "x"], ["", "a", "b"])]
        is_open |= {job: False} if done < steps else {}
        for step in range(steps):
            ends, clock = ["", ""], clock + timedelta(minutes=draw.randint(20, 60))
            own = draw.sample(names, min(len(names), draw.choice([1, 1, 1, 2])))
            if step < done:
                ends = [clock, clock + timedelta(minutes=15)]
            elif step == done and own[0] not in busy and draw.random() < 0.4:
                busy.add(own[0])
                ends[0] = now - timedelta(minutes=draw.randint(0, 30))
            for station in own:
                rows.append(
                    [job, 10 * step + 10, station, draw.choice([0, 4, 12.5, 40]), *ends, *facts]
                )
                ends = ["", ""]
    draw.shuffle(rows)
    for row in draw.sample(rows, slips):
        row[draw.randint(1, 7)] = draw.choice(JUNK)
        is_open[row[0]] = True
    lines = ["job,step,station,time (min),started,finished,due,priority,on_hold,family"]
    path, options = folder / "work.csv", {"now": NOW}
    path.write_text("\n".join(lines + [",".join(map(str, row)) for row in rows]) + "\n")
    if seed % 2:
        keys = ["buffer_limit = 0", "buffer_limit = 2", "parallel_machines = 3", "setup_time = 9"]
        keys += ["transport_time = 400", 'shifts = "Sat 6-14"', "estimate_error = 0.3"]
        shop = "".join(f'[[stations]]\nname = "{n}"\n{draw.choice(keys)}\n' for n in names)
        options["shop"] = folder / "shop.toml"
        options["shop"].write_text(shop + '[calendar]\nshifts = "Mon-Fri 6-22"\n' * (seed % 4 == 1))
    return path, options, is_open


@pytest.fixture(scope="module")
def client():
    with TestClient(create_app(only=BUILT_IN, token="")) as connected:
        yield connected


def placed(lists):
    """A job in transit is on no list but that of the station that it is coming to."""
    entries = [entry for own in lists.lists for entry in own.entries]
    return [e.job_id for e in entries if e.status != "coming" or not e.note.startswith("from")]


@pytest.mark.parametrize("seed", range(40))
def test_a_sound_table(tmp_path, client, seed):
    path, options, is_open = generated_table(tmp_path, seed)
    lists = dispatch_lists(OperationsTable(path, **options).read())
    assert (sorted(placed(lists)), lists.faulty) == (sorted(is_open), [])

    saved = tmp_path / "snapshot.json"
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    printed = json.loads(dispatcher("list", path, *flags, "--save-snapshot", saved, "--json").out)
    assert printed == lists.model_dump(mode="json")
    assert json.loads(dispatcher("list", saved, "--json").out)["decisions"] == printed["decisions"]
    assert (
        client.post("/v1/lists", content=saved.read_bytes()).json()["decisions"]
        == printed["decisions"]
    )
    for decision in printed["decisions"][:2]:
        one = dispatcher(
            "decide", saved, "--station", decision["machine"], "--rule", lists.rule, "--json"
        )
        assert json.loads(one.out) == decision


@pytest.mark.parametrize("seed", range(80))
def test_slips_cost_only_their_own_jobs(tmp_path, seed):
    path, options, is_touched = generated_table(tmp_path, seed, slips=1 + seed % 2)
    lists = dispatch_lists(OperationsTable(path, **options).read())
    faulty = {each.job_id for each in lists.faulty if "has started there too" not in each.message}
    assert all(is_touched[job] for job in faulty)
    assert {job for job in is_touched if not is_touched[job]} <= set(placed(lists))


@pytest.mark.parametrize("make", [line_snapshot, routed_snapshot, closed_snapshot])
def test_each_decision_is_that_of_decide(client, make):
    rules, answered = list(BUILT_IN), 0
    for seed in range(60):
        data, rule = make(seed), rules[seed % len(rules)]
        if "stations" not in data:
            continue
        options = {"fallback": "fifo", "faulty_jobs": "exclude"}
        lists = dispatch_lists(data, rule, **options)
        names = [station.name for station in LineSnapshot.model_validate(data).stations]
        assert lists.decisions == [decide(data | {"station": n}, rule, **options) for n in names]
        posted = client.post("/v1/lists", json=data, params={"rule": rule} | options)
        assert posted.json() == lists.model_dump(mode="json")
        jobs = {job.id for _, job in LineSnapshot.model_validate(data)._located_jobs()}
        assert {entry.job_id for own in lists.lists for entry in own.entries} == jobs
        answered += 1
    assert answered > 20


def test_one_machines_snapshot_has_no_lists():
    with pytest.raises(InputError, match="a snapshot of the whole shop"):
        dispatch_lists({"queue": [], "downstream": None}, faulty_jobs="exclude")


CELLS = {
    "job": ["A", "A", "B", "C", "", "#N/A", "Total"],
    "step": ["1", "2", "2", "OP3", "", "x"],
    "station": ["Saw", "saw", "Mill", "", "-"],
    "time": ["5", "0", "1:30", "2 h", "", "1,250", "-1"],
    "Saw (min)": ["5", "", "x"],
    "min per piece": ["2", ""],
    "base qty": ["10", "0", ""],
    "setup": ["3", "", "?"],
    "quantity": ["2", "", "many"],
    "started": ["", "", NOW, "09:00", "x", "7", "0001-01-01", f"{NOW}+05:00", "31/12/2025"],
    "finished": ["", "", NOW, "yes", "NULL", "9999-12-31", "46083.5"],
    "Start": ["", "2026-03-02", "08:00"],
    "End": ["", "2026-03-01 08:00", "09:00"],
    "release": ["", "2026-03-09", "5", "0200-01-01"],
    "due": ["", "9998-12-31 23:59", "03/04/2026", "1e14", "-5", "0002-01-01 00:00+14:00"],
    "priority": ["", "1", "high", "1e15", "?"],
    "status": ["", "done", "in progress", "cancelled", "blocked", "zzz"],
    "% complete": ["", "100", "x"],
    "on_hold": ["", "x", '"'],
    "product": ["", "Nut"],
}


@pytest.mark.parametrize("seed", range(4))
def test_any_table_gives_lists_or_a_message(tmp_path, seed):
    draw, path, outcomes = random.Random(seed), tmp_path / "work.csv", set()
    for _ in range(int(os.environ.get("TABLES", 60))):
        usual = ("job", "station", "time")
        headings = [name for name in CELLS if draw.random() < (0.9 if name in usual else 0.25)]
        rows = [[draw.choice(CELLS[h]) for h in headings] for _ in range(draw.choice([0, 1, 2, 9]))]
        path.write_text("\n".join(";".join(row) for row in (headings, *rows)))
        choices = {"now": NOW, "shifts": "Mon 6-14", "time_zone": "Asia/Seoul", "blank": "skip"}
        options = {name: value for name, value in choices.items() if draw.random() < 0.5}
        try:
            lists = dispatch_lists(OperationsTable(path, **options).read())
            lists.write_report(tmp_path / "lists.html")
            outcomes.add(type(json.loads(lists.model_dump_json())))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {dict, InputError}
