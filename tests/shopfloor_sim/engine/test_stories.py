"""Small schedules, worked out in full. A line of a log is what one machine did, and when."""

from collections import defaultdict
from inspect import cleandoc

import pytest

from shopfloor_sim import Operation, simulate
from tests.shopfloor_sim.lines import Watching, by_job, orders_of, shop_of


def play(stations, times, rule="fifo", expedite_after=None, **columns):
    orders = orders_of(times, **columns)
    shop = shop_of(*stations)
    return simulate(shop, rule, orders=orders, expedite_after=expedite_after, trace=True)


def assert_log(run, expected):
    machines = defaultdict(list)
    for span in run.trace.spans():
        activity = "" if span.activity == "working" else f" {span.activity}"
        machines[span.station, span.machine].append(
            f"{span.job_id}{activity} {span.start:g}-{span.end:g}"
        )
    lines = (f"{name}.{n}: {', '.join(spans)}" for (name, n), spans in sorted(machines.items()))
    assert "\n".join(lines) == cleandoc(expected)


class TestOneInstant:
    def test_a_job_that_has_just_finished_upstream_is_a_candidate(self):
        run = play([{}, {}], [[1, 4], [1, 5], [3, 1]], "spt")
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2, c 2-5
            M2.1: a 1-5, c 5-6, b 6-11
            """,
        )

    def test_and_it_stands_at_the_back(self):
        run = play([{}, {}], [[1, 4], [1, 5], [3, 5]], "spt")
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2, c 2-5
            M2.1: a 1-5, b 5-10, c 10-15
            """,
        )

    def test_an_order_released_as_the_machine_comes_free_is_a_candidate(self):
        run = play([{}], [[4], [5], [1]], "spt", release=[0, 1, 4])
        assert_log(run, "M1.1: a 0-4, c 4-5, b 5-10")

    def test_orders_released_together_queue_in_the_order_of_the_list(self):
        run = play([{"buffer_limit": 0}], [[1], [2], [3], [4]], release=[12, 10, 12, 10])
        assert_log(run, "M1.1: b 10-12, d 12-16, a 16-17, c 17-20")
        assert (run.start, run.makespan, run.lost) == (10, 20, 0)

    def test_a_chain_of_blocked_machines_clears_at_once(self):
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

    def test_two_machines_finish_together_and_one_is_blocked(self):
        run = play(
            [{}, {"buffer_limit": 0}, {"buffer_limit": 0}], [[1, 1, 9], [1, 2, 1], [2, 1, 1]]
        )
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2, c 2-4, c blocked 4-11
            M2.1: a 1-2, b 2-4, b blocked 4-11, c 11-12
            M3.1: a 2-11, b 11-12, c 12-13
            """,
        )

    def test_a_blocked_job_can_pass_the_full_buffer(self):
        run = play([{}, {"buffer_limit": 1}], [[1, 6], [1, 5], [1, 2], [1, 9]], "spt")
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2, c 2-3, c blocked 3-7, d 7-8, d blocked 8-9
            M2.1: a 1-7, c 7-9, b 9-14, d 14-23
            """,
        )

    def test_the_later_machine_chooses_first_and_the_earlier_one_sees_the_result(self):
        rule = Watching("fifo")
        play([{}, {}], [[1, 2], [1, 5], [1, 7], [1, 1], [1, 1]], rule, release=[0, 0, 0, 3, 3])

        later, earlier = rule.snapshots[2:4]
        assert (later.machine, earlier.machine) == ("M2", "M1")
        assert [job.id for job in later.queue + later.blocked_upstream] == ["b", "c"]
        downstream = earlier.downstream
        assert (downstream.time_left, downstream.workload, downstream.queue_length) == (5, 12, 1)

    def test_a_job_that_takes_no_time_waits_its_turn(self):
        run = play([{}, {}], [[2, 3], [0, 0], [0, 1]])
        assert_log(
            run,
            """
            M1.1: a 0-2, b 2-2, c 2-2
            M2.1: a 2-5, b 5-5, c 5-6
            """,
        )

    def test_a_line_where_nothing_takes_time(self):
        run = play([{"buffer_limit": 0}] * 3, [[0, 0, 0]] * 3, "lookahead")
        assert run.departures.tolist() == [0, 0, 0]
        assert (run.makespan, run.cycle_time, run.utilisation, run.max_wait) == (0, 0, 0, 0)

    def test_times_that_differ_by_rounding_are_one_instant(self):
        run = play([{}], [[0.3], [5], [1]], "spt", release=[0, 0.1, 0.1 + 0.2])
        assert_log(run, "M1.1: a 0-0.3, c 0.3-1.3, b 1.3-6.3")

    def test_an_arrival_takes_the_place_that_comes_free_as_it_arrives(self):
        shop = shop_of({"processing_time": 2, "buffer_limit": 0}, interval=1)
        run = simulate(shop, jobs=3, warm_up=0, trace=True)
        assert_log(run, "M1.1: 1 1-3, 2 3-5, 3 5-7, 4 7-7")
        assert (run.lost, run.in_line, run.cycle_time) == (3, 1, 7 / 3)


