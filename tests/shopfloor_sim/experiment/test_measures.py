"""One entry in ``MEASURES`` is all that a new measure takes."""

import numpy as np
import pytest

from shopfloor_sim import compare, simulate
from shopfloor_sim._experiment.measures import MEASURES, Measure
from tests.shopfloor_sim.lines import orders_of


@pytest.mark.parametrize("topic", ["waiting", "throughput", "due dates"])
def test_it_reaches_the_rows_the_export_and_the_report(topic, monkeypatch, tmp_path):
    spread = Measure(topic, "spread of waits here", lambda run: float(np.ptp(run.waits)))
    monkeypatch.setitem(MEASURES, "spread", spread)
    orders = orders_of([[5], [1], [3]], due=[1, 2, 3])

    results = compare(rules="spt", orders=orders)
    results.write_csv(tmp_path / "rows.csv")
    results.write_report(tmp_path / "report.html")

    assert sorted(simulate(rule="spt", orders=orders).waits) == [0, 1, 4]
    assert results.rows[0]["spread"] == 4
    assert ",spread," in (tmp_path / "rows.csv").read_text(encoding="utf-8")
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count(spread.heading) == 1
