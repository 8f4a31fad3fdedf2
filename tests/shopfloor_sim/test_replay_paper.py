from statistics import fmean

import numpy as np
import pytest
from scipy import stats

from shopfloor_sim import replay_paper, simulate
from tests.shopfloor_sim.command import ROOT
from tests.shopfloor_sim.lines import paper_shop

RIVALS = ("spt", "srpt", "fifo")


def statuses(results):
    return [conclusion["status"] for conclusion in results.to_dict()["conclusions"]]


def test_a_short_replay_is_in_line_with_the_paper():
    results = replay_paper(machines=5, buffer_limits=[2, 4, 8], replications=6, workers=1)
    rows = results.rows
    assert statuses(results) == ["holds"] * 3
    for own, *rivals in zip(*[iter(rows)] * 4, strict=True):
        assert own["mean_wait"] < min(rival["mean_wait"] for rival in rivals)

    def cut(rival, column):
        waits = ([row[column] for row in rows if row["rule"] == r] for r in ("lookahead", rival))
        return fmean(1 - own / other for own, other in zip(*waits, strict=True))

    for rival in RIVALS:
        assert cut(rival, "mean_wait") == pytest.approx(cut(rival, "paper_mean_wait"), abs=0.025)
    gaps = [abs(row["mean_wait"] / row["paper_mean_wait"] - 1) for row in rows]
    assert fmean(gaps) < 0.1
    assert max(gaps) < 0.3  # the full replay's worst cell, at 25%, is among these
    for row in rows:
        assert row["cycle_time"] == pytest.approx(row["paper_cycle_time"], rel=0.05)
        assert row["utilisation"] == pytest.approx(row["paper_utilisation"], rel=0.05)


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
    shipped = (ROOT / "shopfloor_sim" / "_studies" / "paper_figures.csv").read_text().splitlines()
    assert [line for line in shipped if line[0] != "#"] == source.read_text().splitlines()
