"""Values that real systems send: a wait below 0, and false or "" for an empty field."""

import pytest

from dispatcher import LineSnapshot, Snapshot, decide
from tests.dispatcher.snapshots import downstream, example, faults, job, snapshot

HINT = "(for no value, send null)"


@pytest.mark.parametrize("expedite_after", [None, 0])
@pytest.mark.parametrize("where", ["queue", "blocked_upstream", "in_process_upstream"])
def test_a_negative_wait_is_read_as_zero_with_a_warning(where, expedite_after):
    def least_wait_seen(job, snapshot):
        return min(each.waited for _, each in snapshot._located_jobs()) - job.waited

    def with_wait(waited):
        data = snapshot(job("a", 1, waited=1), expedite_after=expedite_after)
        coming = {"arrives_in": 1} if where == "in_process_upstream" else {}
        data[where] = [*data.get(where, []), job("b", 1, waited=waited, **coming)]
        view = Snapshot.model_validate(data)
        decision = decide(view, least_wait_seen)
        assert view == Snapshot.model_validate(data)
        return decision

    skewed = with_wait(-0.5)
    assert skewed.model_copy(update={"warnings": []}) == with_wait(0)
    assert [warning.model_dump() for warning in skewed.warnings] == [
        {
            "code": "negative_time",
            "message": "waited of job b is -0.5, as when two clocks differ, and was read as 0.",
            "job_id": "b",
        }
    ]


def test_on_a_line_every_negative_wait_gets_one_warning():
    def station(name, ahead):
        def jobs(letter, count, **fields):
            return [{"id": name + letter, "processing_times": [1] * count, "waited": -1, **fields}]

        return {
            "name": name,
            "buffer_limit": None,
            "parallel_machines": 3,
            "queue": jobs("q", ahead),
            "in_transit": jobs("t", ahead, arrives_in=1),
            "in_process": jobs("p", ahead - 1, time_left=1),
            "blocked": jobs("b", ahead - 1),
        }

    stations = [station("1", 3), station("2", 2), station("3", 1)]
    line = LineSnapshot.model_validate({"station": "2", "stations": stations})
    warned = [(warning.code, warning.job_id) for warning in decide(line).warnings]
    assert warned == [("negative_time", name + letter) for name in "123" for letter in "qtpb"]
    assert {job.waited for _, job in line.local_snapshot()._located_jobs()} == {0}


def places_in(data, location=()):
    if isinstance(data, dict | list):
        for step, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield data, step, (*location, step)
            yield from places_in(value, (*location, step))


@pytest.mark.parametrize("blank", [False, ""])
@pytest.mark.parametrize("model", [Snapshot, LineSnapshot])
def test_null_is_advised_wherever_it_is_allowed_and_nowhere_else(model, blank):
    if model is Snapshot:
        data = snapshot(job("a", 1), in_process_upstream=[job("u", 1, arrives_in=1)])
    else:
        data = example("line")
        data["stations"][0]["setup_time"] = 0
    data = model.model_validate(data).model_dump()  # with every field

    def faults_with(holder, step, value):
        before, holder[step] = holder[step], value
        try:
            model.model_validate(data)
        except ValueError:
            return faults(data, model)
        finally:
            holder[step] = before
        return {}

    advised = 0
    for holder, step, location in list(places_in(data)):
        if found := faults_with(holder, step, blank):
            has_hint = any(HINT in message for message in found.values())
            refused = faults_with(holder, step, None).values()
            takes_null = all("is required with arrivals" in message for message in refused)
            assert has_hint == takes_null, (location, found)
            advised += has_hint
    assert advised > 20


def test_an_erps_false_is_told_with_the_way_out():
    data = snapshot(job(41, 30, due_in=False, family=False), downstream=downstream(buffer_limit=""))
    assert list(faults(data).values()) == [
        f"job 41: due_in must be a number, not false {HINT}",
        f"job 41: family must be text or a whole number {HINT}",
        f'buffer_limit must be a whole number, not "" {HINT}',
    ]
