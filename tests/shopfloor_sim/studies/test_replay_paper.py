from collections import deque
from statistics import fmean

import numpy as np
import pytest
from scipy import stats

from shopfloor_sim import replay_paper, simulate
from shopfloor_sim._studies.paper.published import REPLICATIONS
from tests.shopfloor_sim.command import ROOT
from tests.shopfloor_sim.lines import paper_shop

RIVALS = ("spt", "srpt", "fifo")


def statuses(results):
    return [conclusion["status"] for conclusion in results.to_dict()["conclusions"]]


def gap(row):
    return abs(row["mean_wait"] / row["paper_mean_wait"] - 1)


def fifo_waits(machines, interarrival, places, *, runs, warm_up=1000, jobs=5000):
    """Each run's mean wait in the paper's shop, by the recursion for FIFO and with no engine."""
    random = np.random.default_rng(1)
    earlier = deque([np.zeros((machines, runs))] * (places + 1), maxlen=places + 1)
    entry_is_free, total = np.zeros(runs), np.zeros(runs)
    for job in range(warm_up + jobs):
        times = random.integers(1, 101, (machines, runs))
        now = arrival = entry_is_free + random.exponential(interarrival, runs)
        entry_is_free = np.maximum(arrival, earlier[-1][0])
        leaves = []
        for at in range(machines):
            now = np.maximum(now, earlier[-1][at]) + times[at]
            if at + 1 < machines:
                now = np.maximum(now, earlier[0][at + 1])
            leaves.append(now)
        earlier.append(leaves)
        if job >= warm_up:
            total += now - arrival - times.sum(axis=0)
    return total / jobs


def test_a_short_replay_is_in_line_with_the_paper():
    results = replay_paper(machines=5, buffer_limits=[2, 4, 8], replications=6, workers=1)
    rows = results.rows
    assert statuses(results) == ["holds"] * 3
    for first in range(0, len(rows), 4):
        own, *rivals = rows[first : first + 4]
        assert own["mean_wait"] < min(rival["mean_wait"] for rival in rivals)

    def cut(rival, column):
        waits = ([row[column] for row in rows if row["rule"] == r] for r in ("lookahead", rival))
        return fmean(1 - own / other for own, other in zip(*waits, strict=True))

    for rival in RIVALS:
        assert cut(rival, "mean_wait") == pytest.approx(cut(rival, "paper_mean_wait"), abs=0.025)
    assert fmean(map(gap, rows)) < 0.1
    # Six replications are too rough for the cells at 30, which the next test takes in full.
    assert max(gap(row) for row in rows if row["mean_interarrival"] != 30) < 0.2
    for row in rows:
        assert row["cycle_time"] == pytest.approx(row["paper_cycle_time"], rel=0.05)
        assert row["utilisation"] == pytest.approx(row["paper_utilisation"], rel=0.05)


def test_the_cell_furthest_from_the_paper_agrees_with_the_recursion():
    rows = replay_paper(machines=5, mean_interarrivals=30, workers=1).rows
    worst = max(rows, key=gap)
    assert (worst["rule"], worst["buffer_limit"]) == ("fifo", 8)
    assert gap(worst) < 0.25

    waits = fifo_waits(5, 30, 8, runs=200)
    error = waits.std(ddof=1) * np.sqrt(1 / REPLICATIONS + 1 / len(waits))
    assert worst["mean_wait"] == pytest.approx(waits.mean(), abs=3 * error)
    assert worst["paper_mean_wait"] > waits.max()


def test_the_t_values_are_two_sample_tests_over_the_jobs():
    rows = replay_paper(
        ["fifo", "lookahead"], machines=5, mean_interarrivals=20, buffer_limits=2, replications=1
    ).rows
    fifo, own = (simulate(paper_shop(5, 20, 2), rule) for rule in ("fifo", "lookahead"))
    assert rows[0]["t_wait"] == pytest.approx(stats.ttest_ind(fifo.waits, own.waits).statistic)
    gaps = [np.diff(run.departures, prepend=run.start) for run in (fifo, own)]
    assert rows[0]["t_cycle"] == pytest.approx(stats.ttest_ind(*gaps).statistic)
    assert (rows[0]["paper_t_wait"], rows[0]["paper_mean_wait"]) == (18.949, 306.496)
    assert rows[1]["t_wait"] is None


def test_all_80_settings_run_and_76_are_compared():
    results = replay_paper(["lookahead", "fifo"], jobs=5, warm_up=0, replications=1)
    assert len(results.rows) == 160
    left_out = {
        (row["machines"], row["mean_interarrival"], row["buffer_limit"])
        for row in results.rows
        if row["paper_mean_wait"] is None
    }
    assert left_out == {(machines, 50, 8) for machines in (10, 15, 20, 25)}
    assert "of 76 settings" in results.verdict[0]
    assert any("Jongtae Rhee" in note for note in results.notes)


def test_the_verdict_follows_the_results():
    setting = {"machines": 10, "mean_interarrivals": 20, "buffer_limits": 2, "jobs": 1500}
    swapped = replay_paper({"lookahead": "fifo", "fifo": "lookahead"}, replications=4, **setting)
    assert statuses(swapped) == ["does not hold", "does not hold", "not tested"]
    assert statuses(replay_paper(replications=1, **setting))[0] == "undecided"
    assert statuses(replay_paper("spt", replications=2, **setting)) == ["not tested"] * 3


def test_the_shipped_figures_are_the_papers():
    source = ROOT.parent / "shared" / "paper" / "tables.csv"
    if not source.exists():
        pytest.skip("the transcription of the paper's tables is not beside the repository")
    shipped = (ROOT / "shopfloor_sim/_studies/paper/published.csv").read_text().splitlines()
    assert [line for line in shipped if line[0] != "#"] == source.read_text().splitlines()
