import pytest

from dispatcher import InputError, LineSnapshot, Snapshot, choose_station, decide
from tests.dispatcher.shops import job, shop
from tests.generated import machine_snapshot, routed_snapshot, stations_of

MILLS = {"Fast": 9, "Slow": 12}


def chosen(asked="A", **mills):
    data = shop(Saw={"blocked": [job("A", MILLS)]}, **{"Fast": {}, "Slow": {}} | mills)
    return choose_station(LineSnapshot.model_validate(data), asked)


def busy(time_left, **fields):
    return {"in_process": [job("busy", time_left=time_left)], **fields}


@pytest.mark.parametrize(
    ("fast", "station", "decided_by", "why"),
    [
        ({}, "Fast", "done_in", "it will be done there soonest: in 9, against 12 at Slow"),
        (busy(4), "Slow", "done_in", "it will be done there soonest: in 12, against 13 at Fast"),
        (busy(3), "Fast", "route_order", "it ties with Slow, and the route lists it first"),
        (busy(1, buffer_limit=0), "Slow", "has_room", "it has room, and Fast is full"),
        ({"transport_time": 5}, "Slow", "done_in", "in 12, against 14 at Fast"),
        ({"free_machines": [{"down_for": 6}]}, "Slow", "done_in", "in 12, against 15 at Fast"),
        (busy(9, parallel_machines=2), "Fast", "done_in", "in 9, against 12 at Slow"),
    ],
)
def test_room_comes_first_and_then_the_earliest_finish(fast, station, decided_by, why):
    decision = chosen(Fast=fast)

    assert (decision.job_id, decision.station, decision.decided_by) == ("A", station, decided_by)
    assert decision.reason.startswith(f"Send job A to {station}: ")
    assert decision.reason.endswith(f"{why}.")


@pytest.mark.parametrize(("limit", "station", "done_in"), [(0, "Slow", 12), (1, "Fast", 9)])
def test_a_blocked_machine_is_not_free_until_its_job_can_leave(limit, station, done_in):
    oven = busy(500, buffer_limit=limit)
    decision = chosen(Fast={"blocked": [job("stuck", {"Oven": 1})]}, Oven=oven)

    assert (decision.station, decision.ranking[0].done_in) == (station, done_in)
    assert decision.ranking[1].done_in == (12 if limit else 509)


def test_a_job_in_transit_starts_nowhere_before_it_has_arrived():
    decision = chosen("T", Fast={"in_transit": [job("T", MILLS, arrives_in=30)]})
    assert [entry.done_in for entry in decision.ranking] == [39, 42]


def test_a_new_order_is_given_in_full_and_may_wait_outside_a_full_buffer():
    full = busy(1, buffer_limit=0)
    assert chosen(job("new", MILLS), Fast=full).station == "Slow"
    assert chosen(job("new", MILLS, outside=True), Fast=full).station == "Fast"


def test_a_job_with_one_station_or_no_step_left_gets_an_answer_too():
    assert chosen(job("new", {"Slow": 1})).decided_by == "only_station"
    leaving = chosen("busy", Fast=busy(1))
    assert (leaving.station, leaving.decided_by, leaving.ranking) == (None, "no_step", [])


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (None, "job is required"),
        ("B", '"B" is not in the snapshot'),
        (job("A", MILLS), '"A" is in the shop already'),
        (job("new", {"Fats": 1}), '"Fats" is not in the shop. Did you mean "Fast"?'),
        (job("new"), "is empty"),
    ],
)
def test_a_job_that_cannot_be_found_or_followed_is_refused(asked, words):
    with pytest.raises(InputError) as refused:
        chosen(asked)
    assert words in str(refused.value)


def test_one_machines_snapshot_is_refused():
    with pytest.raises(InputError, match="needs a snapshot of the whole shop"):
        choose_station(Snapshot.model_validate(machine_snapshot(1)), "A")


def test_another_jobs_fault_is_a_warning_but_its_own_is_refused():
    data = shop(Saw={"blocked": [job("A", MILLS)]}, Fast={"queue": [job("B", {"?": 1})]}, Slow={})

    decision = choose_station(data, "A", faulty_jobs="exclude")

    assert decision.station == "Fast"
    assert [(each.code, each.job_id) for each in decision.warnings] == [("invalid_job", "B")]
    with pytest.raises(InputError, match=r"Job B .* is faulty"):
        choose_station(data, "B", faulty_jobs="exclude")


def test_any_job_gets_exactly_its_alternatives_and_no_other_station_starts_it():
    for seed in range(150):
        data = routed_snapshot(seed)
        snapshot = LineSnapshot.model_validate(data)
        ranked = {entry.job_id for entry in decide(snapshot, "fifo").ranking}
        for station in data["stations"]:
            for place in ("queue", "in_transit", "in_process", "blocked"):
                for own in (each for each in station[place][:2] if "route" in each):
                    decision = choose_station(snapshot, own["id"])
                    wanted = stations_of(own["route"][0]) if own["route"] else []
                    assert sorted(e.station for e in decision.ranking) == sorted(wanted), seed
                    if place == "blocked" and own["id"] in ranked:
                        assert decision.station == data["station"], seed
