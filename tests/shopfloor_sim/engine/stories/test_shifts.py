"""Times are in hours from Monday 00:00."""

from shopfloor_sim import simulate
from tests.shopfloor_sim.engine.stories.helper import assert_log
from tests.shopfloor_sim.lines import by_job, orders_of, shop_of

KEYS = {"time_unit": "h", "calendar": {"start": "2026-07-06"}}
DAY, EARLY, LATE = ({"shifts": f"Mon-Fri {hours}"} for hours in ("8-16", "6-14", "14-22"))


def play(stations, times=None, rule="fifo", **columns):
    orders = orders_of(times, **columns)
    return simulate(shop_of(*stations, keys=KEYS), rule, orders=orders, trace=True)


def test_work_pauses_overnight_and_nothing_starts_as_the_shift_ends():
    run = play([DAY], [[10], [6], [1]], release=[8] * 3)

    assert_log(
        run,
        "M1.1: a 8-16, a closed 16-32, a 32-34, b 34-40, None closed 40-56, c 56-57",
    )
    assert run.waits.tolist() == [16, 26, 48]
    assert (run.utilisation, run.stations[0].closed) == (1, 32 / 49)


def test_a_setup_and_a_repair_pause_too():
    station = DAY | {"setup_time": 3, "time_to_failure": 11, "time_to_repair": 4}
    run = play([station], [[6], [6]], release=[8, 8], family=["x", "y"])

    assert_log(
        run,
        "M1.1: a 8-14, b setup 14-16, b closed 16-32, b setup 32-33, b 33-38, b down 38-40, "
        "b closed 40-56, b down 56-58, b 58-59",
    )
    *_, op = run.trace.operations()
    assert (op.start, op.processing_start, op.end, op.down, op.closed) == (14, 33, 59, 4, 32)


def test_after_a_setup_that_ends_with_the_shift_processing_starts_in_the_next():
    run = play([DAY | {"setup_time": 2}], [[6], [1]], release=[8, 8], family=["x", "y"])

    assert_log(run, "M1.1: a 8-14, b setup 14-16, b closed 16-32, b 32-33")
    assert [op.processing_start for op in run.trace.operations()] == [8, 32]


def test_transport_goes_on_in_the_hours_of_the_station_that_receives_the_job():
    run = play([EARLY, DAY | {"transport_time": 3}], [[8, 1]], release=[6])

    assert_log(
        run,
        """
        M1.1: a 6-14, None closed 14-30
        M2.1: None closed 6-8, None closed 16-32, a 33-34
        """,
    )


def test_a_closed_station_fills_its_buffer_and_then_blocks_the_one_before():
    run = play([EARLY, LATE | {"buffer_limit": 1}], [[2, 3]] * 3, release=[6] * 3)

    # Job b moves into the buffer at 14, although its own station has closed.
    assert_log(
        run,
        """
        M1.1: a 6-8, b 8-10, b blocked 10-14, None closed 14-30, c 30-32, None closed 38-41
        M2.1: None closed 6-14, a 14-17, b 17-20, None closed 22-38, c 38-41
        """,
    )


def test_a_job_goes_to_the_alternative_that_is_open_even_if_that_is_slower():
    route = [("M1", 1), {"M2": 1, "M3": 4}]
    run = play([{}, EARLY, LATE], routes=[route] * 2, release=[7, 15])

    assert [(op.job_id, op.station, op.end) for op in run.trace.operations()][1::2] == [
        ("a", "M2", 9),
        ("b", "M3", 20),
    ]


def test_lookahead_does_not_hurry_to_feed_a_station_that_is_shut():
    def first_under(second):
        run = play([EARLY, second], [[1, 5], [4, 1]], "lookahead", release=[6, 6])
        return next(run.trace.operations()).job_id

    assert (first_under(EARLY), first_under(LATE)) == ("a", "b")


def test_a_job_that_is_due_on_monday_morning_has_no_slack_on_friday_afternoon():
    friday, monday = 4 * 24 + 15, 7 * 24 + 8
    columns = {"release": [friday] * 2, "due": [monday, friday + 5]}
    # Both have one working hour. An oven that never closes changes nothing, if packing follows it.
    for stations, times in ([DAY], [[1], [0.5]]), ([{}, DAY], [[0.5, 1], [0.25, 0.25]]):
        for rule, first in ("cr", "a"), ("edd", "b"):
            run = play(stations, times, rule, **columns)
            assert next(run.trace.operations()).job_id == first


def test_random_jobs_arrive_and_fall_due_in_the_shops_working_time():
    keys = KEYS | {"calendar": KEYS["calendar"] | DAY}
    shop = shop_of({"processing_time": 3}, keys=keys, interval=4, due_factor=0.5)
    run = simulate(shop, "fifo", jobs=3, warm_up=0)

    assert run.arrivals.tolist() == [12, 32, 36]
    assert run.tardiness.tolist() == [1.5] * 3


def test_a_due_factor_counts_working_time_for_orders_too():
    keys = KEYS | {"calendar": KEYS["calendar"] | DAY}
    shop = shop_of({"processing_time": 1}, keys=keys, interval=1, due_factor=1)
    run = simulate(shop, "fifo", orders=orders_of([[6], [4]], release=[12, 12]))

    assert run.departures.tolist() == [34, 38]
    assert by_job(run, run.tardiness).tolist() == [0, 38 - 16]


def test_an_arrival_that_finds_its_station_closed_and_full_is_lost():
    shop = shop_of(DAY | {"processing_time": 0.5, "buffer_limit": 2}, keys=KEYS, interval=1)
    run = simulate(shop, "fifo", jobs=1, warm_up=0)
    assert (run.departures.tolist(), run.lost) == ([8.5], 5)
