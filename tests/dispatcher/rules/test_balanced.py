"""``balanced`` and ``balanced_due``: what sways a pick, and the words for it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher import LineSnapshot, decide
from tests.dispatcher.snapshots import WEIGHING_RULES, decided, downstream, job, scores, snapshot
from tests.dispatcher.strategies import snapshots

either = st.sampled_from(WEIGHING_RULES)


def on_routes(*jobs, **stations):
    return {"queue": list(jobs), "next_stations": stations}


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (
            snapshot(job("b", 9), job("a", 5), downstream=None),
            "it is quicker here: 5, against 9 for job b",
        ),
        (
            snapshot(job("b", 3, setup_time=4), job("a", 9), downstream=None),
            "it needs no setup, and job b needs 4",
        ),
        (
            snapshot(job("b", 9), job("a", 5), downstream=downstream(1)),
            "the next station could run out of work, and this job is done sooner: 5, against 9 for "
            "job b",
        ),
        (
            on_routes(
                job("b", 5, 5, next_station="Mill"),
                job("a", 5, 5, next_station="Drill"),
                Mill=downstream(80),
                Drill=downstream(8),
            ),
            "it goes on to Drill, whose workload is 8, and job b to Mill, whose workload is 80",
        ),
        (
            on_routes(
                job("b", 5, 5, next_station="Mill"),
                job("a", 5, 5, next_station="Drill"),
                Mill=downstream(30, 25, full=True),
                Drill=downstream(30, 25),
            ),
            "job b could not move on, since the buffer at Mill is full",
        ),
    ],
)
def test_the_reason_names_what_decided(data, reason):
    assert decided(data, "balanced").reason == f"Start job a: {reason}."


def test_a_setup_goes_to_the_family_that_has_most_jobs_waiting():
    red = [job(f"red {n}", 5 + n, setup_time=10, family="red") for n in range(4)]
    data = snapshot(job("blue", 5, setup_time=10, family="blue"), *red, downstream=None)
    assert decided(data, "same_family").job_id == "blue"
    assert decided(data, "balanced").job_id == "red 0"


def test_no_backlog_is_so_large_that_a_setup_counts_as_a_gain():
    jobs = [job(n, 5, setup_time=5 * (n % 2), family="ab"[n % 2]) for n in range(9000)]
    mixed = [each | {"next_station": "XY"[n // 2 % 2]} for n, each in enumerate(jobs)]
    for data in (snapshot(*jobs), on_routes(*mixed, X=downstream(), Y=downstream())):
        assert decided(data, "balanced").job_id % 2 == 0


def shop(*stations, **first):
    rest = [{"buffer_limit": None} | station for station in stations]
    here = {"name": "Saw", "buffer_limit": None} | first
    return LineSnapshot.model_validate({"station": "Saw", "stations": [here, *rest]})


def routed(name, *stations, time=5, **fields):
    route = [{"station": station, "processing_time": time} for station in stations]
    return {"id": name, "route": route} | fields


def test_the_whole_shop_shows_the_queue_two_steps_ahead():
    queue = [routed("b", "Saw", "Mill", "Paint"), routed("a", "Saw", "Mill", "Pack")]
    paint = {"name": "Paint", "queue": [routed("c", "Paint", time=90)]}
    line = shop({"name": "Mill"}, paint, {"name": "Pack"}, queue=queue)

    assert decide(line.local_snapshot(), "balanced").decided_by == "queue_order"
    assert decide(line, "balanced").reason.startswith("Start job a: it fits the queue two steps")


def test_and_the_setup_at_the_next_station():
    queue = [routed(name, "Saw", "Paint", family=name) for name in ("blue", "red")]
    paint = {"name": "Paint", "setup_time": 20, "free_machines": [{"family": "red"}]}
    assert decide(shop(paint, queue=queue), "balanced").job_id == "red"


def test_a_job_that_has_started_leaves_a_full_buffer_before_a_new_order_gets_in():
    queue = [routed(n, "Saw", "Mill", time=4, outside=True) for n in range(9)]
    line = shop({"name": "Mill"}, queue=[*queue, routed("a", "Saw", "Mill")], buffer_limit=1)
    assert decide(line, "balanced").job_id == "a"


@pytest.mark.parametrize("rule", WEIGHING_RULES)
def test_it_needs_no_optional_field(rule):
    bare = [{"id": "b", "processing_time": 9}, {"id": "a", "processing_time": 5}]
    assert decided(snapshot(*bare), rule).job_id == "a"
    assert decided(snapshot(bare[0], job("a", 5)), rule).job_id == "a"


def test_only_balanced_due_minds_due_dates():
    data = snapshot(job("quick", 5, due_in=400), job("urgent", 9, due_in=11), downstream=None)
    assert decided(data, "balanced").job_id == "quick"
    assert decided(data, "balanced_due").reason == (
        "Start job urgent: it has less time to spare: 1, against 394 for job quick."
    )


def test_a_job_with_no_due_date_is_in_no_hurry_and_none_at_all_gets_a_warning():
    some = decided(snapshot(job("b", 5, due_in=None), job("a", 6, due_in=20)), "balanced_due")
    assert (some.reason, some.warnings) == (
        "Start job a: it has a due date, and job b has none.",
        [],
    )
    none = decided(snapshot(job("b", 6, due_in=None), job("a", 5, due_in=None)), "balanced_due")
    assert (none.job_id, [each.code for each in none.warnings]) == ("a", ["due_in_missing"])


@given(snapshots, either)
def test_the_parts_add_up_to_the_cost(data, rule):
    for entry in decided(data, rule).ranking:
        cost, *parts = entry.scores.values()
        assert cost == pytest.approx(sum(parts), abs=1e-9)


@given(snapshots, either, st.randoms(use_true_random=True))
def test_the_order_of_the_queue_changes_no_cost(data, rule, random):
    shuffled = data | {"queue": random.sample(data["queue"], len(data["queue"]))}
    before, after = (scores(decided(version, rule), "cost") for version in (data, shuffled))
    assert after == pytest.approx(before)


@pytest.mark.parametrize(("setup", "codes"), [(0, []), (2, []), (10, ["heavy_setups"])])
def test_lookahead_warns_of_heavy_setups_and_names_balanced(setup, codes):
    data = snapshot(job("a", 10), job("b", 10, setup_time=setup))
    warnings = decided(data).warnings
    assert [warning.code for warning in warnings] == codes
    assert all('"balanced"' in warning.message for warning in warnings)
    assert decided(data, "balanced").warnings == []
