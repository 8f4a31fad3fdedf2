from tests.shopfloor_sim.engine.stories.helper import assert_log, play


def test_one_figure_is_for_each_change_of_family():
    run = play([{"setup_time": 3}], [[1]] * 5, family=["x", "x", "y", None, "y"])
    assert_log(run, "M1.1: a 0-1, b 1-2, c setup 2-5, c 5-6, d 6-7, e 7-8")
    assert (run.stations[0].setup, run.utilisation) == (3 / 8, 5 / 8)
    assert run.waits.tolist() == [0, 1, 5, 6, 7]


def test_a_table_runs_from_row_to_column():
    table = {"x": {"y": 2, "x": 1}, "y": {"x": 7}}
    run = play([{"setup_time": table}], [[1]] * 5, family=list("xyyxx"))
    assert_log(
        run,
        "M1.1: a 0-1, b setup 1-3, b 3-4, c 4-5, d setup 5-12, d 12-13, e setup 13-14, e 14-15",
    )


def test_each_station_has_its_own_table():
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


def test_the_rule_counts_the_setup():
    run = play([{"setup_time": 3}], [[1], [2], [4]], "spt", family=list("xyx"))
    assert_log(run, "M1.1: a 0-1, c 1-5, b setup 5-8, b 8-10")
