"""Decisions where the jobs go different ways."""

import pytest

from dispatcher import InputError, LineSnapshot, Snapshot, decide
from dispatcher._model.limits import MAX_STEPS
from tests.dispatcher.shops import job, shop
from tests.dispatcher.snapshots import order
from tests.generated import machine_snapshot, routed_snapshot


def there(workload, time_left=0, buffer_limit=None):
    return {"workload": workload, "time_left": time_left, "queue_length": 1} | {
        "buffer_limit": buffer_limit
    }


def bound(job_id, time, station=None, next_time=None, **fields):
    own = {"processing_time": time, "next_station": station, "next_processing_time": next_time}
    return {"id": job_id, **own, **fields}


def costs(decision):
    return {entry.job_id: entry.scores["cost"] for entry in decision.ranking}


THREE_WAYS = Snapshot(
    queue=[
        bound("long queue", 2, "Mill", 4, remaining_work=30, due_in=30),
        bound("blocks", 1, "Oven", 1, remaining_work=2, due_in=8),
        bound("leaves", 9, remaining_work=9, due_in=18),
    ],
    next_stations={"Mill": there(40), "Oven": there(12, 6, buffer_limit=1)},
)


def test_the_costs_are_those_of_the_manual():
    assert costs(decide(THREE_WAYS, "winq")) == {"blocks": 15, "leaves": 18, "long queue": 48}
    assert costs(decide(THREE_WAYS)) == {"leaves": 27, "blocks": 16 + 4 * 5, "long queue": 50}
    with_slack = {"long queue": 50, "leaves": 27 + 48 * 0.5, "blocks": 36 + 48 * 0.75}
    assert costs(decide(THREE_WAYS, "lookahead_due")) == with_slack
    assert order(decide(THREE_WAYS, "mwkr")) == ["long queue", "leaves", "blocks"]


@pytest.mark.parametrize(
    ("rule", "why"),
    [
        ("winq", "blocks: it takes 1 here and 1 at Oven, whose workload is 12, so its cost is"),
        ("lookahead", "27, against 36 for job blocks, which would block this machine for 5."),
        ("lookahead_due", "less of its time until due is slack (0% against 50%)"),
        ("mwkr", "it has the most work left: 30, against 9 for job leaves"),
    ],
)
def test_the_reason_gives_the_figures(rule, why):
    assert why in decide(THREE_WAYS, rule).reason


@pytest.mark.parametrize("rule", ["lookahead", "lookahead_due", "winq"])
def test_jobs_that_all_go_one_way_get_the_scores_of_a_line(rule):
    for data in map(machine_snapshot, range(200)):
        if data["downstream"]:
            lists = ("queue", "blocked_upstream", "in_process_upstream")
            jobs = {name: [j | {"next_station": "N"} for j in data[name]] for name in lists}
            routed = data | jobs | {"downstream": None, "next_stations": {"N": data["downstream"]}}
            assert (
                decide(Snapshot(**routed), rule).ranking == decide(Snapshot(**data), rule).ranking
            )


def test_a_users_rule_sees_each_jobs_own_next_station():
    def least_work_ahead(job, snapshot):
        return snapshot.downstream.workload if snapshot.downstream else 99

    assert order(decide(THREE_WAYS, least_work_ahead)) == ["blocks", "long queue", "leaves"]


def test_a_stations_own_snapshot_can_be_sent_and_gives_the_same_ranking():
    for seed in range(200):
        whole = LineSnapshot.model_validate(routed_snapshot(seed))
        view = whole.local_snapshot()
        if "e+1" not in view.model_dump_json() and "00000000000" not in view.model_dump_json():
            sent = Snapshot.model_validate_json(view.model_dump_json(exclude_defaults=True))
            assert decide(sent, "lookahead_due").ranking == decide(whole, "lookahead_due").ranking


def jams(**stations):
    decision = decide(LineSnapshot.model_validate(shop("Saw", **stations)))
    return [notice.message for notice in decision.warnings if notice.code == "jam"]


def stuck(job_id, onward, **fields):
    return {"buffer_limit": 0, "blocked": [job(job_id, onward)], **fields}


def test_a_circle_of_blocked_jobs_gets_a_warning_that_names_them():
    (warning,) = jams(
        Saw=stuck("A", {"Mill": 1}), Mill=stuck("B", {"Oven": 1}), Oven=stuck("C", {"Mill": 1})
    )
    assert "job B from Mill to Oven" in warning
    assert "job C from Oven to Mill" in warning
    assert "job A" not in warning


@pytest.mark.parametrize(
    "mill",
    [
        stuck("B", {"Saw": 1}, buffer_limit=1),
        stuck("B", {"Saw": 1}, parallel_machines=2),
        stuck("B", {"Saw": 1, "Oven": 50}),
        stuck("B", {"Mill": 1}),
    ],
)
def test_it_is_no_jam_if_one_of_them_can_still_move(mill):
    assert jams(Saw=stuck("A", {"Mill": 1}), Mill=mill, Oven={}) == []


BAD_JOBS = [
    (job("X", {"Saw": 1}, {"Mil": 2}), 'step 2: station "Mil" is not in the shop. Did you mean'),
    (job("X"), "route is empty"),
    (
        job("X", {"Saw": 1}, processing_times=[1, 2]),
        "cannot be given together with processing_times",
    ),
    (job("X", {"Mill": 1}), 'step 1: it is at "Mill", but the job waits for "Saw"'),
    (job("X", {"Saw": 1}, {"Saw": 1, "Mill": -2}), "step 2"),
    ({"id": "X", "route": [{"station": "Saw"}]}, "step 1: processing_time is required"),
    (job("X", *[{"Saw": 1}] * (MAX_STEPS + 1)), "10,000"),
]


@pytest.mark.parametrize(("bad", "words"), BAD_JOBS)
def test_a_bad_route_names_the_job_the_step_and_the_cause_and_can_be_excluded(bad, words):
    data = shop("Saw", Saw={"queue": [bad, job("good", {"Saw": 5})]}, Mill={})
    with pytest.raises(InputError, match='job "X"') as refused:
        LineSnapshot._read(data)
    decision = decide(data, faulty_jobs="exclude")

    assert words in str(refused.value)
    assert (decision.job_id, [each.job_id for each in decision.excluded]) == ("good", ["X"])
    assert words in decision.excluded[0].message


def test_a_next_station_that_is_not_described_is_refused():
    data = {"queue": [bound("X", 1, "Mil", 1)], "next_stations": {"Mill": there(0)}}
    with pytest.raises(InputError, match=r'"Mil" is not in next_stations\. Did you mean "Mill"'):
        Snapshot._read(data)
