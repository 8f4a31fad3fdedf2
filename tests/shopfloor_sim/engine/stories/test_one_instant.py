from shopfloor_sim import simulate
from tests.shopfloor_sim.engine.stories.helper import assert_log, play
from tests.shopfloor_sim.lines import Watching, shop_of


def test_a_job_that_has_just_finished_upstream_is_a_candidate():
    run = play([{}, {}], [[1, 4], [1, 5], [3, 1]], "spt")
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, c 2-5
        M2.1: a 1-5, c 5-6, b 6-11
        """,
    )


def test_and_it_stands_at_the_back():
    run = play([{}, {}], [[1, 4], [1, 5], [3, 5]], "spt")
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, c 2-5
        M2.1: a 1-5, b 5-10, c 10-15
        """,
    )


def test_an_order_released_as_the_machine_comes_free_is_a_candidate():
    run = play([{}], [[4], [5], [1]], "spt", release=[0, 1, 4])
    assert_log(run, "M1.1: a 0-4, c 4-5, b 5-10")


def test_orders_released_together_queue_in_the_order_of_the_list():
    run = play([{"buffer_limit": 0}], [[1], [2], [3], [4]], release=[12, 10, 12, 10])
    assert_log(run, "M1.1: b 10-12, d 12-16, a 16-17, c 17-20")
    assert (run.start, run.makespan, run.lost) == (10, 20, 0)


def test_a_chain_of_blocked_machines_clears_at_once():
    run = play([{"buffer_limit": 0}] * 3, [[1, 1, 5], [1, 1, 1], [1, 1, 1], [1, 1, 1]])
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, c 2-3, c blocked 3-7, d 7-8
        M2.1: a 1-2, b 2-3, b blocked 3-7, c 7-8, d 8-9
        M3.1: a 2-7, b 7-8, c 8-9, d 9-10
        """,
    )
    assert run.waits.tolist() == [0, 5, 6, 7]
    first = run.stations[0]
    assert (first.working, first.blocked, first.starved) == (0.4, 0.4, 0.2)


def test_two_machines_finish_together_and_one_is_blocked():
    run = play([{}, {"buffer_limit": 0}, {"buffer_limit": 0}], [[1, 1, 9], [1, 2, 1], [2, 1, 1]])
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, c 2-4, c blocked 4-11
        M2.1: a 1-2, b 2-4, b blocked 4-11, c 11-12
        M3.1: a 2-11, b 11-12, c 12-13
        """,
    )


def test_a_blocked_job_can_pass_the_full_buffer():
    run = play([{}, {"buffer_limit": 1}], [[1, 6], [1, 5], [1, 2], [1, 9]], "spt")
    assert_log(
        run,
        """
        M1.1: a 0-1, b 1-2, c 2-3, c blocked 3-7, d 7-8, d blocked 8-9
        M2.1: a 1-7, c 7-9, b 9-14, d 14-23
        """,
    )


def test_the_later_machine_chooses_first_and_the_earlier_one_sees_the_result():
    rule = Watching("fifo")
    play([{}, {}], [[1, 2], [1, 5], [1, 7], [1, 1], [1, 1]], rule, release=[0, 0, 0, 3, 3])

    later, earlier = rule.snapshots[2:4]
    assert (later.machine, earlier.machine) == ("M2", "M1")
    assert [job.id for job in later.queue + later.blocked_upstream] == ["b", "c"]
    downstream = earlier.downstream
    assert (downstream.time_left, downstream.workload, downstream.queue_length) == (5, 12, 1)


def test_a_job_that_takes_no_time_waits_its_turn():
    run = play([{}, {}], [[2, 3], [0, 0], [0, 1]])
    assert_log(
        run,
        """
        M1.1: a 0-2, b 2-2, c 2-2
        M2.1: a 2-5, b 5-5, c 5-6
        """,
    )


def test_a_line_where_nothing_takes_time():
    run = play([{"buffer_limit": 0}] * 3, [[0, 0, 0]] * 3, "lookahead")
    assert run.departures.tolist() == [0, 0, 0]
    assert (run.makespan, run.cycle_time, run.utilisation, run.max_wait) == (0, 0, 0, 0)


def test_times_that_differ_by_rounding_are_one_instant():
    run = play([{}], [[0.3], [5], [1]], "spt", release=[0, 0.1, 0.1 + 0.2])
    assert_log(run, "M1.1: a 0-0.3, c 0.3-1.3, b 1.3-6.3")


def test_an_arrival_takes_the_place_that_comes_free_as_it_arrives():
    shop = shop_of({"processing_time": 2, "buffer_limit": 0}, interval=1)
    run = simulate(shop, jobs=3, warm_up=0, trace=True)
    assert_log(run, "M1.1: 1 1-3, 2 3-5, 3 5-7, 4 7-7")
    assert (run.lost, run.in_line, run.cycle_time) == (3, 1, 7 / 3)