class TestTransport:
    def test_it_delays_the_job_and_counts_as_waiting(self):
        run = play([{}, {"transport_time": 3}], [[1, 1], [1, 1]])
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2
            M2.1: a 4-5, b 5-6
            """,
        )
        assert run.waits.tolist() == [3, 4]

    def test_a_job_on_its_way_holds_a_place_or_an_idle_machine(self):
        run = play([{}, {"transport_time": 5, "buffer_limit": 1}], [[1, 2]] * 4)
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2, c 2-3, c blocked 3-8, d 8-9, d blocked 9-10
            M2.1: a 6-8, b 8-10, c 13-15, d 15-17
            """,
        )

    def test_with_no_buffer_a_job_sets_off_when_the_machine_is_idle(self):
        run = play([{}, {"transport_time": 2, "buffer_limit": 0}], [[1, 3]] * 2)
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2, b blocked 2-6
            M2.1: a 3-6, b 8-11
            """,
        )

    def test_a_job_on_its_way_is_no_candidate(self):
        run = play([{}, {"transport_time": 2}], [[1, 3], [1, 9], [3, 1]], "spt")
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2, c 2-5
            M2.1: a 3-6, b 6-15, c 15-16
            """,
        )


class TestSetups:
    def test_one_figure_is_for_each_change_of_family(self):
        run = play([{"setup_time": 3}], [[1]] * 5, family=["x", "x", "y", None, "y"])
        assert_log(run, "M1.1: a 0-1, b 1-2, c setup 2-5, c 5-6, d 6-7, e 7-8")
        assert (run.stations[0].setup, run.utilisation) == (3 / 8, 5 / 8)
        assert run.waits.tolist() == [0, 1, 5, 6, 7]

    def test_a_table_runs_from_row_to_column(self):
        table = {"x": {"y": 2, "x": 1}, "y": {"x": 7}}
        run = play([{"setup_time": table}], [[1]] * 5, family=list("xyyxx"))
        assert_log(
            run,
            "M1.1: a 0-1, b setup 1-3, b 3-4, c 4-5, d setup 5-12, d 12-13, e setup 13-14, e 14-15",
        )

    def test_each_station_has_its_own_table(self):
        first, last = ({"setup_time": {"x": {"y": n}, "y": {"x": 9}}} for n in (2, 4))
        run = play([first, {"setup_time": 1}, last], [[1, 1, 1]] * 2, family=list("xy"))
        assert_log(
            run,
            """
            M1.1: a 0-1, b setup 1-3, b 3-4
            M2.1: a 1-2, b setup 4-5, b 5-6
            M3.1: a 2-3, b setup 6-10, b 10-11
            """,
        )

    def test_the_rule_counts_the_setup(self):
        run = play([{"setup_time": 3}], [[1], [2], [4]], "spt", family=list("xyx"))
        assert_log(run, "M1.1: a 0-1, c 1-5, b setup 5-8, b 8-10")


