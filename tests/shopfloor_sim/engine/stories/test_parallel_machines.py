from tests.shopfloor_sim.engine.stories.helper import assert_log, play
from tests.shopfloor_sim.lines import Watching


def test_they_share_one_queue():
    run = play([{"parallel_machines": 2}], [[5], [2], [2], [3]])
    assert_log(
        run,
        """
        M1.1: a 0-5
        M1.2: b 0-2, c 2-4, d 4-7
        """,
    )
    assert (run.job_numbers.tolist(), run.utilisation) == ([1, 2, 0, 3], 12 / 14)


def test_the_longest_idle_takes_the_job_even_if_it_needs_a_setup():
    stations = [{"parallel_machines": 2, "setup_time": 1}]
    run = play(stations, [[3], [2], [1]], release=[0, 0, 5], family=list("xyx"))
    assert_log(
        run,
        """
        M1.1: a 0-3
        M1.2: b 0-2, c setup 5-6, c 6-7
        """,
    )


def test_blocked_jobs_move_on_in_the_order_that_they_finished():
    run = play([{"parallel_machines": 3}, {"buffer_limit": 0}], [[1, 5], [4, 1], [2, 1]])
    assert_log(
        run,
        """
        M1.1: a 0-1
        M1.2: b 0-4, b blocked 4-7
        M1.3: c 0-2, c blocked 2-6
        M2.1: a 1-6, c 6-7, b 7-8
        """,
    )


def test_of_jobs_that_finish_together_the_first_started_goes_first():
    run = play([{"parallel_machines": 2}, {"buffer_limit": 0}], [[1, 1], [4, 1], [3, 1]])
    assert_log(
        run,
        """
        M1.1: a 0-1, c 1-4, c blocked 4-5
        M1.2: b 0-4
        M2.1: a 1-2, b 4-5, c 5-6
        """,
    )


def test_and_rounding_does_not_change_that():
    times = [[0.1 + 0.2, 1], [0.3, 1]]
    assert play([{"parallel_machines": 2}, {}], times).job_numbers.tolist() == [0, 1]


def test_of_machines_that_come_free_together_the_first_started_takes_the_next_job():
    run = play([{"parallel_machines": 2}], [[1], [4], [3], [1]], release=[0, 0, 0, 9])
    assert_log(
        run,
        """
        M1.1: a 0-1, c 1-4
        M1.2: b 0-4, d 9-10
        """,
    )


def test_a_station_downstream_shows_its_first_free_machine_and_its_share_of_the_queue():
    rule = Watching("fifo")
    times = [[1, 20], [1, 9], [1, 6], [1, 1], [1, 1]]
    play([{}, {"parallel_machines": 2}], times, rule)

    downstream = [s for s in rule.snapshots if s.machine == "M1"][-1].downstream
    assert (downstream.time_left, downstream.workload) == (8, 8 + 6 / 2)
