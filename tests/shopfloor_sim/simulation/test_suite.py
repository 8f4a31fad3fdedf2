"""The benchmarks' suite of shops, their way of measuring, and the tuning script."""

from argparse import Namespace
from inspect import getfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks import tuning
from benchmarks.by_arrival import by_arrival
from benchmarks.suite import LEVELS, REPORTED, suite
from dispatcher._rules.balanced import tuned
from shopfloor_sim import simulate
from tests.shopfloor_sim.lines import exponential, shop_of, uniform


def test_the_suite_has_every_level_of_every_trait_and_is_not_tuned_on():
    cases = suite()
    assert len(cases) >= 60 and REPORTED not in tuning.SEEDS
    for trait, levels in LEVELS.items():
        assert {getattr(case.traits, trait) for case in cases} == set(levels)


def test_by_arrival_counts_the_jobs_that_a_rule_strands():
    station = {"processing_time": uniform(0, 4), "buffer_limit": 30}
    shop = shop_of(station, interval=exponential(1))
    fifo = simulate(shop, "fifo", jobs=400, warm_up=0, seed=3)
    assert by_arrival(shop, "fifo", 0, 400, 3).mean_wait == pytest.approx(fifo.mean_wait)
    spt = simulate(shop, "spt", jobs=400, warm_up=0, seed=3)
    assert spt.mean_wait < fifo.mean_wait < by_arrival(shop, "spt", 0, 400, 3).mean_wait


def test_tuning_moves_only_the_weights_in_use_and_writes_the_table_back(monkeypatch):
    monkeypatch.setattr(tuning, "JOBS", 80)
    options = Namespace(seed=1, sigma=0.2, generations=2, shops=2)
    before = np.transpose([*tuned.TUNED.values()])[:2]

    after = tuning.tune("waiting", options, SimpleNamespace(map=map))

    assert ((after == before) == (before == 0)).all()
    assert tuning.table_with("waiting", before) == Path(getfile(tuned)).read_text()
