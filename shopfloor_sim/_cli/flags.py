"""The flags that several commands share, each declared once, and the numbers that flags take."""

import inspect
import re
from collections.abc import Callable, Mapping
from math import inf
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from dispatcher import InputError
from dispatcher._cli.common import JsonFlag, comma_list
from dispatcher._for_simulator import CHOICES, COUNTS, HELP, REPEATED, shortened

_Command = TypeVar("_Command", bound=Callable[..., None])
Flags = Mapping[str, Any]

_NO_LIMIT = {"none", "unlimited", "inf"}
_RANGE = re.compile(r"([0-9]{1,9}) *- *([0-9]{1,9})")
_LONGEST_RANGE = 1000


def _optional(kind: type, metavar: str, text: str) -> Any:
    """The annotation of a flag that is ``None`` unless it is given."""
    return Annotated[kind | None, typer.Option(metavar=metavar, help=text, show_default=False)]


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
    "rules": _optional(
        str,
        "A,B",
        "Rules by name, or your own as module:name or file.py:name. Default: lookahead, spt, srpt "
        "and fifo. Routes add winq, and for an order list mwkr. Due dates add the rules that mind "
        "them. compare adds balanced and its kin.",
    )
}
OPTIONS = {
    "jobs": _optional(int, "N", "Random jobs to measure in each replication. Default: 5000."),
    "warm_up": _optional(int, "N", "Departures to skip first. Default: until utilisation settles."),
    "replications": _optional(int, "N", "Runs of each rule. Default: 30 for paper, otherwise 10."),
    "seed": _optional(int, "N", "One seed gives one result. Default: 1."),
    "expedite_after": _optional(float, "TIME", "A job that has waited this long goes ahead."),
    "due_factor": _optional(float, "X", "Each job is due X times its total work after it arrives."),
    "estimate_error": _optional(
        str, "X", "How far true times stray from the planned ones that rules see, such as 0.3."
    ),
    "workers": _optional(int, "N", "The most processes to use. Default: all cores."),
    "scheduler": _optional(str, "ADDRESS", "Run on the Dask cluster that has this scheduler."),
}
CALENDAR = {
    "shifts": _optional(
        list[str],
        "TEXT",
        'When the shop works, such as "Mon-Fri 06:00-22:00". Repeat it for more shifts. It '
        "replaces the shifts of the shop file, but not a station's own.",
    )
}
OUTPUTS = {
    "report": _optional(Path, "FILE.html", "Write a self-contained page with charts."),
    "csv": _optional(
        Path, "FILE", "Write the results as CSV, or as a workbook if FILE ends in .xlsx."
    ),
    "station_csv": _optional(Path, "FILE", "Write how each station spent its time, likewise."),
    "trace": _optional(Path, "FILE", "Write each operation of the first replication, likewise."),
}
READER = {
    name: _optional(int, "N", text)
    if name in COUNTS
    else _optional(list[str], REPEATED[name], text)
    if name in REPEATED
    else _optional(str, "|".join(CHOICES.get(name, ["TEXT"])), text)
    for name, text in HELP.items()
}


EXPERIMENT = RULES | OPTIONS | OUTPUTS


def with_shared_flags(*groups: Flags) -> Callable[[_Command], _Command]:
    """Show typer these flags in place of the command's ``**flags``."""

    def extend(command: _Command) -> _Command:
        signature = inspect.signature(command)
        *own, _ = signature.parameters.values()
        kind = inspect.Parameter.KEYWORD_ONLY
        shared = [
            inspect.Parameter(name, kind, default=None, annotation=annotation)
            for group in groups
            for name, annotation in group.items()
        ]
        as_json = inspect.Parameter("as_json", kind, default=False, annotation=JsonFlag)
        parameters = [*own, *shared, as_json]
        vars(command)["__signature__"] = signature.replace(parameters=parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return extend


def given(flags: Flags, group: Flags | None = None) -> dict[str, Any]:
    """The values of the flags that were given: of those in ``group``, or of all."""
    return {name: flags[name] for name in group or flags if flags[name] is not None}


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
