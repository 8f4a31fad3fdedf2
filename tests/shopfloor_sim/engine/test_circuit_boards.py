"""The example line that uses every feature: each one shows in its results."""

from collections import defaultdict
from pathlib import Path

import pytest

from shopfloor_sim import read_shop, simulate

PATH = Path(__file__).parents[3] / "examples" / "circuit-boards.toml"


@pytest.fixture(scope="module")
def run():
    return simulate(read_shop(PATH), "fifo", jobs=3000, trace=True)


@pytest.fixture(scope="module")
def operations(run):
    stations = defaultdict(dict)
    for op in run.trace.operations():
        if op.left is not None:
            stations[op.station][op.job_id] = op
    return stations


def test_it_says_that_it_is_made_up():
    assert "made up" in PATH.read_text(encoding="utf-8").partition("\n")[0]


def test_it_really_blocks(run):
    assert all(station.blocked > 0.03 for station in run.stations[:-1])
    assert 0 < run.lost < 0.1 * len(run.waits)


def test_two_stations_break_down(run):
    assert [station.name for station in run.stations if station.down > 0.02] == ["Place", "Test"]


def test_setups_come_from_figures_and_from_tables(operations):
    def setups(station):
        return {round(op.processing_start - op.start, 6) for op in operations[station].values()}

    assert setups("Print") == {0, 6}
    assert setups("Place") == {0, 8, 10, 16, 18, 22}


def test_parallel_machines_share_the_work(operations):
    assert {op.machine for op in operations["Place"].values()} == {1, 2}
    assert {op.machine for op in operations["Hand solder"].values()} == {1, 2, 3}


def test_the_trolley_takes_its_time(operations):
    inspected, soldered = operations["Inspect"], operations["Hand solder"]
    assert min(op.start - inspected[job].left for job, op in soldered.items()) == pytest.approx(5)


def test_some_lots_are_late_and_the_rule_matters():
    fifo, minding = (simulate(read_shop(PATH), r, jobs=50_000) for r in ("fifo", "lookahead_due"))

    assert 0.2 < fifo.late_share < 0.8
    assert minding.mean_tardiness < 0.85 * fifo.mean_tardiness
