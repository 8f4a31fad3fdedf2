"""The paper's shop and other standard shops, for the benchmarks and the tests."""

import numpy as np

from shopfloor_sim import Orders, Shop
from shopfloor_sim._experiment.options import Options
from shopfloor_sim._studies.paper.published import paper_setting


def paper_shop(
    machines: int, interarrival: float, buffer_limit: int, due_factor: float | None = None
) -> Shop:
    return paper_setting(
        machines, interarrival, buffer_limit, Options(due_factor=due_factor)
    ).scenario.shop


def job_shop(utilisation: float, buffer_limit: int | None = None) -> Shop:
    """After Rajendran and Holthaus (1999): 2 to 10 operations on 10 machines, each of 1 to 49."""
    whole = {"distribution": "discrete_uniform"}
    arrivals = {
        "interval": {"distribution": "exponential", "mean": 6 * 25 / 10 / utilisation},
        "operations": whole | {"low": 2, "high": 10},
        "due_factor": 4,
    }
    station = {"buffer_limit": buffer_limit, "processing_time": whole | {"low": 1, "high": 49}}
    stations = [station | {"name": f"M{number}"} for number in range(1, 11)]
    return Shop.model_validate({"arrivals": arrivals, "stations": stations})


def taillard_like(random: np.random.Generator, jobs: int, machines: int) -> Orders:
    """A job shop or a line, drawn as Taillard drew his: every job takes 1 to 99 on each machine."""
    times = random.integers(1, 100, (jobs, machines))
    if random.random() < 0.3:
        return Orders(range(jobs), range(machines), times)
    orders = [random.permutation(machines).astype(str).tolist() for _ in times]
    routes = [list(zip(*each, strict=True)) for each in zip(orders, times.tolist(), strict=True)]
    return Orders(range(jobs), routes=routes)
