from pathlib import Path

import pytest

from dispatcher import InputError
from shopfloor_sim import read_orders
from tests.dispatcher.reading.tables.helper import notes, routes

PUBLIC = Path(__file__).parents[6] / "shared" / "benchmarks"
public = pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public instances are not at hand")

TAILLARD = """number of jobs, number of machines, initial seed, upper bound and lower bound :
  2  2  873654221  12  11
processing times :
 1 3
 2 4
"""
OR_LIBRARY = (
    "Prose.\n +++++\n instance a1\n\n +++++\n Made up 2x2\n 2 2\n 0 1 1 2\n 0 3 1 4\n +++++\n"
)


@pytest.mark.parametrize(
    "text", [TAILLARD, OR_LIBRARY, "2 2\r\n0 1 1 2\r\n0 3 1 4\r\n", "2 2\n1 1 2 2\n1 3 2 4\n"]
)
def test_layouts_that_show_their_rows(read, text):
    orders = read(text)
    assert (orders.jobs, orders.stations) == (("1", "2"), ("M1", "M2"))
    assert orders.times.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize("text", ["3 2\n1 2\n3 4\n5 6\n", "3\t2\n1 3 5\n2 4 6\n"])
def test_the_size_line_shows_the_rows(read, text):
    assert read(text).times.tolist() == [[1, 2], [3, 4], [5, 6]]


@pytest.mark.parametrize("text", ["2 2\n1 2\n3 4\n", "1 2\n3 4\n5 6\n", "1 2 7\n3 4 8\n"])
def test_a_bare_matrix_is_ambiguous(read, refusal, text):
    assert "--rows-are" in refusal(text)
    assert read(text, rows_are="jobs").times[0, 1] == 2
    assert read(text, rows_are="machines").times[0, 1] == 3


def test_choosing_an_instance(read, refusal):
    text = TAILLARD + TAILLARD.replace(" 1 3", " 9 3")
    assert "instance 1 of 2" in notes(read(text))
    assert read(text, instance=2).times[0, 0] == 9
    assert "holds 2 instances" in refusal(text, instance=3)
    assert "counts from 1" in refusal(text, instance=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TAILLARD.removesuffix(" 2 4\n"), "promises 2 jobs on 2 machines"),
        (TAILLARD.replace("2 4", "2"), "Line 5 has 1 number"),
        (TAILLARD.replace("2 4", "2 x"), "Line 5 has 'x'"),
        ("2 2\n0 1 1 2\n2 3 0 4\n", "Line 3, job 2, step 1: there is no machine 2"),
        ("2 2\n0 1 1 2\n0.5 3 0 4\n", "there is no machine 0.5"),
        ("2 2\n0 1 1 2\n1 3\n", "Line 3 has 2 numbers"),
        ("# cut short\n3 2\n0 1 1 2\n1 3 0 4\n", "promises 3 jobs"),
        ("3 2 1\n1 1 2 5\n1 1 1 4\n", "promises 3 jobs on 2 machines, but has 2 lines"),
        ("2 2 1\n1 1 2 5\n0\n", "Line 3, job 2: the route is empty"),
        ("1 2 1\n2 1 2 5 0\n", "Line 2, job 1, step 2: there is no machine for"),
        ("1 2 1\n1 2 2 5 2 6\n", "step 1: machine 2 is among the alternatives twice"),
        ("1 2 1\n2 1 2 5 1 1\n", "step 2: the line ends where a time should follow"),
        ("1 2 1\n1 1 2 5 7\n", "1 number too many for 1 step"),
        ("1 2 1\n1 1 3 5\n", "there is no machine 3. The machines are numbered 1 to 2"),
        ("2 2 1\n1 1 2 5\n1 1 x 5\n", "job 2, step 1: 'x' is not a machine's number"),
        ("1 201 1\n1 1 2 5\n", "more than 200 stations"),
        ("2 2\n1 1 2 5\n1 1 1 4\n", "also fit a flexible job shop"),
        ("999999999 3\n1 2 3\n", "more than 1,000,000 orders"),
    ],
)
def test_faults(refusal, text, message):
    assert message in refusal(text)


JOB_SHOP = "2 3\n2 5 0 6 1 7\n1 8 1 9 0 4\n"


