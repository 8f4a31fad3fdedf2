"""The dispatcher inside an MES-like loop. Run it as ``python examples/mes_loop.py``.

The MES keeps the state and the clock. Whenever a machine is free, it describes the line as it is
now and asks. ``next_job`` is the part to copy; the rest stands in for a shop floor.
"""

import logging
from dataclasses import dataclass, field

from dispatcher import DispatcherError, decide

ORDERS = {  # minutes on Saw, Mill and Paint
    "A-1": [9, 2, 6],
    "A-2": [5, 7, 3],
    "A-3": [6, 1, 8],
    "A-4": [12, 3, 2],
    "A-5": [2, 11, 4],
}


@dataclass
class Order:
    id: str
    times_ahead: list[int]


@dataclass
class Station:
    name: str
    queue: list[Order] = field(default_factory=list)
    in_process: Order | None = None
    ends_at: int = 0


def describe(station: Station, now: int) -> dict:
    """The station in the snapshot's words, where every time is a duration from now."""

    def job(order: Order) -> dict:
        return {"id": order.id, "processing_times": order.times_ahead}

    busy = [station.in_process] if station.in_process else []
    return {
        "name": station.name,
        "buffer_limit": None,
        "queue": [job(order) for order in station.queue],
        "in_process": [job(order) | {"time_left": station.ends_at - now} for order in busy],
    }


def next_job(
    line: list[Station], station: Station, now: int, rule: str
) -> tuple[Order | None, str]:
    """The order to start, if any, and why. With no decision, the line goes on in queue order."""
    data = {"station": station.name, "stations": [describe(entry, now) for entry in line]}
    try:
        decision = decide(data, rule, fallback="fifo", faulty_jobs="exclude")
    except DispatcherError as error:  # a fault outside the jobs, or a rule's name is misspelt
        logging.warning("No decision for %s: %s", station.name, error)
        return station.queue[0], f"Start job {station.queue[0].id}: it is first in the queue."
    for notice in decision.warnings + decision.excluded:
        logging.warning("At %s: %s", station.name, notice.message)
    orders = (order for order in station.queue if order.id == decision.job_id)
    return next(orders, None), decision.reason


def run(rule: str = "lookahead") -> dict[str, int]:
    """Work off the orders that can be started, and return when each was finished."""
    orders = [Order(order_id, list(times)) for order_id, times in ORDERS.items()]
    line = [Station("Saw", orders), Station("Mill"), Station("Paint")]
    finished: dict[str, int] = {}
    while True:
        now = min((station.ends_at for station in line if station.in_process), default=0)
        for station, following in zip(line, [*line[1:], None], strict=True):
            if station.in_process and station.ends_at == now:
                order, station.in_process = station.in_process, None
                if following:
                    following.queue.append(order)
                else:
                    finished[order.id] = now
        for station in reversed(line):
            if station.queue and not station.in_process:
                pick, reason = next_job(line, station, now, rule)
                print(f"{now:3} min  {station.name:6} {reason}")
                if pick:
                    station.queue.remove(pick)
                    station.in_process, station.ends_at = pick, now + pick.times_ahead.pop(0)
        if not any(station.in_process for station in line):
            return finished


if __name__ == "__main__":
    print(f"All orders were finished after {max(run().values())} min.")
