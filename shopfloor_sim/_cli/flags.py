"""The flags that several commands share, each declared once, and the numbers that flags take."""

import re
from math import inf
from pathlib import Path
from typing import Annotated

import typer

from dispatcher import InputError
from dispatcher._cli.common import comma_list, optional
from dispatcher._for_simulator import shortened

_NO_LIMIT = {"none", "unlimited", "inf"}
_RANGE = re.compile(r"([0-9]{1,9}) *- *([0-9]{1,9})")
_LONGEST_RANGE = 1000


ShopFile = Annotated[
    Path | None,
    typer.Argument(metavar="SHOP.toml", help="The shop. An order list can do without it."),
]
OrdersFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="An order list or a log: CSV, a workbook or a benchmark instance."
    ),
]

RULES = {
    "rules": optional(
        str,
        "A,B",
        "Rules by name, or your own as module:name or file.py:name. Default: lookahead, spt, srpt "
        "and fifo. Routes add winq, and for an order list mwkr. Due dates add the rules that mind "
        "them. compare adds balanced and its kin.",
    )
}
OPTIONS = {
    "jobs": optional(int, "N", "Random jobs to measure in each replication. Default: 5000."),
    "warm_up": optional(int, "N", "Departures to skip first. Default: until utilisation settles."),
    "replications": optional(int, "N", "Runs of each rule. Default: 30 for paper, otherwise 10."),
    "seed": optional(int, "N", "One seed gives one result. Default: 1."),
    "expedite_after": optional(float, "TIME", "A job that has waited this long goes ahead."),
    "due_factor": optional(float, "X", "Each job is due X times its total work after it arrives."),
    "estimate_error": optional(
        str, "X", "How far true times stray from the planned ones that rules see, such as 0.3."
    ),
    "workers": optional(int, "N", "The most processes to use. Default: all cores."),
    "scheduler": optional(str, "ADDRESS", "Run on the Dask cluster that has this scheduler."),
}
OUTPUTS = {
    "report": optional(Path, "FILE.html", "Write a self-contained page with charts."),
    "csv": optional(
        Path, "FILE", "Write the results as CSV, or as a workbook if FILE ends in .xlsx."
    ),
    "station_csv": optional(Path, "FILE", "Write how each station spent its time, likewise."),
    "trace": optional(Path, "FILE", "Write each operation of the first replication, likewise."),
}
EXPERIMENT = RULES | OPTIONS | OUTPUTS


def numbers(flag: str, text: str | None) -> list[float] | None:
    """From ``2,4``, ``0-8`` or ``22.5``. Whole numbers are integers, and ``none`` is infinity."""
    if text is None:
        return None
    values: list[float] = []
    for entry in comma_list(text) or [""]:
        span = _RANGE.fullmatch(entry)
        if span and 0 <= int(span[2]) - int(span[1]) <= _LONGEST_RANGE:
            values += range(int(span[1]), int(span[2]) + 1)
        else:
            values.append(number(flag, entry, "numbers such as 2,4 or a short range such as 0-8"))
    return values


def number(flag: str, text: str, takes: str = "one number") -> float:
    try:
        value = inf if text.strip().lower() in _NO_LIMIT else float(text)
    except ValueError:
        raise InputError(f'{flag} takes {takes}, not "{shortened(text)}".') from None
    return int(value) if value.is_integer() else value
