from tests.shopfloor_sim.engine.stories.helper import assert_log, play


def test_it_delays_the_job_and_counts_as_waiting():
    run = play([{}, {"transport_time": 3}], [[1, 1], [1, 1]])
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2
        M2.1: a 4-5, b 5-6
        """,
    )
    assert run.waits.tolist() == [3, 4]


def test_a_job_on_its_way_holds_a_place_or_an_idle_machine():
    run = play([{}, {"transport_time": 5, "buffer_limit": 1}], [[1, 2]] * 4)
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, c 2-3, c blocked 3-8, d 8-9, d blocked 9-10
        M2.1: a 6-8, b 8-10, c 13-15, d 15-17
        """,
    )


def test_with_no_buffer_a_job_sets_off_when_the_machine_is_idle():
    run = play([{}, {"transport_time": 2, "buffer_limit": 0}], [[1, 3]] * 2)
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, b blocked 2-6
        M2.1: a 3-6, b 8-11
        """,
    )


def test_a_job_on_its_way_is_no_candidate():
    run = play([{}, {"transport_time": 2}], [[1, 3], [1, 9], [3, 1]], "spt")
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, c 2-5
        M2.1: a 3-6, b 6-15, c 15-16
        """,
    )
