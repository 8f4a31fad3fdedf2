"""``dispatcher choose-station``."""

from typing import Annotated

import typer

from dispatcher._cli.common import JsonFlag, examples, print_json, print_table, say
from dispatcher._deciding.choose_station import station_for
from dispatcher._deciding.decide import FaultyJobs, read_screened
from dispatcher._model.decision import StationDecision
from dispatcher._model.snapshot import is_line
from dispatcher._reading.json import read_json
from dispatcher._text import number, shortened

EXAMPLES = examples("dispatcher choose-station examples/machine-shop.json --job S-204")


def choose_station(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE", help="A snapshot of the whole shop; - for standard input."),
    ],
    job: Annotated[
        str | None,
        typer.Option(
            metavar="ID", help="A job of the snapshot. Default: the one in its field job."
        ),
    ] = None,
    faulty_jobs: Annotated[
        FaultyJobs, typer.Option(help="With exclude, a fault in another job is only a warning.")
    ] = "refuse",
    as_json: JsonFlag = False,
) -> None:
    """Say which station should do a job's next operation, and why."""
    data = read_json(file)
    if job is not None and is_line(data):
        data["job"] = job
    decision = station_for(read_screened(data, faulty_jobs))
    if as_json:
        print_json(decision.model_dump(mode="json"))
    else:
        _show(decision)


def _show(decision: StationDecision) -> None:
    say(decision.reason)
    if decision.ranking:
        say()
        rows = (
            [
                shortened(entry.station),
                "yes" if entry.has_room else "no",
                *map(number, (entry.starts_in, entry.done_in)),
            ]
            for entry in decision.ranking
        )
        print_table(["station", "has_room", "starts_in", "done_in"], rows)
    if decision.warnings:
        say()
    for notice in decision.warnings:
        say(f"Warning: {notice.message}")
