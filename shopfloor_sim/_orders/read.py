"""From a file to an order list."""

import csv
from os import PathLike
from pathlib import Path
from typing import Any

from shopfloor_sim._orders.model import Orders
from shopfloor_sim._orders.options import Options


def read_orders(path: str | PathLike[str], **options: Any) -> Orders:
    """Read a plain CSV file with one row a job and one column a station."""
    chosen = Options(**options)
    with Path(path).open(encoding=chosen.encoding or "utf-8-sig", newline="") as file:
        columns: dict[str, Any] = {
            name: cells for name, *cells in zip(*csv.reader(file), strict=True)
        }
    jobs = columns.pop("job")
    extras = {key: columns.pop(key, None) for key in ("release", "due", "priority", "family")}
    times = list(zip(*columns.values(), strict=True))
    return Orders(jobs, list(columns), times, time_unit=chosen.time_unit, **extras)
