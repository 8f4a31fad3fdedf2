"""``shopfloor-sim forecast``."""

import sys
from contextlib import redirect_stdout
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dispatcher import InputError, LineSnapshot, Snapshot
from dispatcher._cli.common import (
    READER,
    SHIFTS,
    Flags,
    examples,
    given,
    print_json,
    say,
    with_shared_flags,
)
from dispatcher._for_simulator import DEFAULT_RULE, load_rule, read_json, read_snapshot
from shopfloor_sim._cli.flags import OPTIONS, OrdersFile
from shopfloor_sim._cli.progress import progress_bar
from shopfloor_sim._cli.running import read_list, require_simulator, shop_for

if TYPE_CHECKING:
    from shopfloor_sim import Orders, Shop
    from shopfloor_sim._simulation.finishes import Futures

EXAMPLES = examples(
    "shopfloor-sim forecast examples/line.json",
    "shopfloor-sim forecast examples/line.json --rule edd --json",
    "shopfloor-sim forecast examples/machine-shop.json --shop examples/shifts.toml",
    'shopfloor-sim forecast --orders examples/orders.csv --shifts "Mon-Fri 6-14"',
)


@with_shared_flags({"estimate_error": OPTIONS["estimate_error"]}, SHIFTS, READER)
def forecast(
    file: Annotated[
        str | None,
        typer.Argument(metavar="LINE.json", help="A snapshot of the shop; - for standard input."),
    ] = None,
    rule: Annotated[
        str, typer.Option("--rule", metavar="RULE", help="By name, module:name or file.py:name.")
    ] = DEFAULT_RULE,
    replications: Annotated[
        int | None,
        typer.Option(metavar="N", help="Futures to sample, if anything is random. Default: 20."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="For sampling the futures. Default: 1.")
    ] = None,
    orders: OrdersFile = None,
    shop: Annotated[
        Path | None,
        typer.Option(
            metavar="SHOP.toml",
            help="The shop. For a snapshot, only its unit, calendar and estimate errors are used.",
        ),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help='When the snapshot was taken, such as "2026-07-03 15:00". The results then show '
            "dates. Default with a calendar: this moment.",
        ),
    ] = None,
    **flags: Any,
) -> None:
    """Say when each job of a snapshot or of an order list will finish."""
    require_simulator()
    from shopfloor_sim._simulation.forecast import futures_of, stations_of

    if orders is not None and shop is None and file is not None and file.lower().endswith(".toml"):
        shop, file = Path(file), None  # as for the other commands
    line = _read(file, orders, flags)
    listed = None if isinstance(line, LineSnapshot) else line
    own = shop_for(shop, stations_of(line), flags, listed)
    if listed is None and now is None and (own._calendars() or flags["start"]):
        now = flags["start"] or _this_moment(own)
    options = given(
        {
            "now": now,
            "estimate_error": flags["estimate_error"],
            "replications": replications,
            "seed": seed,
        }
    )
    # What a user's rule prints is no part of the forecast.
    with redirect_stdout(sys.stderr), progress_bar() as progress:
        scorer = load_rule(rule)
        futures = futures_of(line, scorer, own, progress=progress, **options)
    _show(futures, scorer.name, flags["as_json"])


def _read(file: str | None, orders: Path | None, flags: Flags) -> "LineSnapshot | Orders":
    if (file is None) == (orders is None):
        raise InputError(
            "Give either a snapshot of the whole shop, or an order list with --orders."
        )
    line = read_list(orders, flags) or read_snapshot(read_json(file or "-"))
    if isinstance(line, Snapshot):
        raise InputError('A forecast needs a snapshot of the whole shop, with "stations".')
    return line


def _this_moment(shop: "Shop") -> str:
    """In the calendar's time zone, or else on this computer's clock."""
    has_zone = any(calendar.time_zone for calendar in shop._calendars())
    return datetime.now(UTC if has_zone else None).isoformat(" ", "minutes")


def _show(futures: "Futures", rule: str, as_json: bool) -> None:
    from shopfloor_sim._cli.terminal import paragraphs, show_table
    from shopfloor_sim._output.forecasts import forecast_record, forecast_table, forecast_warnings
    from shopfloor_sim._output.wording import calendar_notes

    finishes = futures.finishes()
    warnings = list(forecast_warnings(futures, finishes))
    notes = [*(futures.orders.notes if futures.orders else ()), *calendar_notes(futures.shop)]
    if as_json:
        results = list(map(forecast_record, finishes))
        print_json({"rule": rule, "results": results, "warnings": warnings, "notes": notes})
    elif not finishes:
        say("There is no job on the line.")
    else:
        paragraphs(notes)
        show_table(forecast_table(finishes, rule, futures.is_random, futures.dates.origin))
        paragraphs(f"Warning: {warning}" for warning in warnings)
