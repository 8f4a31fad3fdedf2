"""``shopfloor-sim forecast``."""

import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

import shopfloor_sim
from dispatcher._cli.common import JsonFlag, examples
from dispatcher._cli.output import print_json, print_table, say
from dispatcher._documents import read_snapshot
from dispatcher._errors import InputError
from dispatcher._json import read_json
from dispatcher._line import LineSnapshot
from dispatcher._rules.registry import DEFAULT_RULE, load_rule
from dispatcher._text import shortened
from shopfloor_sim._cli.flags import given
from shopfloor_sim._cli.running import require_simulator

if TYPE_CHECKING:
    from shopfloor_sim._forecast import Finish

EXAMPLES = examples(
    "shopfloor-sim forecast examples/line.json",
    "shopfloor-sim forecast examples/line.json --rule edd --json",
)


def forecast(
    file: Annotated[
        str,
        typer.Argument(metavar="LINE.json", help="A snapshot of the line; - for standard input."),
    ],
    rule: Annotated[
        str, typer.Option("--rule", metavar="RULE", help="By name, module:name or file.py:name.")
    ] = DEFAULT_RULE,
    replications: Annotated[
        int | None,
        typer.Option(metavar="N", help="Futures to sample, if it has arrivals. Default: 20."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="For sampling the futures. Default: 1.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say when each job that is on the line now will finish."""
    require_simulator()
    line = read_snapshot(read_json(file))
    if not isinstance(line, LineSnapshot):
        raise InputError('A forecast needs a snapshot of the whole line, with "stations".')
    options = {"replications": replications, "seed": seed}
    with redirect_stdout(sys.stderr):  # what a user's rule prints is no part of the forecast
        scorer = load_rule(rule)
        finishes = shopfloor_sim.forecast(line, scorer, **given(options, options))
    if as_json:
        print_json({"rule": scorer.name, "results": [asdict(finish) for finish in finishes]})
    elif not finishes:
        say("There is no job on the line.")
    else:
        say(f"Times from now, under {scorer.name}.")
        _show(finishes, is_random=line.arrivals is not None)


def _show(finishes: "list[Finish]", is_random: bool) -> None:
    from shopfloor_sim._studies.wording import figure

    scale = max(finish.finishes_in or 0 for finish in finishes)

    def times(field: str) -> list[str]:
        values = (getattr(finish, field) for finish in finishes)
        return ["" if value is None else figure(value, scale) for value in values]

    columns = {
        "job": [shortened(str(finish.job_id)) for finish in finishes],
        "finishes in": times("finishes_in"),
        "9 times in 10 by": times("p90_finishes_in") if is_random else [],
        "due in": times("due_in"),
        "outlook": list(map(_outlook, finishes)),
    }
    shown = {heading: cells for heading, cells in columns.items() if any(cells)}
    print_table(list(shown), zip(*shown.values(), strict=True))


def _outlook(finish: "Finish") -> str:
    if finish.finishes_in is None or finish.p90_finishes_in is None:
        return "held up"
    if finish.due_in is None:
        return ""
    if finish.finishes_in > finish.due_in:
        return "late"
    return "at risk" if finish.p90_finishes_in > finish.due_in else "on time"
