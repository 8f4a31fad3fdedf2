"""Times on an order list's clock as dates."""

from datetime import UTC, datetime, timedelta

from shopfloor_sim._orders.model import Orders
from shopfloor_sim._time_units import SECONDS_IN


def date_at(orders: Orders | None, time: float | None) -> datetime | None:
    """To the second. ``None`` if the list has no dates, or the time is past any calendar."""
    if orders is None or orders.origin is None or orders.time_unit is None or time is None:
        return None
    origin = orders.origin
    try:
        elapsed = timedelta(seconds=round(time * SECONDS_IN[orders.time_unit]))
        if origin.tzinfo is None:
            return origin + elapsed
        return (origin.astimezone(UTC) + elapsed).astimezone(origin.tzinfo)  # over clock changes
    except OverflowError:
        return None
