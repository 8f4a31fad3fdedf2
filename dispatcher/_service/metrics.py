"""Prometheus metrics. No label takes a value from a request, so their number is bounded."""

import os
from collections.abc import Iterator
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Metric, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
SHARED_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"

_SECONDS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_LOG_FAILING = "dispatcher_log_failing"


class Metrics:
    """One app's metrics, summed over the workers if they share a folder."""

    def __init__(self) -> None:
        self._registry = own = CollectorRegistry()
        requests = Counter(
            "dispatcher_requests", "Requests answered.", ["route", "status"], registry=own
        )
        seconds = Histogram(
            "dispatcher_request_duration_seconds",
            "Time from a request's headers to its answer.",
            ["route"],
            buckets=_SECONDS,
            registry=own,
        )
        decisions = Counter("dispatcher_decisions", "Decisions answered.", ["rule"], registry=own)
        self._refusals = Counter(
            "dispatcher_refusals", "Requests and batch entries refused.", ["code"], registry=own
        )
        self._fallbacks = Counter(
            "dispatcher_fallbacks",
            "Decisions made by the fallback, by the rule that gave none and the cause.",
            ["rule", "code"],
            registry=own,
        )
        self._faulty_jobs = Counter(
            "dispatcher_faulty_jobs", "Jobs excluded from a decision as invalid_job.", registry=own
        )
        self.unlogged = Counter(
            "dispatcher_unlogged_decisions", "Decisions answered but not logged.", registry=own
        )
        self.log_failing = Gauge(
            _LOG_FAILING,
            "1 if the latest write to the decision log failed.",
            multiprocess_mode="mostrecent",
            registry=own,
        )
        self.log_failing.set(0)
        # Looking a label up costs more than counting does.
        self._requests = cache(requests.labels)
        self._seconds = cache(seconds.labels)
        self._decisions = cache(decisions.labels)
        if SHARED_FOLDER_VARIABLE in os.environ:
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

    def is_log_failing(self) -> bool:
        """Whether the latest write failed, whichever worker made it."""
        return bool(self._registry.get_sample_value(_LOG_FAILING))

    def collect(self) -> Iterator[Metric]:
        # A shared folder also holds the metrics of an app that this one is mounted in.
        return (each for each in self._registry.collect() if each.name.startswith("dispatcher_"))

    def to_text(self) -> bytes:
        return generate_latest(self)