@pytest.mark.parametrize(
    "text",
    [
        JOB_SHOP,
        "2 3\r\n3 5 1 6 2 7\r\n2 8 2 9 1 4\r\n",
        f"#+++++\n# instance a1\n#+++++\n# A long line of words about a job shop\n{JOB_SHOP}",
        "2 3 # jobs, machines\n# first\n2 5 0 6 1 7\n\n# second\n1 8 1 9 0 4 # last\n",
        f"Prose.\n +++++\n instance a1\n +++++\n Made up 2x3\n{JOB_SHOP} +++++ EOF +++++\n",
        f" +++++\n A made-up job shop, with a name of many words\n{JOB_SHOP} +++++\n",
    ],
)
def test_a_job_shop(read, text):
    orders = read(text)
    assert (orders.stations, orders.warnings) == (("M1", "M2", "M3"), ())
    assert routes(orders) == [[("M3", 5), ("M1", 6), ("M2", 7)], [("M2", 8), ("M2", 9), ("M1", 4)]]


@pytest.mark.parametrize("size", ["2\t4\t1.33", "2 4 1", "2 4", "# comment\n2 4 1"])
def test_a_flexible_job_shop(read, size):
    orders = read(f"{size}\n2 2 3 5 1 6 1 2 7\n1 1 3 8\n")
    assert orders.stations == ("M1", "M2", "M3", "M4")
    assert routes(orders) == [[{"M3": 5, "M1": 6}, ("M2", 7)], [("M3", 8)]]


@pytest.mark.parametrize(
    "text",
    ["# a flow shop\n3 2\n0 1 1 2\n0 3 1 4\n0 5 1 6\n", "# a flow shop\n3 2\n1 2\n3 4\n5 6\n"],
)
def test_a_flow_shop_below_comments(read, text):
    assert read(text).times.tolist() == [[1, 2], [3, 4], [5, 6]]


def test_a_matrix_that_could_be_a_flexible_shop_gets_a_warning(read):
    orders = read("2 4\n1 1 2 5\n1 1 3 4\n")
    assert orders.times.shape == (2, 4)
    assert "add a third number to line 1" in orders.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "# Saw\n1 2\n2 5\n",
        "#\tBand saw\n1\t2\n2\t5\n",
        "# Saw due\n1 2 7\n2 5 9\n",
        "# Saw due prio\n1 2 7\n2 5 9\n",
        "job Saw due\n3 2\n1 5 9\n",
        "job Saw\n1 2\n2 5\n",
        "job Saw due prio\n1 2\n2 5 1 1\n",
    ],
)
def test_a_table_of_numbers_is_no_instance(read, text):
    assert read(text).times.tolist() == [[2], [5]]


@public
@pytest.mark.parametrize(
    ("name", "shape", "first"),
    [
        ("ft06.txt", (6, 6, 36), ("M3", 1)),
        ("ta71.txt", (100, 20, 2000), ("M12", 83)),
        ("mk10.txt", (20, 15, 240), {"M6": 5, "M2": 5}),
    ],
)
def test_public_job_shops(name, shape, first):
    orders = read_orders(PUBLIC / "jobshop" / name)
    assert (len(orders.jobs), len(orders.stations), sum(map(len, orders.routes))) == shape
    assert orders.routes[0][0] == first


@public
def test_every_public_job_shop_is_read_without_doubt():
    every = [read_orders(path) for path in (PUBLIC / "jobshop").glob("*.txt")]
    assert every
    assert all(orders.routes and not orders.warnings for orders in every)


@public
@pytest.mark.parametrize(
    ("name", "instance", "shape"),
    [
        ("tai20_5.txt", 1, (20, 5)),
        ("tai20_20.txt", 10, (20, 20)),
        ("tai50_10.txt", 10, (50, 10)),
        ("tai100_20.txt", 10, (100, 20)),
        ("tai500_20.txt", 10, (500, 20)),
        ("VFR20_10_1_Gap.txt", 1, (20, 10)),
    ],
)
def test_public_files(name, instance, shape):
    assert read_orders(PUBLIC / name, instance=instance).times.shape == shape


@public
def test_all_of_the_or_library():
    every = [read_orders(PUBLIC / "flowshop1.txt", instance=n) for n in range(1, 32)]
    assert every[0].times[0].tolist() == [375, 12, 142, 245, 412]
    assert every[8].times.min() == 0
    assert every[30].times.shape == (75, 20)


@public
def test_one_instance_in_two_layouts():
    by_job = read_orders(PUBLIC / "flowshop_tail20_5_3.data")
    assert by_job.times.tolist() == read_orders(PUBLIC / "tai20_5.txt", instance=3).times.tolist()


@public
def test_the_table_of_best_values_is_no_order_list():
    with pytest.raises(InputError, match="may not be an order list"):
        read_orders(PUBLIC / "data_pfss_tct.csv")
