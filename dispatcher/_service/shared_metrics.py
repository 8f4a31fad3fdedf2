"""Metrics that the workers of ``dispatcher serve`` keep in shared memory.

prometheus_client shares them through files, and loses them when the temporary folder is cleaned.
"""

import json
import threading
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from ctypes import c_bool, c_char, c_double
from functools import cache
from itertools import accumulate
from math import inf
from multiprocessing import get_context
from typing import Any

from prometheus_client import CollectorRegistry, Metric
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily

# Enough for hundreds of rules.
_INDEX_BYTES = 2**17
_CELLS = 2**12

_Labels = tuple[str, ...]


class Ledger:
    """Each worker counts in the row of its place, and reads all the rows.

    So no lock is shared, which a killed worker could leave locked. A worker goes on from the counts
    of the one that had the place before. A row's index has a line for each series: the name, the
    labels, and where its cells start and end.
    """

    def __init__(self, places: int) -> None:
        context = get_context("spawn")
        self.is_log_failing = context.RawValue(c_bool)
        self._places = places
        self._indexes = context.RawArray(c_char, places * _INDEX_BYTES)
        self._cells = context.RawArray(c_double, places * _CELLS)

    def cells_for(self, place: int, name: str, labels: _Labels, size: int) -> Any:
        """The cells of a series, which is added if it is new. For one thread at a time."""
        end = 0
        for other_name, other_labels, start, end in self._series(place):
            if (other_name, tuple(other_labels)) == (name, labels):
                return self._row(place)[start:end]
        line = json.dumps([name, labels, end, end + size]).encode() + b"\n"
        used = len(self._whole_lines(place))
        if end + size > _CELLS or used + len(line) > _INDEX_BYTES:
            return [0.0] * size  # a lost count is better than a lost answer
        self._index(place)[used : used + len(line)] = line
        return self._row(place)[end : end + size]

    def totals(self, name: str) -> dict[_Labels, list[float]]:
        """The cells of each series of a metric, summed over the workers."""
        rows: dict[_Labels, list[Sequence[float]]] = {}
        for place in range(self._places):
            for other_name, labels, start, end in self._series(place):
                if other_name == name:
                    rows.setdefault(tuple(labels), []).append(self._row(place)[start:end])
        return {labels: list(map(sum, zip(*each, strict=True))) for labels, each in rows.items()}

    def _series(self, place: int) -> list[Any]:
        return [json.loads(line) for line in self._whole_lines(place).splitlines()]

    def _whole_lines(self, place: int) -> bytes:
        """The last line may be half written, or its writer killed."""
        text: bytes = (c_char * _INDEX_BYTES).from_buffer(self._index(place)).value
        return text[: text.rfind(b"\n") + 1]

    def _index(self, place: int) -> memoryview:
        start = place * _INDEX_BYTES
        return memoryview(self._indexes).cast("B")[start : start + _INDEX_BYTES]

    def _row(self, place: int) -> "memoryview[float]":
        start = place * _CELLS
        return memoryview(self._cells).cast("B").cast("d")[start : start + _CELLS]


class Seat:
    """One worker's place at the ledger."""

    def __init__(self, ledger: Ledger, place: int) -> None:
        self.ledger, self.place = ledger, place
        self.lock = threading.Lock()


class SharedCounter:
    """As much of prometheus_client's ``Counter`` as the service uses."""

    _buckets: Sequence[float] = ()

    def __init__(
        self,
        seat: Seat,
        name: str,
        documentation: str,
        labelnames: Sequence[str] = (),
        *,
        registry: CollectorRegistry,
    ) -> None:
        self._seat, self._name, self._documentation = seat, name, documentation
        self._labelnames = labelnames
        self.labels = cache(self._series)
        if not labelnames:
            self.labels()  # so that it shows from the start, as 0
        registry.register(self)

    def inc(self, amount: float = 1) -> None:
        self.labels().inc(amount)

    def collect(self) -> Iterator[Metric]:
        family = CounterMetricFamily(self._name, self._documentation, labels=self._labelnames)
        for labels, (total,) in self._seat.ledger.totals(self._name).items():
            family.add_metric(labels, total)
        yield family

    def _series(self, *labels: object) -> "_Series":
        return _Series(self._seat, self._name, labels, self._buckets)


class SharedHistogram(SharedCounter):
    """As much of prometheus_client's ``Histogram`` as the service uses."""

    def __init__(self, *named: Any, buckets: Sequence[float], registry: CollectorRegistry) -> None:
        self._buckets = (*buckets, inf)
        super().__init__(*named, registry=registry)

    def collect(self) -> Iterator[Metric]:
        family = HistogramMetricFamily(self._name, self._documentation, labels=self._labelnames)
        bounds = ["+Inf" if bound == inf else str(float(bound)) for bound in self._buckets]
        for labels, (total, *counts) in self._seat.ledger.totals(self._name).items():
            family.add_metric(labels, list(zip(bounds, accumulate(counts), strict=True)), total)
        yield family


class _Series:
    """Its cells hold a total, and then a count for each bucket."""

    def __init__(
        self, seat: Seat, name: str, labels: Sequence[object], buckets: Sequence[float]
    ) -> None:
        self._lock, self._buckets = seat.lock, buckets
        with self._lock:
            texts = tuple(map(str, labels))
            self._cells = seat.ledger.cells_for(seat.place, name, texts, 1 + len(buckets))

    def inc(self, amount: float = 1) -> None:
        with self._lock:
            self._cells[0] += amount

    def observe(self, value: float) -> None:
        with self._lock:
            self._cells[0] += value
            self._cells[1 + bisect_left(self._buckets, value)] += 1
