"""What workers count together reads as prometheus_client would have it for one process."""

from prometheus_client.parser import text_string_to_metric_families

from dispatcher._service import metrics
from dispatcher._service.metrics import Metrics
from dispatcher._service.shared_metrics import Ledger, Seat


def metrics_at(ledger, place, monkeypatch):
    monkeypatch.setattr(metrics, "_seat", Seat(ledger, place))
    return Metrics()


def read(source):
    return {
        (family.type, family.documentation, sample.name, *sample.labels.items()): sample.value
        for family in text_string_to_metric_families(source.to_text().decode())
        for sample in family.samples
        if not sample.name.endswith("_created")
    }


def count_something(into, step):
    into.count_request("/health", 200, 0.25)  # on a bucket's edge
    into.count_request(f"/route/{step % 2}", 400 + step, 4.0**step / 2**11)
    into.count_decisions('a "rule"\nwith 切', step)
    into.count_refusal("busy")
    into.count_fallback("rollout", "rule_timeout")
    into.unlogged.inc(2)
    into.note_log(step % 2 == 1)


def test_workers_and_their_successors_add_up_to_what_one_process_counts(monkeypatch):
    alone, ledger = Metrics(), Ledger(3)
    assert read(metrics_at(ledger, 0, monkeypatch)) == read(alone)
    for step in range(10):
        count_something(alone, step)
        count_something(metrics_at(ledger, step % 3, monkeypatch), step)
    assert read(metrics_at(ledger, 0, monkeypatch)) == read(alone)


def test_a_full_row_loses_new_counts_and_harms_no_other(monkeypatch):
    ledger = Ledger(2)
    full, other = (metrics_at(ledger, place, monkeypatch) for place in (0, 1))
    other.count_decisions("spt", 5)
    for number in range(20):
        full.count_decisions(str(number).zfill(10_000), 1)
    totals = ledger.totals("dispatcher_decisions")
    assert totals.pop(("spt",)) == [5]
    assert list(totals.values()) == [[1]] * 13


def test_without_its_folder_a_mounted_app_still_knows_that_its_log_fails(tmp_path, monkeypatch):
    monkeypatch.setenv(metrics.SHARED_FOLDER_VARIABLE, str(tmp_path))
    mounted = Metrics()
    mounted.note_log(True)
    assert mounted.is_log_failing()
