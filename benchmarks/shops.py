"""The paper's shop, for the benchmarks and the tests."""

from shopfloor_sim import Shop

SHORTEST, LONGEST = 1, 100
ENTRY_PLACES = 1


def paper_shop(
    machines: int, interarrival: float, buffer_limit: int, due_factor: float | None = None
) -> Shop:
    """Whole times from 1 to 100, Poisson arrivals, and one place before the first machine."""
    times = {"distribution": "discrete_uniform", "low": SHORTEST, "high": LONGEST}
    limits = [ENTRY_PLACES] + [buffer_limit] * (machines - 1)
    return Shop.model_validate(
        {
            "arrivals": {
                "interval": {"distribution": "exponential", "mean": interarrival},
                "due_factor": due_factor,
            },
            "stations": [
                {"name": f"M{number}", "buffer_limit": limit, "processing_time": times}
                for number, limit in enumerate(limits, 1)
            ],
        }
    )
