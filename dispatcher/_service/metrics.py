"""Prometheus metrics. No label takes a value from a request, so their number is bounded."""

import os
from collections.abc import Callable, Iterator
from ctypes import c_bool
from functools import cache, partial
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Metric, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

from dispatcher._service.shared_metrics import Ledger, Seat, SharedCounter, SharedHistogram

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
SHARED_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"

_SECONDS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_LOG_FAILING = "dispatcher_log_failing"

_seat: Seat | None = None


def share_metrics(ledger: Ledger, place: int) -> None:
    """Make this process one of the workers that count together. Call it before making the app."""
    global _seat
    _seat = Seat(ledger, place)


class Metrics:
    """One app's metrics, summed over the workers if they share a ledger or a folder."""

    def __init__(self) -> None:
        self.is_of_a_worker = _seat is not None
        self._registry = own = CollectorRegistry()
        counter: Any = partial(SharedCounter, _seat) if _seat else Counter
        histogram: Any = partial(SharedHistogram, _seat) if _seat else Histogram
        requests = counter(
            "dispatcher_requests", "Requests answered.", ["route", "status"], registry=own
        )
        seconds = histogram(
            "dispatcher_request_duration_seconds",
            "Time from a request's headers to its answer.",
            ["route"],
            buckets=_SECONDS,
            registry=own,
        )
        decisions = counter("dispatcher_decisions", "Decisions answered.", ["rule"], registry=own)
        self._refusals = counter(
            "dispatcher_refusals", "Requests and batch entries refused.", ["code"], registry=own
        )
        self._fallbacks = counter(
            "dispatcher_fallbacks",
            "Decisions made by the fallback, by the rule that gave none and the cause.",
            ["rule", "code"],
            registry=own,
        )
        self._faulty_jobs = counter(
            "dispatcher_faulty_jobs", "Jobs excluded from a decision as invalid_job.", registry=own
        )
        self.unlogged = counter(
            "dispatcher_unlogged_decisions", "Decisions answered but not logged.", registry=own
        )
        self._log_gauge = Gauge(
            _LOG_FAILING,
            "1 if the latest write to the decision log failed.",
            multiprocess_mode="mostrecent",
            registry=own,
        )
        self._log_gauge.set(0)
        self._is_log_failing = _seat.ledger.is_log_failing if _seat else c_bool()
        if _seat:
            self._log_gauge.set_function(self.is_log_failing)
        # Looking a label up costs more than counting does.
        self._requests = cache(requests.labels)
        self._seconds = cache(seconds.labels)
        self._decisions = cache(decisions.labels)
        self._shares_a_folder = not _seat and SHARED_FOLDER_VARIABLE in os.environ
        if self._shares_a_folder:
            self._registry = CollectorRegistry()
            MultiProcessCollector(self._registry)  # type: ignore[no-untyped-call]

    def count_request(self, route: str, status: int, seconds: float) -> None:
        self._requests(route, status).inc()
        self._seconds(route).observe(seconds)

    def count_decisions(self, rule: str, count: int) -> None:
        self._decisions(rule).inc(count)

    def count_refusal(self, code: str) -> None:
        self._refusals.labels(code).inc()

    def count_fallback(self, rule: str, code: str) -> None:
        """``rule`` is a served rule's name, and ``code`` that of the refusal that was spared."""
        self._fallbacks.labels(rule, code).inc()

    def count_faulty_jobs(self, count: int) -> None:
        self._faulty_jobs.inc(count)

    def follow_table(self, age: Callable[[], float]) -> None:
        if not self._shares_a_folder:  # which cannot hold a value that is computed when it is read
            name, meaning = "dispatcher_table_age_seconds", "Since the board's table was last read."
            Gauge(name, meaning, registry=self._registry).set_function(age)

    def note_log(self, is_failing: bool) -> None:
        self._is_log_failing.value = is_failing
        self._log_gauge.set(is_failing)

    def is_log_failing(self) -> bool:
        """Whether the latest write failed, whichever worker made it."""
        if self._shares_a_folder:  # and if it was emptied, this worker still knows of its own
            for metric in self.collect():
                if metric.name == _LOG_FAILING:
                    return any(sample.value for sample in metric.samples)
        return self._is_log_failing.value

    def collect(self) -> Iterator[Metric]:
        # A shared folder also holds the metrics of an app that this one is mounted in.
        return (each for each in self._registry.collect() if each.name.startswith("dispatcher_"))

    def to_text(self) -> bytes:
        return generate_latest(self)
