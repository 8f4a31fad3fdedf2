import pytest

from tests.dispatcher.reading.tables.helper import notes


def one_job(*cells, delimiter=";"):
    header = ["job", *(f"M{n}" for n in range(len(cells)))]
    return delimiter.join(header) + "\n" + delimiter.join(["A", *(f'"{cell}"' for cell in cells)])


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        (("1,250", "2,5"), [1.25, 2.5]),
        (("1,250", "2.5"), [1250, 2.5]),
        (("1.250", "2,5"), [1250, 2.5]),
        (("1.250", "0.125"), [1.25, 0.125]),
        (("1,250", "1,000,000"), [1250, 1e6]),
        (("1.234,5", "1\u202f234,5", "1'234.5", "1,234.5"), [1234.5] * 4),
        (("1234,567", ",5"), [1234.567, 0.5]),
    ],
)
def test_a_number_follows_the_example_of_the_others(read, cells, times):
    assert read(one_job(*cells)).times[0].tolist() == times


@pytest.mark.parametrize("delimiter", ",;\t")
def test_1_250_alone_is_ambiguous(read, refusal, delimiter):
    text = one_job("1,250", "7", delimiter=delimiter)
    assert "'1,250' could be 1250 or 1.25. Give --decimal-mark" in refusal(text)
    assert read(text, decimal_mark="point").times[0, 0] == 1250
    assert read(text, decimal_mark="comma").times[0, 0] == 1.25


def test_three_decimals_are_plain_only_between_commas(read, refusal):
    assert read(one_job("1.250", delimiter=",")).times[0, 0] == 1.25
    assert "--decimal-mark" in refusal(one_job("1.250"))
    assert "--decimal-mark" in refusal(one_job("1.250", "2.5", "2,5"))


def test_durations_that_carry_their_unit(read):
    text = one_job("0:22:30", "26:00:00", "1 day, 0:01:00", "90 s", "1h 30m", "1,5 h", "0")
    orders = read(text)
    assert orders.times[0].tolist() == [22.5, 1560, 1441, 1.5, 90, 90, 0]
    assert orders.time_unit == "min"
    assert read(text, time_unit="s").times[0, 0] == 1350


def test_two_parts_are_ambiguous(read, refusal):
    assert "--duration-format" in refusal(one_job("1:30"))
    assert read(one_job("1:30"), duration_format="h:mm").times[0, 0] == 90
    orders = read("job,Saw (mm:ss)\nA,1:30\n")
    assert orders.times[0, 0] == 1.5
    assert "1:30 is mm:ss" in notes(orders)


def test_bare_numbers_beside_durations_need_a_unit(read, refusal):
    assert "--time-unit" in refusal(one_job("0:30:00", "2"))
    assert read(one_job("0:30:00", "2"), time_unit="h").times[0].tolist() == [0.5, 2]


def test_units_in_headings_are_converted(read):
    text = "job,Saw (min),Oven [h],Pack_seconds\nA,3,2,30\n"
    orders = read(text)
    assert (orders.stations, orders.time_unit) == (("Saw", "Oven", "Pack"), "min")
    assert orders.times.tolist() == [[3, 120, 0.5]]
    assert read(text, time_unit="s").times.tolist() == [[180, 7200, 30]]


def test_a_letter_in_a_station_name_is_no_unit(read):
    orders = read("job,Line_D,Press H,Oven (D)\nA,1,2,4\n")
    assert (orders.stations, orders.time_unit) == (("Line_D", "Press H", "Oven (D)"), None)
