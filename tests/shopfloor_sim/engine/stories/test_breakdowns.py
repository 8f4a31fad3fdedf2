from shopfloor_sim import Operation
from tests.shopfloor_sim.engine.stories.helper import assert_log, play
from tests.shopfloor_sim.lines import Watching

FAILING = {"time_to_failure": 4, "time_to_repair": 10}


def test_the_job_resumes_and_idle_time_brings_no_failure_nearer():
    run = play([FAILING], [[3], [6]], release=[0, 50])
    assert_log(run, "M1.1: a 0-3, b 50-51, b down 51-61, b 61-65, b down 65-75, b 75-76")
    assert list(run.trace.operations())[1] == Operation("b", "M1", 1, 50, 50, 76, 76, down=20)
    assert run.waits.tolist() == [0, 20]


def test_a_job_that_ends_as_the_machine_fails_is_done():
    run = play([FAILING], [[4], [1]])
    assert_log(run, "M1.1: a 0-4, b 4-4, b down 4-14, b 14-15")


def test_setups_and_blocking_bring_no_failure_nearer():
    stations = [FAILING | {"setup_time": 5}, {"buffer_limit": 0}]
    run = play(stations, [[1, 20], [1, 1], [3, 1]], family=list("xyy"))
    assert_log(
        run,
        """
        M1.1: a 0-1, b setup 1-6, b 6-7, b blocked 7-21, c 21-23, c down 23-33, c 33-34
        M2.1: a 1-21, b 21-22, c 34-35
        """,
    )


def test_a_rule_is_told_the_mean_repair_less_the_time_down_and_never_the_true_one():
    repair = {"distribution": "uniform", "low": 50, "high": 150}
    stations = [{}, {"time_to_failure": 4, "time_to_repair": repair}]
    rule = Watching("fifo")
    play(stations, [[1, 7], [1, 1], [1, 1]], rule, release=[0, 15, 15])

    downstream = rule.snapshots[0].downstream
    assert (downstream.down_for, downstream.time_left, downstream.workload) == (90, 3, 3)
