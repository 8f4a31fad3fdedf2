"""Drawing the routes and times of random jobs."""

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import Constant, alternatives_of, distributions
from dispatcher._model.orders import Routes
from shopfloor_sim._input.sampling import ROUTES, TIMES, Streams, draw
from shopfloor_sim._input.scenario import Layout

_Rows = NDArray[np.intp]


class RandomRoutes:
    """A job's route is a choice of rows from one table of visits: a product's, or the stations'."""

    def __init__(self, layout: Layout, streams: Streams) -> None:
        demand = layout.demand()
        assert demand.arrivals is not None
        visits, products = list(demand.visits()), demand.products
        self._random, self._times = streams.stream(ROUTES), streams.stream(TIMES)
        self._operations = demand.arrivals.operations
        self.mean_stops = sum(visit.share for visit in visits)

        # Without products there is one route, down the line.
        steps = [[len(alternatives_of(step)) for step in product.route] for product in products]
        steps = steps or [[1] * len(visits)]
        self._lengths = np.array([sum(route) for route in steps])
        self._begins = np.array([not n for route in steps for step in route for n in range(step)])
        self._stations = np.array([visit.station for visit in visits])
        shares = np.array([product.share for product in products] or [1.0])
        self._shares = shares / shares.sum()
        numbers = {name: number for number, name in enumerate(layout.families, 1)}
        own = [p.family or (None if demand.arrivals.families else p.name) for p in products]
        self._families = np.array([numbers[name] if name else 0 for name in own] or [0])

        # Visits with one distribution are drawn together.
        self._means = np.array([visit.time.average() for visit in visits])
        kinds = {_key(v.time): v.time for v in visits if not isinstance(v.time, Constant)}
        self._kinds = list(kinds.values())
        places = {key: place for place, key in enumerate(kinds)}
        self._kind_of = np.array([places.get(_key(v.time), len(kinds)) for v in visits])

    def draw(self, size: int) -> tuple[Routes, _Rows]:
        """With each job's family by number, or 0 if its product does not settle that."""
        if self._operations is None:
            products = self._random.choice(len(self._shares), size, p=self._shares)
            lengths = self._lengths[products]
            shift = self._lengths.cumsum()[products] - lengths.cumsum()
            rows = shift.repeat(lengths) + np.arange(lengths.sum())
        else:
            products = np.zeros(size, np.intp)
            lengths = draw(self._operations, self._random, size).astype(np.intp)
            rows = self._shuffled(lengths)
        first = np.concatenate([[0], lengths.cumsum()])
        routes = Routes((), first, self._stations[rows], self._times_of(rows), self._begins[rows])
        return routes, self._families[products]

    def _shuffled(self, lengths: _Rows) -> _Rows:
        """For each job, this many different stations in random order."""
        keys = self._random.random((len(lengths), len(self._stations)))
        rows: _Rows = keys.argsort(axis=1)[np.arange(len(self._stations)) < lengths[:, None]]
        return rows

    def _times_of(self, rows: _Rows) -> NDArray[np.float64]:
        if not self._kind_of.any() and self._kinds:
            return draw(self._kinds[0], self._times, len(rows))
        times: NDArray[np.float64] = self._means[rows]
        kinds = self._kind_of[rows]
        ends = np.bincount(kinds, minlength=len(self._kinds)).cumsum()
        groups = np.split(kinds.argsort(kind="stable"), ends)
        for kind, group in zip(self._kinds, groups, strict=False):
            times[group] = draw(kind, self._times, len(group))
        return times


def _key(kind: distributions.AnyDistribution) -> object:
    """Equal for equal distributions, but a long list of values is not compared."""
    return id(kind) if isinstance(kind, distributions.Observed) else kind
