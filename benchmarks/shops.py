"""The paper's shop, for the benchmarks and the tests."""

from shopfloor_sim import Shop
from shopfloor_sim._studies.paper.published import paper_setting


def paper_shop(
    machines: int, interarrival: float, buffer_limit: int, due_factor: float | None = None
) -> Shop:
    return paper_setting(machines, interarrival, buffer_limit, due_factor).scenario.shop
