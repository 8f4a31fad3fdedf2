import pytest

from tests.shopfloor_sim.engine.stories.helper import assert_log, play


def test_priority_goes_before_the_rule_but_interrupts_nothing():
    times, release = [[3], [1], [5], [4], [1]], [0, 1, 1, 1, 1]
    run = play([{}], times, "spt", release=release, priority=[0, 0, 2, 2, -1])
    assert_log(run, "M1.1: a 0-3, d 3-7, c 7-12, b 12-13, e 13-14")


def test_huge_priorities_that_differ_by_one_do_not_tie():
    run = play([{}], [[1], [2]], "spt", priority=[10**14, 10**14 + 1])
    assert_log(run, "M1.1: b 0-2, a 2-3")


@pytest.mark.parametrize(
    ("expedite_after", "log"),
    [
        (None, "M1.1: b 0-2, c 2-4, d 4-6, e 6-8, a 8-17"),
        (4, "M1.1: b 0-2, c 2-4, a 4-13, d 13-15, e 15-17"),
        (4.01, "M1.1: b 0-2, c 2-4, d 4-6, a 6-15, e 15-17"),
    ],
)
def test_a_job_that_has_waited_long_enough_is_expedited(expedite_after, log):
    times = [[9], [2], [2], [2], [2]]
    assert_log(play([{}], times, "spt", expedite_after, release=[0, 0, 2, 4, 6]), log)


def test_expediting_counts_waits_at_earlier_stations_but_not_work():
    run = play([{}, {}], [[1, 9], [1, 8], [5, 7], [1, 1]], "spt", 8, release=[0, 0, 0, 7])
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, c 2-7, d 7-8
        M2.1: a 1-10, b 10-18, c 18-25, d 25-26
        """,
    )


def test_jobs_that_have_not_waited_tie_whatever_the_rounding():
    stations, times = [{"parallel_machines": 2}, {}], [[0, 0], [0.3, 9], [0.2, 1]]
    for start in (0.1, 0.7, 1.1, 2.3, 4.9):
        run = play(stations, times, "spt", 0, release=[0, start, start + 0.1])
        assert run.job_numbers.tolist() == [0, 2, 1]


def test_priority_goes_before_expediting():
    run = play([{}], [[5], [6], [7]], "spt", 1, release=[0, 0, 5], priority=[0, 0, 1])
    assert_log(run, "M1.1: a 0-5, c 5-12, b 12-18")
