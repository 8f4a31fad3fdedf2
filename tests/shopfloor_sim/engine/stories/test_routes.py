from tests.shopfloor_sim.engine.stories.helper import assert_log, play

NO_BUFFER, ONE_PLACE = {"buffer_limit": 0}, {"buffer_limit": 1}


def on_routes(stations, *routes, **options):
    return play(stations, None, routes=routes, **options)


def test_a_job_skips_a_station_and_another_comes_back():
    run = on_routes([{}, {}, {}], [("M1", 1), ("M2", 2), ("M1", 1)], [("M1", 3), ("M3", 1)])
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-4, a 4-5
        M2.1: a 1-3
        M3.1: b 4-5
        """,
    )
    assert (run.waits.tolist(), run.jams) == ([1, 1], 0)


def test_a_job_that_stays_queues_again_but_needs_no_place_and_no_transport():
    run = on_routes([NO_BUFFER | {"transport_time": 9}], [("M1", 1), ("M1", 1)], [("M1", 2)])
    assert_log(run, "M1.1: a 0-1, a 1-2, b 2-4")
    run = on_routes([ONE_PLACE], [("M1", 1), ("M1", 1)], [("M1", 2)])
    assert_log(run, "M1.1: a 0-1, b 1-3, a 3-4")


def test_an_order_that_has_not_started_takes_no_place():
    run = on_routes([{}, ONE_PLACE], [("M2", 4)], [("M2", 1)], [("M2", 1)], [("M1", 1), ("M2", 1)])
    assert_log(
        run,
        """
        M1.1: d 0-1
        M2.1: a 0-4, b 4-5, c 5-6, d 6-7
        """,
    )


def test_the_job_that_was_blocked_first_gets_the_place():
    routes = [("M3", 5)], [("M1", 3), ("M3", 1)], [("M2", 2), ("M3", 1)]
    assert_log(
        on_routes([{}, {}, NO_BUFFER], *routes),
        """
        M1.1: b 0-3, b blocked 3-6
        M2.1: c 0-2, c blocked 2-5
        M3.1: a 0-5, c 5-6, b 6-7
        """,
    )


def test_and_so_it_does_when_another_blocked_job_makes_the_room():
    stations = [{}, {}, NO_BUFFER | {"transport_time": 1}, NO_BUFFER | {"transport_time": 1}]
    last = [("M4", 9)], [("M3", 2), ("M4", 1)]
    assert_log(
        on_routes(stations, *last, [("M1", 1), ("M3", 1)], [("M2", 3), ("M3", 1)]),
        """
        M1.1: c 0-1, c blocked 1-9
        M2.1: d 0-3, d blocked 3-11
        M3.1: b 0-2, b blocked 2-9, c 10-11, d 12-13
        M4.1: a 0-9, b 10-11
        """,
    )


def test_a_job_goes_to_the_station_that_will_be_done_with_it_soonest():
    assert_log(
        on_routes([{}, {}, {}], *[[("M1", 1), {"M2": 4, "M3": 6}]] * 3),
        """
        M1.1: a 0-1, b 1-2, c 2-3
        M2.1: a 1-5, c 5-9
        M3.1: b 2-8
        """,
    )


def test_it_takes_a_slow_station_with_room_and_does_not_block():
    assert_log(
        on_routes([{}, NO_BUFFER, NO_BUFFER], *[[("M1", 1), {"M2": 2, "M3": 9}]] * 2),
        """
        M1.1: a 0-1, b 1-2
        M2.1: a 1-3
        M3.1: b 2-11
        """,
    )


def test_two_jobs_that_wait_for_each_other_change_places():
    run = on_routes([NO_BUFFER, NO_BUFFER, {}], [("M1", 1), ("M2", 1)], [("M2", 3), ("M1", 2)])
    assert_log(
        run,
        """
        M1.1: a 0-1, a blocked 1-3, b 3-5
        M2.1: b 0-3, a 3-4
        """,
    )
    assert (run.jams, run.station_jams) == (1, (1, 1, 0))


def test_a_circle_of_three_is_one_jam_and_a_job_behind_it_is_not_moved():
    routes = [[(f"M{here}", 1), (f"M{here % 3 + 1}", 2)] for here in (1, 2, 3)]
    run = on_routes([NO_BUFFER] * 4, *routes, [("M4", 1), ("M1", 1)])
    assert_log(
        run,
        """
        M1.1: a 0-1, c 1-3, d 3-4
        M2.1: b 0-1, a 1-3
        M3.1: c 0-1, b 1-3
        M4.1: d 0-1, d blocked 1-3
        """,
    )
    assert (run.jams, run.station_jams) == (1, (1, 1, 1, 0))


def test_it_is_no_jam_while_another_machine_of_the_station_works():
    stations = [NO_BUFFER, NO_BUFFER | {"parallel_machines": 2}]
    run = on_routes(stations, [("M1", 1), ("M2", 1)], [("M2", 1), ("M1", 1)], [("M2", 4)])
    assert_log(
        run,
        """
        M1.1: a 0-1, a blocked 1-4, b 4-5
        M2.1: b 0-1, b blocked 1-4
        M2.2: c 0-4, a 4-5
        """,
    )
    assert run.jams == 0
