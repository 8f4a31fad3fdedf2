"""The paper's shop and the standard dynamic job shop, for the benchmarks and the tests."""

from shopfloor_sim import Shop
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
