from pathlib import Path

import pytest

from dispatcher import InputError
from shopfloor_sim import read_orders
from tests.dispatcher.reading.tables.helper import notes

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
        ("2 2\n0 1 1 2\n1 3 0 4\n", "job shop"),
        ("999999999 3\n1 2 3\n", "more than 1,000,000 orders"),
    ],
)
def test_faults(refusal, text, message):
    assert message in refusal(text)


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
