import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from dispatcher import Downstream, Job, LineSnapshot, Snapshot, decide
from tests.dispatcher.snapshots import BUILT_IN_RULES, decided, downstream, example, job, snapshot
from tests.dispatcher.strategies import worked_example


def test_a_snapshot_can_be_built_from_objects():
    view = Snapshot(
        queue=[Job(id=7, processing_time=3, next_processing_time=1)],
        downstream=Downstream(workload=0, time_left=0, queue_length=0, buffer_limit=None),
    )
    decision = decide(view)
    assert (decision.machine, decision.job_id, decision.rule) == (None, 7, "lookahead")


def test_a_plain_dict_is_refused_with_the_way_out():
    with pytest.raises(TypeError, match=r"Use Snapshot\.model_validate"):
        decide(example("paper"))


@pytest.mark.parametrize("field", ["workload", "time_left", "down_for"])
def test_an_overrun_downstream_is_read_as_zero_with_a_warning(field):
    def with_time(value):
        ahead = downstream(full=True) | {field: value}
        return decided(example("paper") | {"downstream": ahead})

    overrun = with_time(-2.5)
    assert overrun.model_copy(update={"warnings": []}) == with_time(0)
    assert [warning.model_dump() for warning in overrun.warnings] == [
        {
            "code": "negative_time",
            "message": f"downstream.{field} is -2.5, as after an overrun, and was read as 0.",
            "job_id": None,
        }
    ]


def test_a_workload_below_time_left_is_no_contradiction_when_both_have_overrun():
    decision = decided(snapshot(job("a", 1), downstream=downstream(-3, -1)))
    assert [warning.code for warning in decision.warnings] == ["negative_time"] * 2


def test_an_overrun_upstream_names_the_job_and_leaves_the_snapshot_as_it_was():
    data = snapshot(job("a", 1), in_process_upstream=[job(7, 1, arrives_in=-1)])
    view = Snapshot.model_validate(data)
    assert [(w.code, w.job_id) for w in decide(view).warnings] == [("negative_time", 7)]
    assert view == Snapshot.model_validate(data)


def test_remaining_work_that_leaves_out_this_machine_gets_a_warning():
    data = snapshot(job("a", 5, remaining_work=3), job("b", 0.1 + 0.2, remaining_work=0.3))
    [warning] = decided(data, "srpt").warnings
    assert (warning.code, warning.job_id) == ("remaining_work_too_small", "a")


def test_a_decision_shares_nothing_with_the_next_one():
    view = Snapshot.model_validate(example("paper"))
    first = decide(view)
    expected = first.model_dump()
    first.ranking[0].scores.clear()
    first.warnings.append("spoilt")
    first.excluded.append("spoilt")
    assert decide(view).model_dump() == expected


def test_many_threads_get_the_answers_that_one_does():
    views = [Snapshot.model_validate(worked_example(n)) for n in ("paper", "paper-full-buffer")]
    views.append(LineSnapshot.model_validate(example("line")))
    cases = [(view, rule) for view in views for rule in BUILT_IN_RULES]
    expected = [decide(*case) for case in cases]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            rounds = list(pool.map(lambda _: [decide(*case) for case in cases], range(100)))
    finally:
        sys.setswitchinterval(interval)
    assert rounds == [expected] * 100


def test_the_largest_snapshot_gets_a_full_ranking():
    queue = [job(n, 20 + (n * 7) % 5_000) for n in range(5_000)]
    coming = [job(f"u{n}", n, arrives_in=5_000 - n) for n in range(5_000)]
    ranking = decided(snapshot(*queue, in_process_upstream=coming)).ranking
    assert [entry.scores["idle"] for entry in ranking] == list(range(10, 5_010))


def test_importing_and_deciding_load_nothing_heavier_than_pydantic():
    code = f"""
import sys
import pydantic
pydantic.create_model("Model", field=(float, pydantic.Field(ge=0)))
before = set(sys.modules)
import dispatcher
dispatcher.decide(dispatcher.Snapshot.model_validate({example("paper")}))
new = {{name.partition(".")[0] for name in set(sys.modules) - before}}
print(sorted(new - sys.stdlib_module_names - {{"pydantic", "pydantic_core"}}))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "['dispatcher']\n"
