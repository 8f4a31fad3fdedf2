"""``faulty_jobs="exclude"``: one bad record costs only its own job."""

import copy
import json
from datetime import date
from math import nan

import pytest

from dispatcher import InputError, Job, LineJob, LineSnapshot, LineStation, Snapshot, decide
from dispatcher._deciding.decide import answer, read_screened
from dispatcher._reading.json import parse_text
from tests.dispatcher.snapshots import downstream, example, job, order, snapshot


def excluding(data, rule="spt"):
    return decide(data, rule, faulty_jobs="exclude")


def from_text(text, rule="spt"):
    """As the command and the service read it."""
    return answer(read_screened(parse_text(text), "exclude"), rule, None, "exclude")


def invalid(decision):
    return [(each.job_id, each.message) for each in decision.excluded if each.code == "invalid_job"]


def without(record, name):
    return {key: value for key, value in record.items() if key != name}


def test_one_bad_record_among_200_jobs_costs_only_itself():
    queue = [job(n, 200 - n) for n in range(200)]
    queue[199]["processing_time"] = None
    decision = excluding(snapshot(*queue))
    assert order(decision) == list(range(198, -1, -1))
    assert [notice.model_dump() for notice in decision.excluded] == [
        {
            "code": "invalid_job",
            "message": "Job 199 at queue[199] is faulty: "
            "processing_time must be a number, not null.",
            "job_id": 199,
        }
    ]


@pytest.mark.parametrize("name", ["paper", "line"])
def test_a_sound_snapshot_gets_the_same_decision_as_a_model_or_as_plain_data(name):
    model = (LineSnapshot if name == "line" else Snapshot).model_validate(example(name))
    assert excluding(example(name)) == excluding(model) == decide(model, "spt")


@pytest.mark.parametrize(
    ("bad", "job_id", "words"),
    [
        (job("b", -1), "b", "processing_time must be at least 0, not -1"),
        (job("b", 1, due_in=nan), "b", "due_in must be a finite number"),
        (job("b", 1, due_in=False), "b", "not false (for no value, send null)"),
        (without(job("b", 1), "processing_time"), "b", "processing_time is required"),
        (job("b", 1, prioritty=1), "b", 'is not a known field. Did you mean "priority"?'),
        (job("b", 1) | {7: 1}, "b", "7 is not a known field"),
        (job("b", 1, attributes={7: 1}), "b", "attributes has a key that"),
        (job("b", 1, on_hold=True, priority="high"), "b", "priority must be a whole number"),
        (job(2.0, -1), 2, "Job 2 at"),
        (job("\x1b[2J", -1), "\x1b[2J", "Job \\x1b[2J at"),
        (without(job("b", 1), "id"), None, "The job at queue[1] is faulty: id is required."),
        (job(True, 1), None, "id must be text or a whole number"),
        (job("", 1), None, "id must not be empty."),
        (None, None, "it is null, not an object"),
        ("b", None, 'it is "b", not an object'),
        ([job("b", 1)], None, "it is a list, not an object"),
    ],
)
def test_each_kind_of_fault_is_told_with_its_cause(bad, job_id, words):
    decision = excluding(snapshot(job("a", 5), bad, job("c", 3)))
    assert order(decision) == ["c", "a"]
    [notice] = decision.excluded
    assert (notice.code, notice.job_id) == ("invalid_job", job_id)
    assert words in notice.message


@pytest.mark.parametrize(
    ("member", "words"),
    [
        ('"processing_time": 2', "processing_time is given twice"),
        ('"id": "b"', "id is given twice"),
        ('"attributes": {"x": NaN}', "x must be a finite number"),
        ('"attributes": {"x": "\\ud800"}', "lone surrogate"),
        ('"\\ud800": 1', "lone surrogate"),
        ('"attributes": {"x": %s}' % ("[" * 29 + "]" * 29), "deeper than the limit"),
    ],
)
def test_a_fault_of_the_json_itself_costs_only_its_job(member, words):
    bad = f'{{"id": "b", "processing_time": 1, {member}}}'
    decision = from_text(f'{{"queue": [{bad}, {json.dumps(job("a", 5))}], "downstream": null}}')
    [(job_id, message)] = invalid(decision)
    assert (order(decision), job_id, words in message) == (["a"], "b", True)


def test_a_notice_tells_three_causes_at_most():
    bad = job("b", -1, due_in="x", priority="x", family=[], colour=1)
    [(_, message)] = invalid(excluding(snapshot(bad)))
    assert (message.count("; "), message.endswith("; and more.")) == (3, True)


@pytest.mark.parametrize("twin", [job("1", 2), job(1, -2), job(1, 2, on_hold=True)])
def test_no_job_is_picked_by_an_id_that_two_share(twin):
    decision = excluding(snapshot(job(1, 1), job("a", 9), blocked_upstream=[twin]))
    assert order(decision) == ["a"]
    first, second = invalid(decision)
    assert first == (1, "Job 1 at queue[0] is faulty: its id is also used at blocked_upstream[0].")
    assert second[0] == twin["id"]


