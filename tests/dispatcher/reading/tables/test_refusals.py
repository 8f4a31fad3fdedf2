"""One reading shows every fault that does not hang on another."""

import pytest

from dispatcher import InputError

WIDE = """job,qty,release,prio,Saw,Mill
A,2,2026-03-02 06:00,1,5,-
B,1,2026-03-02 07:00,1.5,4x,
C,1,2026-03-02 08:00,0,6,n/a
"""


def faults(read, text, **options):
    with pytest.raises(InputError) as caught:
        read(text, **options)
    assert all("orders.csv: " in fault.message for fault in caught.value.faults)
    return [fault.message.partition("orders.csv: ")[2] for fault in caught.value.faults]


def test_faults_in_several_columns_come_together(read):
    saw, blank, dash, quantity, priority = faults(read, WIDE)
    assert saw.startswith("Row 3, column E ('Saw'): '4x' is not a number")
    assert blank.startswith("Row 3, column F ('Mill') is blank.")
    assert dash == (
        "Row 2, column F ('Mill'): '-' is not a number or a duration. "
        "If the job skips this station, give --blank skip. "
        "This column cannot be read in row 4 either."
    )
    assert "--times-per" in quantity
    assert priority == "Row 3, column D ('prio'): '1.5' is not a whole number."


def test_missing_flags_come_together(read):
    text = "job,qty,release,Saw\nA,2,2026-03-02 06:00,5\n"
    unit, quantity = faults(read, text)
    assert "--time-unit" in unit
    assert "--times-per" in quantity
    assert read(text, time_unit="min", times_per="piece").times.tolist() == [[10]]


def test_a_fault_in_the_long_layout_causes_no_false_one(read):
    text = "job,station,time,qty\nA,Saw,-,2\nA,Mill,3,\nB,Saw,1,1\nB,Mill,2,\n"
    [fault] = faults(read, text, times_per="piece")
    assert fault.startswith("Row 2, column C ('time'): '-'")


def test_a_dash_for_a_due_date_is_not_mended_with_zero(read):
    [fault] = faults(read, "job,due,Saw\nA,9,1\nB,-,2\n")
    assert fault.endswith("Leave the cell blank if the job has none.")


def test_only_the_first_ten_are_shown(read):
    header = ",".join(f"S{number}" for number in range(30))
    shown = faults(read, f"job,{header}\nA{',1' * 30}\nB{',-' * 30}\n")
    assert [fault.split("'")[1] for fault in shown[:-1]] == [f"S{number}" for number in range(10)]
    assert shown[-1] == "There are more faults after these."