class TestBreakdowns:
    FAILING = {"time_to_failure": 4, "time_to_repair": 10}  # noqa: RUF012

    def test_the_job_resumes_and_idle_time_brings_no_failure_nearer(self):
        run = play([self.FAILING], [[3], [6]], release=[0, 50])
        assert_log(run, "M1.1: a 0-3, b 50-51, b down 51-61, b 61-65, b down 65-75, b 75-76")
        assert list(run.trace.operations())[1] == Operation("b", "M1", 1, 50, 50, 76, 76, down=20)
        assert run.waits.tolist() == [0, 20]

    def test_a_job_that_ends_as_the_machine_fails_is_done(self):
        run = play([self.FAILING], [[4], [1]])
        assert_log(run, "M1.1: a 0-4, b 4-4, b down 4-14, b 14-15")

    def test_setups_and_blocking_bring_no_failure_nearer(self):
        stations = [self.FAILING | {"setup_time": 5}, {"buffer_limit": 0}]
        run = play(stations, [[1, 20], [1, 1], [3, 1]], family=list("xyy"))
        assert_log(
            run,
            """
            M1.1: a 0-1, b setup 1-6, b 6-7, b blocked 7-21, c 21-23, c down 23-33, c 33-34
            M2.1: a 1-21, b 21-22, c 34-35
            """,
        )

    def test_a_rule_is_told_the_mean_repair_less_the_time_down_and_never_the_true_one(self):
        repair = {"distribution": "uniform", "low": 50, "high": 150}
        stations = [{}, {"time_to_failure": 4, "time_to_repair": repair}]
        rule = Watching("fifo")
        play(stations, [[1, 7], [1, 1], [1, 1]], rule, release=[0, 15, 15])

        downstream = rule.snapshots[0].downstream
        assert (downstream.down_for, downstream.time_left, downstream.workload) == (90, 3, 3)


class TestParallelMachines:
    def test_they_share_one_queue(self):
        run = play([{"parallel_machines": 2}], [[5], [2], [2], [3]])
        assert_log(
            run,
            """
            M1.1: a 0-5
            M1.2: b 0-2, c 2-4, d 4-7
            """,
        )
        assert (run.job_numbers.tolist(), run.utilisation) == ([1, 2, 0, 3], 12 / 14)

    def test_the_longest_idle_takes_the_job_even_if_it_needs_a_setup(self):
        stations = [{"parallel_machines": 2, "setup_time": 1}]
        run = play(stations, [[3], [2], [1]], release=[0, 0, 5], family=list("xyx"))
        assert_log(
            run,
            """
            M1.1: a 0-3
            M1.2: b 0-2, c setup 5-6, c 6-7
            """,
        )

    def test_blocked_jobs_move_on_in_the_order_that_they_finished(self):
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

    def test_of_jobs_that_finish_together_the_first_started_goes_first(self):
        run = play([{"parallel_machines": 2}, {"buffer_limit": 0}], [[1, 1], [4, 1], [3, 1]])
        assert_log(
            run,
            """
            M1.1: a 0-1, c 1-4, c blocked 4-5
            M1.2: b 0-4
            M2.1: a 1-2, b 4-5, c 5-6
            """,
        )

    def test_and_rounding_does_not_change_that(self):
        times = [[0.1 + 0.2, 1], [0.3, 1]]
        assert play([{"parallel_machines": 2}, {}], times).job_numbers.tolist() == [0, 1]

    def test_of_machines_that_come_free_together_the_first_started_takes_the_next_job(self):
        run = play([{"parallel_machines": 2}], [[1], [4], [3], [1]], release=[0, 0, 0, 9])
        assert_log(
            run,
            """
            M1.1: a 0-1, c 1-4
            M1.2: b 0-4, d 9-10
            """,
        )

    def test_a_station_downstream_shows_its_first_free_machine_and_its_share_of_the_queue(self):
        rule = Watching("fifo")
        times = [[1, 20], [1, 9], [1, 6], [1, 1], [1, 1]]
        play([{}, {"parallel_machines": 2}], times, rule)

        downstream = [s for s in rule.snapshots if s.machine == "M1"][-1].downstream
        assert (downstream.time_left, downstream.workload) == (8, 8 + 6 / 2)


