import dataclasses
import pickle

import numpy as np
import pytest

from dispatcher import InputError
from shopfloor_sim import Orders

GOOD = {"jobs": ["A", "B"], "stations": ["Saw", "Mill"], "times": [[1, 2], [0, 4.5]]}


def test_plain_lists_become_typed_arrays():
    orders = Orders(**GOOD, due=[-3, None], priority=[1.0, 0], family=["red", None])
    assert orders.times.dtype == np.float64
    assert orders.release.tolist() == [0, 0]
    np.testing.assert_array_equal(orders.due, [-3, np.nan])
    assert orders.priority.dtype == np.int64
    assert orders.family == ("red", None)


def test_times_are_copied_into_c_order():
    given = np.array([[1.0, 2], [3, 4]]).T
    orders = Orders(**GOOD | {"times": given})
    given[0, 0] = -1
    assert orders.times.flags.c_contiguous
    assert orders.times.tolist() == [[1, 3], [2, 4]]


def test_it_can_be_sent_to_a_worker_and_changed_by_copy():
    orders = dataclasses.replace(pickle.loads(pickle.dumps(Orders(**GOOD))), release=[1, 2])
    assert (orders.jobs, orders.release.tolist()) == (("A", "B"), [1, 2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": [[1, 2], [3, -4]]}, "job 'B' on station 'Mill' is -4"),
        ({"times": [[1, None], [3, 4]]}, "job 'A' on station 'Mill' is missing"),
        ({"times": [[1, 2], ["x", 4]]}, "job 'B' on station 'Saw' is 'x'"),
        ({"times": [[1, 2], [10**400, 4]]}, "job 'B' on station 'Saw' is inf"),
        ({"times": [[1, 2], [3]]}, "Job 'B' needs one time a station"),
        ({"times": [[1, 2]]}, "one row a job"),
        ({"jobs": [1, "1"]}, "two jobs named '1'"),
        ({"jobs": "AB"}, "list of names"),
        ({"jobs": []}, "1 to 1,000,000 jobs"),
        ({"stations": range(201)}, "1 to 200 stations"),
        ({"stations": ["Saw", " "]}, "station number 2 is blank"),
        ({"release": [0, -1]}, "release of job 'B'"),
        ({"release": np.array([0, 1], dtype="timedelta64[ns]")}, "not a number"),
        ({"due": [1, np.inf]}, "due of job 'B'"),
        ({"priority": [0.5, 1]}, "job 'A' is 0.5, not a whole number"),
        ({"family": ["red"]}, "one name a job"),
        ({"time_unit": "weeks"}, "s, min, h, d"),
    ],
)
def test_a_fault_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Orders(**GOOD | change)


@pytest.mark.parametrize(
    ("route", "words"),
    [
        ([], "The route of job 'A' is empty"),
        ([("Saw", 1), ("Mill", -1)], "The time of job 'A' in step 2 is -1"),
        ([{"machine": 2, "processing_time": 7}], "job 'A' in step 1 cannot be read"),
        ([[("Saw", 1), ("Saw", 2)]], "name a station twice"),
        ([("Saw", 1), ("saw ", 1)], "the stations 'Saw' and 'saw '"),
    ],
)
def test_a_bad_route(route, words):
    with pytest.raises(InputError, match=words):
        Orders(["A"], routes=[route])
