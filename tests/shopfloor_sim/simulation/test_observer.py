"""What a user's rule is given in a run is a snapshot like any other."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

from dispatcher import Snapshot
from shopfloor_sim import simulate
from tests.shopfloor_sim.lines import Watching, cases, orders_of, shop_of


def assert_as_if_validated(snapshots):
    for snapshot in snapshots:
        assert repr(Snapshot.model_validate_json(snapshot.model_dump_json())) == repr(snapshot)


@settings(max_examples=30)
@given(cases())
def test_it_has_the_values_and_types_of_a_validated_one(case):
    rule = Watching("spt")
    case.run(rule)
    assert_as_if_validated(rule.snapshots)


@pytest.mark.parametrize("limit", [5, np.int64(5), np.float32(0.1), Fraction(1, 2)], ids=repr)
def test_any_kind_of_number_expedites_as_under_a_built_in_rule(limit):
    orders, rule = orders_of([[0.1], [5], [1]], release=[0, 0, 0.05]), Watching("spt")

    own, built_in = (simulate(None, r, orders=orders, expedite_after=limit) for r in (rule, "spt"))

    assert own.departures.tolist() == built_in.departures.tolist() == [0.1, 1.1, 6.1]
    assert_as_if_validated(rule.snapshots)


@pytest.mark.parametrize("rule", ["fifo", Watching("fifo")], ids=["built in", "own"])
def test_an_empty_family_is_no_family(rule):
    orders = orders_of([[3], [1], [2]], family=["", "x", None])
    assert simulate(shop_of({"setup_time": 10}), rule, orders=orders).makespan == 6
