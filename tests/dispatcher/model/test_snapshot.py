"""What a snapshot accepts, and what it says of the rest."""

from math import inf, nan

import pytest

from dispatcher import Downstream, Job, Snapshot
from tests.dispatcher.snapshots import decided, downstream, faults, job, snapshot

TIMES = ["processing_time", "next_processing_time", "remaining_work", "setup_time", "waited"]


def with_job(**fields):
    return snapshot(job("a", 1), job("b", 2) | fields)


def read(**fields):
    return Snapshot.model_validate(with_job(**fields)).queue[1]


@pytest.mark.parametrize("field", TIMES)
@pytest.mark.parametrize(
    ("value", "problem"),
    [
        (1.1e15, "must be at most 1e+15, not 1100000000000000.0"),
        (10**400, "is too large"),
        (nan, "must be a finite number, not nan"),
        (inf, "must be a finite number, not inf"),
        ("1e999", 'must be a finite number, not "1e999"'),
        (True, "must be a number, not true"),
        ("9,5", 'must be a number, not "9,5"'),
        ("\x1b[2J", 'must be a number, not "\\x1b[2J"'),
        ("\ud800", "is not valid Unicode: it holds a lone surrogate"),
        ([1], "must be a number, not a list"),
    ],
    ids=lambda value: ascii(value)[:12],
)
def test_a_bad_time_names_the_job_and_the_field(field, value, problem):
    assert faults(with_job(**{field: value})) == {
        ("queue", 1, field): f'job "b": {field} {problem}'
    }


@pytest.mark.parametrize("field", [field for field in TIMES if field != "waited"])
def test_a_negative_time_is_refused_but_for_a_wait(field):
    assert faults(with_job(**{field: -1})) == {
        ("queue", 1, field): f'job "b": {field} must be at least 0, not -1'
    }


@pytest.mark.parametrize(
    ("field", "value", "problem"),
    [
        ("processing_time", None, "must be a number, not null"),
        ("due_in", -2e15, "must be at least -1e+15, not -2000000000000000.0"),
        ("priority", 1.5, "must be a whole number, not 1.5"),
        ("priority", False, "must be a number, not false (for no value, send null)"),
        ("on_hold", "maybe", 'must be true or false, not "maybe"'),
        ("attributes", [], "must be an object, not a list"),
        ("procesing_time", 1, 'is not a known field. Did you mean "processing_time"?'),
        ("OnHold", True, 'is not a known field. Did you mean "on_hold"?'),
    ],
)
def test_other_bad_fields(field, value, problem):
    assert faults(with_job(**{field: value})) == {
        ("queue", 1, field): f'job "b": {field} {problem}'
    }


def test_text_for_a_number_and_a_whole_float_for_a_count():
    assert read(processing_time="9", priority=1.0) == read(processing_time=9, priority=1)
    assert read(processing_time=1e15, due_in=-3).due_in == -3
    assert Downstream.model_validate(downstream(queue_length=1.0)).queue_length == 1


def test_null_in_an_optional_field_means_absent():
    def both_ways(model, required):
        nulls = dict.fromkeys(set(model.model_fields) - set(required))
        return model.model_validate(required | nulls), model.model_validate(required)

    for model, required in [
        (Job, {"id": 1, "processing_time": 1}),
        (Downstream, downstream()),
        (Snapshot, {"queue": [], "downstream": None}),
    ]:
        with_nulls, without = both_ways(model, required)
        assert with_nulls == without


@pytest.mark.parametrize("job_id", [7, "7", "007", 0, -1, 2**70, " x ", "작업-1", "<b>"])
def test_an_id_is_returned_as_given(job_id):
    returned = decided(snapshot(job(job_id, 1))).job_id
    assert (returned, type(returned)) == (job_id, type(job_id))


@pytest.mark.parametrize("job_id", [None, True, 1.5, nan, "", "\ud800", [1], 10**40], ids=ascii)
def test_a_bad_id_is_refused(job_id):
    assert list(faults(with_job(id=job_id))) == [("queue", 1, "id")]


@pytest.mark.parametrize("place", ["blocked_upstream", "in_process_upstream"])
def test_an_id_is_unique_in_the_whole_snapshot_where_1_and_text_1_collide(place):
    twin = job("1", 1, **({"arrives_in": 1} if "process" in place else {}))
    assert faults(snapshot(job(1, 1), **{place: [twin]})) == {
        (place, 0, "id"): 'job "1": id is already used at queue[0]'
    }


def test_what_is_required():
    assert faults({"queue": [{"id": "a"}], "in_process_upstream": [job("u", 1)]}) == {
        ("queue", 0, "processing_time"): 'job "a": processing_time is required',
        ("in_process_upstream", 0, "arrives_in"): 'job "u": arrives_in is required',
        ("downstream",): "downstream is required",
    }
    assert list(faults(snapshot(downstream={}))) == [
        ("downstream", key) for key in ("workload", "time_left", "queue_length", "buffer_limit")
    ]


@pytest.mark.parametrize(
    ("field", "value", "problem"),
    [
        ("time_left", 11, "(11) is above workload (10), which includes it"),
        ("queue_length", -1, "must be at least 0, not -1"),
        ("buffer_limit", True, "must be a number, not true"),
        ("parallel_machines", 0, "must be at least 1, not 0"),
        ("transport_time", -1, "must be at least 0, not -1"),
        ("work_load", 1, 'is not a known field. Did you mean "workload"?'),
    ],
)
def test_a_bad_next_station(field, value, problem):
    data = snapshot(downstream=downstream() | {field: value})
    assert faults(data) == {("downstream", field): f"{field} {problem}"}


def test_time_left_may_be_above_workload_by_rounding():
    assert decided(snapshot(job("a", 1), downstream=downstream(0.3, 0.1 + 0.2))).warnings == []


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "the document must be an object, not a list"),
        (snapshot(None), "entry 1 of queue must be an object, not null"),
        (snapshot(queue="abc"), 'queue must be a list, not "abc"'),
        (snapshot(job("a", 1) | {5: 1}), 'job "a": entry 1 of queue has a key that is not text: 5'),
    ],
)
def test_a_wrong_shape(data, message):
    assert list(faults(data).values()) == [message]


def test_a_long_id_is_cut_short_in_a_message():
    [message] = faults(snapshot(job("x" * 100_000, -1, 5))).values()
    assert len(message) < 150


def test_ten_thousand_bad_jobs_give_the_first_hundred_faults():
    for queue in ([job(n, -1, 5) for n in range(10_000)], [job("twin", 1)] * 10_000):
        assert len(faults(snapshot(*queue))) == 100


def test_jobs_past_the_limit_are_counted_across_the_lists_and_not_read():
    data = snapshot(*[{}] * 6_000, blocked_upstream=[{}] * 4_001)
    assert faults(data) == {(): "the document holds 10,001 jobs, more than the limit of 10,000"}


def test_a_whole_line_is_pointed_to_its_own_class():
    with pytest.raises(ValueError, match=r"(?s)1 validation error.*use LineSnapshot"):
        Snapshot.model_validate({"station": "Saw", "stations": [{"name": "Saw"}]})