def test_a_job_with_two_ids_makes_both_ambiguous():
    others = ", ".join(json.dumps(job(name, 1)) for name in "abc")
    twice = '{"id": "a", "id": "b", "processing_time": 1}'
    decision = from_text(f'{{"queue": [{twice}, {others}], "downstream": null}}')
    assert (order(decision), [job_id for job_id, _ in invalid(decision)]) == (["c"], [None, *"ab"])


def test_a_stand_in_takes_no_sound_jobs_id_and_shows_in_no_warning():
    nameless = without(job("b", 1, waited=-1), "id")
    decision = excluding(snapshot(nameless, job("queue[0]", 1, on_hold=True), job("queue[0]?", 1)))
    assert (order(decision), decision.warnings) == (["queue[0]?"], [])
    assert [(each.code, each.job_id) for each in decision.excluded] == [
        ("invalid_job", None),
        ("on_hold", "queue[0]"),
    ]


@pytest.mark.parametrize(
    ("queue", "coming", "why"),
    [
        ([None], [], "every job that is waiting is faulty"),
        ([None, job("h", 1, on_hold=True)], [], "every job that is waiting is on hold or faulty"),
        ([job("h", 1, on_hold=True)], [None], "every job that is waiting is on hold"),
        ([job("a", 1, due_in=None)], [], "every job that is waiting is faulty"),
        ([], [None], "no job is waiting"),
    ],
)
def test_the_reason_for_no_job_is_true(queue, coming, why):
    decision = excluding(snapshot(*queue, in_process_upstream=coming), "edd")
    assert (decision.job_id, decision.reason) == (None, f"Start nothing: {why}.")


def test_every_faulty_job_of_the_largest_snapshot_is_listed():
    foreign = {f"x_{n}": 0 for n in range(5)}
    queue = [job(n, 1) | (foreign if n % 2 else {"priority": "x"}) for n in range(9_999)]
    decision = from_text(json.dumps(snapshot(*queue, job("sound", 9))))
    assert order(decision) == ["sound"]
    assert [job_id for job_id, _ in invalid(decision)] == list(range(9_999))


def test_a_field_is_needed_only_of_the_jobs_that_the_rule_ranks():
    queue = job("a", 1, due_in=None, remaining_work=None), job("h", 1, due_in=None, on_hold=True)
    data = snapshot(
        *queue, job("c", 9), in_process_upstream=[job("u", 1, arrives_in=1, due_in=None)]
    )
    decision = excluding(Snapshot.model_validate(data), "cr")
    [(job_id, message)] = invalid(decision)
    assert (order(decision), job_id, message.count('is required by rule "cr"')) == (["c"], "a", 2)
    assert [notice.code for notice in decision.excluded] == ["invalid_job", "on_hold"]


def test_the_last_machine_needs_no_next_processing_time():
    data = snapshot({"id": "a", "processing_time": 1})
    assert excluding(data, "lookahead").job_id is None
    assert excluding(data | {"downstream": None}, "lookahead").job_id == "a"


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"downstream": downstream(workload="x")}, "downstream.workload"),
        ({"blocked_upstream": "none"}, "blocked_upstream"),
        ({"machin": "M3"}, "machin"),
        ({"blocked_upstream": [None] * 10_000}, ""),
    ],
)
def test_a_fault_outside_the_jobs_is_still_refused_and_told_alone(fields, path):
    with pytest.raises(InputError) as caught:
        excluding(snapshot(job("a", -1), **fields))
    assert [fault.path for fault in caught.value.faults] == [path]


def test_a_key_twice_outside_the_jobs_is_still_refused():
    with pytest.raises(InputError, match="downstream is given twice"):
        from_text('{"queue": [null], "downstream": null, "downstream": null}')


def test_the_option_takes_two_values_and_plain_data_needs_it():
    with pytest.raises(InputError, match='faulty_jobs must be "refuse" or "exclude", not "skip"'):
        decide(example("paper"), faulty_jobs="skip")
    with pytest.raises(TypeError, match="model_validate"):
        decide(example("paper"), fallback="fifo")
    with pytest.raises(TypeError, match="not a list"):
        excluding([])


def test_plain_data_may_hold_models_and_any_attributes_and_is_left_as_it_was():
    queue = Job(id="a", processing_time=2), job("b", -1), job("c", 3, attributes={"on": date.min})
    data = {"queue": queue, "downstream": None}
    before = copy.deepcopy(data)
    assert (order(excluding(data)), data) == (["a", "c"], before)

    twins = [LineJob(id="a", processing_times=[1])] * 2 + [LineJob(id="b", processing_times=[2])]
    stations = [LineStation(name="Saw", buffer_limit=None, queue=twins)]
    assert order(excluding({"station": "Saw", "stations": stations})) == ["b"]


