"""``shopfloor-sim forecast``."""

import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import Annotated

import typer

import shopfloor_sim
from dispatcher import InputError, LineSnapshot
from dispatcher._cli.common import JsonFlag, examples, print_json, say
from dispatcher._for_simulator import DEFAULT_RULE, load_rule, read_json, read_snapshot
from shopfloor_sim._cli.flags import given
from shopfloor_sim._cli.progress import progress_bar
from shopfloor_sim._cli.running import require_simulator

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
    from shopfloor_sim._cli.terminal import show_table
    from shopfloor_sim._output.tables import forecast_table, stranding_advice

    line = read_snapshot(read_json(file))
    if not isinstance(line, LineSnapshot):
        raise InputError('A forecast needs a snapshot of the whole shop, with "stations".')
    options = given({"replications": replications, "seed": seed})
    # What a user's rule prints is no part of the forecast.
    with redirect_stdout(sys.stderr), progress_bar() as progress:
        scorer = load_rule(rule)
        finishes = shopfloor_sim.forecast(line, scorer, progress=progress, **options)
    if as_json:
        print_json({"rule": scorer.name, "results": [asdict(finish) for finish in finishes]})
    elif not finishes:
        say("There is no job on the line.")
    else:
        show_table(forecast_table(finishes, scorer.name, is_random=line.arrivals is not None))
        if advice := stranding_advice(finishes):
            say(advice)
