"""What every experiment's command does: check, read, run, print and save."""

import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dispatcher import InputError
from dispatcher._cli.common import READER, Flags, comma_list, given, offering_a_command, print_json
from dispatcher._for_simulator import (
    check_outputs,
    flag,
    known_unit,
    load_rule,
    name_key,
    printable,
    require_extra,
    shortened,
)
from shopfloor_sim._cli.flags import OPTIONS, OUTPUTS
from shopfloor_sim._cli.progress import progress_bar

if TYPE_CHECKING:
    from shopfloor_sim import Orders, Results, Shop

_FOR_A_CALENDAR = ("time_unit", "time_zone", "start")
"""The flags of an order list's reader that also serve without one."""


def require_simulator() -> None:
    modules = ("numpy", "numba", "scipy", "loky", "cloudpickle", "matplotlib", "jinja2", "openpyxl")
    require_extra("sim", *modules, "babel", "chardet", "python_calamine")


def read_line(shop: Path | None, orders: Path | None, flags: Flags) -> dict[str, Any]:
    """The ``shop`` and ``orders`` arguments of an experiment."""
    if shop is None and orders is None:
        raise InputError("Give a shop file, or an order list with --orders.")
    for name in ("jobs", "warm_up"):
        if orders is not None and flags[name] is not None:
            _tell(f"An order list is measured whole, so {flag(name)} has no effect.")
    inputs = shop, orders, flags["routings"] and Path(flags["routings"])
    check_outputs(given(flags, OUTPUTS).values(), filter(None, inputs))
    listed = read_list(orders, flags)
    return {
        "shop": shop_for(shop, listed.stations if listed else (), flags, listed),
        "orders": listed,
    }


def read_list(path: Path | None, flags: Flags) -> "Orders | None":
    from shopfloor_sim import read_orders

    how = given(flags, READER)
    if path is None and (stray := [name for name in how if name not in _FOR_A_CALENDAR]):
        raise InputError(f"{flag(stray[0])} is for an order list. Give one with --orders.")
    with offering_a_command("shopfloor-sim"):
        return read_orders(path, **how) if path else None


def shop_for(
    path: Path | None, stations: Iterable[str], flags: Flags, orders: "Orders | None"
) -> "Shop":
    """The shop file, or else a shop of these stations, with the flags that set its calendar."""
    from shopfloor_sim import read_shop
    from shopfloor_sim._input.scenario import changed, shop_with

    shop = changed(read_shop(path) if path else shop_with(stations), shifts=flags["shifts"])
    unit, zone, start = (flags[name] for name in _FOR_A_CALENDAR)
    if zone and shop.calendar and shop.calendar.time_zone:
        if not (orders and orders.origin) and name_key(zone) != name_key(shop.calendar.time_zone):
            raise InputError(f"--time-zone differs from the shop's, {shop.calendar.time_zone}.")
        zone = None
    if orders is not None:  # its reader has used the unit and the start
        return changed(shop, time_zone=zone) if shop._calendars() else shop
    if unit and shop.time_unit and known_unit(unit) != known_unit(shop.time_unit):
        raise InputError(f'--time-unit differs from the shop\'s, "{shortened(shop.time_unit)}".')
    return changed(shop, time_unit=unit, time_zone=zone, start=start)


def run_and_show(
    experiment: Callable[..., "Results"],
    flags: Flags,
    show: Callable[[Any], None] | None = None,
    **arguments: Any,
) -> None:
    """Run it with the shared flags, and with those of ``arguments`` that are not ``None``."""
    from shopfloor_sim._cli.terminal import show_study

    check_outputs(given(flags, OUTPUTS).values())
    arguments = given(arguments) | given(flags, OPTIONS)
    # What a user's rule prints is no part of the results.
    with redirect_stdout(sys.stderr), progress_bar() as progress:
        if flags["rules"] is not None:
            arguments["rules"] = [load_rule(spec) for spec in comma_list(flags["rules"])]
        if "current" in arguments:
            arguments["current"] = load_rule(arguments["current"])
        results = experiment(progress=progress, **arguments)
    # A closed pipe must not cost the files, nor a full disk the figures on the screen.
    try:
        if flags["as_json"]:
            print_json(results.to_dict())
            for warning in results.warnings:
                _tell(f"Warning: {warning}")
        else:
            (show or show_study)(results._study)
        sys.stdout.flush()
    except OSError:
        _save(results, flags)
        raise
    _save(results, flags)


def _save(results: "Results", flags: Flags) -> None:
    writers: dict[str, Callable[[Path], None]] = {
        "report": partial(_run_again, results.write_report, "the report"),
        "csv": results.write_csv,
        "station_csv": results.write_station_csv,
        "trace": partial(_run_again, results.write_trace, "the trace"),
    }
    for name, path in given(flags, writers).items():
        with redirect_stdout(sys.stderr):
            writers[name](path)
        _tell(f"Wrote {path}")


def _run_again(write: Callable[..., None], what: str, path: Path) -> None:
    with progress_bar(f"Writing {what}") as progress:
        write(path, progress=progress)


def _tell(message: str) -> None:
    print(printable(message), file=sys.stderr)