def line_job(job_id, *times, **fields):
    return {"id": job_id, "processing_times": list(times), **fields}


def line(saw=(), mill=()):
    stations = [
        {"name": "Saw", "buffer_limit": None, "queue": [line_job("a", 1, 1)], **dict(saw)},
        {"name": "Mill", "buffer_limit": 1, **dict(mill)},
    ]
    return {"station": "Saw", "stations": stations}


def seen_by_a_rule(data):
    class Spy:
        def score_line(self, jobs, line):
            self.line = line
            return [0] * len(jobs)

    decision = excluding(data, spy := Spy())
    return spy.line, decision


def test_a_faulty_job_keeps_its_place_in_the_next_buffer_and_on_its_machine():
    mill = {"queue": [line_job("q", "x")], "in_process": [line_job("p", time_left=7, due_in="x")]}
    seen, decision = seen_by_a_rule(line(mill=mill))
    ahead = seen.local_snapshot().downstream
    assert (ahead.queue_length, ahead.time_left, ahead.workload) == (1, 7, 7)
    assert invalid(decision) == [
        (
            "q",
            "Job q at stations[1].queue[0] is faulty: "
            'entry 1 of processing_times must be a number, not "x".',
        ),
        ("p", 'Job p at stations[1].in_process[0] is faulty: due_in must be a number, not "x".'),
    ]


@pytest.mark.parametrize("where", ["queue", "in_transit", "in_process", "blocked"])
@pytest.mark.parametrize("bad", [None, {}, line_job("b", 1, 2, 3), line_job("a")])
def test_any_list_of_a_line_may_hold_a_faulty_job(where, bad):
    data = line({"queue": [line_job("a", 1, 1), line_job("c", 2, 2)]}, {where: [bad]})
    seen, decision = seen_by_a_rule(data)
    [stand_in] = getattr(seen.stations[1], where)
    assert stand_in.on_hold
    assert f"at stations[1].{where}[0] is faulty" in invalid(decision)[-1][1]
    assert order(decision) == (["c"] if bad == line_job("a") else ["a", "c"])


@pytest.mark.parametrize(("times", "has"), [((), "0 times"), ((1,), "1 time")])
def test_a_wrong_number_of_times_is_told(times, has):
    [(_, message)] = invalid(excluding(line({"queue": [line_job("a", *times)]})))
    assert f"processing_times has {has} and needs 2" in message


def test_a_stand_in_keeps_what_was_sound():
    bad = line_job("b", 4, family="red", waited=3, attributes={"x": 1}, priority="high")
    [stand_in] = seen_by_a_rule(line(mill={"queue": [bad]}))[0].stations[1].queue
    assert stand_in == LineJob(**without(bad, "priority"), on_hold=True)


def test_more_jobs_in_process_than_machines_is_the_stations_fault():
    with pytest.raises(InputError, match="parallel_machines is 1"):
        excluding(line(mill={"in_process": [None, line_job("p", time_left=1)]}))


BOTH_WAYS = {"red": {"blue": 1}, "blue": {"red": 1}}


@pytest.mark.parametrize(
    ("table", "set_up_for", "families", "kept"),
    [
        (BOTH_WAYS, None, ["rde", "rde", "red", None], [2, 3]),
        (BOTH_WAYS, "red", ["green", "blue"], [1]),
        ({"red": {"blue": 1}}, None, ["red", "blue", "blue"], [1, 2]),
        ({"red": {"blue": 1}}, "red", ["red", "blue", "blue"], [0]),
    ],
)
def test_the_family_that_a_setup_table_lacks_gives_way(table, set_up_for, families, kept):
    queue = [line_job(n, 1, 1, family=family) for n, family in enumerate(families)]
    mill = {"setup_time": table, "free_machines": [{"family": set_up_for}]}
    decision = excluding(line({"queue": queue}, mill))
    assert order(decision) == kept
    assert len(decision.excluded) == len(queue) - len(kept)
    assert all("setup_time at Mill has no time from" in text for _, text in invalid(decision))


def test_a_faulty_jobs_family_pushes_out_no_sound_job():
    queue = [line_job("a", -1, 1, family="red"), line_job("b", 1, 1, family="green")]
    assert order(excluding(line({"queue": queue, "setup_time": BOTH_WAYS}))) == ["b"]


def test_a_machines_misspelt_family_is_no_jobs_fault():
    queue = [line_job("a", 5, family="red"), line_job("b", 4, family="blue")]
    saw = {"free_machines": [{"family": "Red"}], "setup_time": BOTH_WAYS, "queue": queue}
    with pytest.raises(InputError, match=r'free_machines\[0\].family.*"Red", which no setup table'):
        excluding(line(saw))


def test_a_gap_between_the_machines_families_is_no_jobs_fault():
    saw = {"free_machines": [{"family": "red"}], "setup_time": BOTH_WAYS}
    with pytest.raises(InputError, match="has no time from family"):
        excluding(line(saw, {"free_machines": [{"family": "green"}]}))