class TestPrecedence:
    def test_priority_goes_before_the_rule_but_interrupts_nothing(self):
        times, release = [[3], [1], [5], [4], [1]], [0, 1, 1, 1, 1]
        run = play([{}], times, "spt", release=release, priority=[0, 0, 2, 2, -1])
        assert_log(run, "M1.1: a 0-3, d 3-7, c 7-12, b 12-13, e 13-14")

    def test_huge_priorities_that_differ_by_one_do_not_tie(self):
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
    def test_a_job_that_has_waited_long_enough_is_expedited(self, expedite_after, log):
        times = [[9], [2], [2], [2], [2]]
        assert_log(play([{}], times, "spt", expedite_after, release=[0, 0, 2, 4, 6]), log)

    def test_expediting_counts_waits_at_earlier_stations_but_not_work(self):
        run = play([{}, {}], [[1, 9], [1, 8], [5, 7], [1, 1]], "spt", 8, release=[0, 0, 0, 7])
        assert_log(
            run,
            """
            M1.1: a 0-1, b 1-2, c 2-7, d 7-8
            M2.1: a 1-10, b 10-18, c 18-25, d 25-26
            """,
        )

    def test_jobs_that_have_not_waited_tie_whatever_the_rounding(self):
        stations, times = [{"parallel_machines": 2}, {}], [[0, 0], [0.3, 9], [0.2, 1]]
        for start in (0.1, 0.7, 1.1, 2.3, 4.9):
            run = play(stations, times, "spt", 0, release=[0, start, start + 0.1])
            assert run.job_numbers.tolist() == [0, 2, 1]

    def test_priority_goes_before_expediting(self):
        run = play([{}], [[5], [6], [7]], "spt", 1, release=[0, 0, 5], priority=[0, 0, 1])
        assert_log(run, "M1.1: a 0-5, c 5-12, b 12-18")


class TestTardiness:
    def test_it_leaves_out_jobs_with_no_due_date(self):
        run = play([{}], [[2]] * 4, release=[10] * 4, due=[12, 11, None, 9])
        assert by_job(run, run.tardiness).tolist() == pytest.approx(
            [0, 3, float("nan"), 9], nan_ok=True
        )
        assert (run.mean_tardiness, run.max_tardiness, run.late_share) == (4, 9, 2 / 3)

    def test_there_is_none_without_due_dates(self):
        run = play([{}], [[2]])
        assert (run.tardiness, run.mean_tardiness, run.max_tardiness, run.late_share) == (None,) * 4

    def test_rounding_makes_no_job_late(self):
        assert play([{}, {}], [[0.1, 0.2]], due=[0.3]).late_share == 0

    def test_a_due_factor_multiplies_the_total_work(self):
        shop = shop_of({"processing_time": 3}, {"processing_time": 1}, interval=1, due_factor=1.5)
        assert simulate(shop, "edd", jobs=4, warm_up=0).tardiness.tolist() == [0, 0, 2, 4]

    @pytest.mark.parametrize("release", [[0, 0.1, 0.2, 0.3], [0, 0.3, 0.2, 0.1]])
    @pytest.mark.parametrize("now", [0.7, 0.9, 1.3])
    def test_jobs_that_are_all_due_this_instant_tie(self, release, now):
        run = play([{}], [[now], [1], [1], [1]], "edd", release=release, due=[now] * 4)
        assert run.arrivals.tolist() == sorted(release)
