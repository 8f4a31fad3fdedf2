"""``dispatcher list``."""

import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from dispatcher._cli.common import (
    Flags,
    examples,
    given,
    offering_a_command,
    optional,
    print_json,
    print_table,
    say,
    with_shared_flags,
)
from dispatcher._cli.plant import PLANT, TABLE, table_arguments
from dispatcher._deciding.decide import FaultyJobs, read_screened
from dispatcher._errors import InputError
from dispatcher._files import check_outputs
from dispatcher._listing.forecasting import finishes_of, require_simulator, with_finishes
from dispatcher._listing.lists import DispatchLists, lists_by
from dispatcher._listing.open_work import OpenWork
from dispatcher._listing.rows import STATUS_WORDS, columns_of, first_entries, headline, remarks_of
from dispatcher._listing.source import OperationsTable
from dispatcher._model.calendar import moment_in
from dispatcher._model.limits import MAX_JSON_BYTES
from dispatcher._reading.json import read_json
from dispatcher._reading.tables.options import ReadOptions, flag
from dispatcher._rules.registry import load_rule
from dispatcher._text import printable, shortened, suggest

EXAMPLES = examples(
    'dispatcher list examples/open-work.csv --now "2026-10-19 09:30"',
    "dispatcher list open-work.xlsx --shop shop.toml --report lists.html",
    "dispatcher list --sql postgresql+psycopg://reader@erp/odoo --query examples/erp/odoo.sql",
    "dispatcher list examples/machine-shop.json --rule lookahead --json",
)

_OUTPUTS = {
    "csv": optional(
        Path, "FILE", "Write the lists as CSV, or as a workbook if FILE ends in .xlsx."
    ),
    "report": optional(Path, "FILE.html", "Write a page that prints one station to a sheet."),
    "save_snapshot": optional(
        Path, "FILE.json", "Write the snapshot that the lists are made from."
    ),
}
_MOST_OF_A_STATUS, _MOST_NOTICES = 10, 20


@with_shared_flags(_OUTPUTS, PLANT, TABLE)
def list_stations(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="SOURCE",
            help="A table of operations as CSV or a workbook, or a snapshot of the whole shop.",
        ),
    ] = None,
    rule: Annotated[
        str | None,
        typer.Option(
            "--rule",
            metavar="RULE",
            help="By name, module:name or file.py:name. Default: balanced, or balanced_due if any "
            "job has a due date.",
        ),
    ] = None,
    fallback: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="Decide by this rule where the first one cannot."),
    ] = None,
    faulty_jobs: Annotated[
        FaultyJobs | None,
        typer.Option(
            help="As for decide. Default: exclude for a table, and refuse for a snapshot."
        ),
    ] = None,
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this station, with all of its jobs.")
    ] = None,
    forecast: Annotated[
        bool, typer.Option("--forecast", help="Say when each order will be done. It needs [sim].")
    ] = False,
    **flags: Any,
) -> None:
    """Give every station its list of what to start next."""
    inputs = source, flags["shop"], flags["query"], flags["routings"]
    check_outputs(given(flags, _OUTPUTS).values(), (Path(each) for each in inputs if each))
    if forecast:
        require_simulator()
    if source is not None and _is_a_snapshot(source):
        work = _of_a_snapshot(source, faulty_jobs := faulty_jobs or "refuse", flags)
    elif arguments := table_arguments(source, flags):
        with offering_a_command("dispatcher"):
            work = OperationsTable(**arguments).read()
    else:
        raise InputError("Give a table or a snapshot, or a database with --sql and --query.")
    with redirect_stdout(sys.stderr):  # what a user's rule prints is no part of the answer
        lists = lists_by(work, rule, fallback, faulty_jobs or "exclude", load_rule)
        if forecast:
            lists = with_finishes(lists, finishes_of(work, lists.rule))
    if station is not None:
        lists = _only(lists, station)
    # A closed pipe must not cost the files, nor a full disk the lists on the screen.
    try:
        if flags["as_json"]:
            print_json(lists.model_dump(mode="json"))
        else:
            _show(lists, _MOST_OF_A_STATUS if station is None else sys.maxsize)
        sys.stdout.flush()
    finally:
        _save(lists, work, flags)


def _is_a_snapshot(source: str) -> bool:
    """By its content, since a table never begins with a brace."""
    with suppress(OSError, ValueError), Path(source).open("rb") as file:
        return file.read(1000).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    return source == "-"


def _of_a_snapshot(source: str, faulty_jobs: FaultyJobs, flags: Flags) -> OpenWork:
    if stray := [name for name in given(flags, PLANT | TABLE) if name not in ("now", "time_unit")]:
        raise InputError(f"{flag(stray[0])} is for a table, and a snapshot says all that itself.")
    unit = ReadOptions(time_unit=flags["time_unit"]).time_unit
    if flags["now"] and not unit:
        raise InputError("Dates need the unit of the snapshot's times. Give --time-unit.")
    try:
        now = flags["now"] and moment_in(flags["now"])
    except ValueError as error:
        raise InputError(f"--now {error}.") from None
    return OpenWork._of(read_screened(read_json(source), faulty_jobs), now or None, unit)


def _only(lists: DispatchLists, station: str) -> DispatchLists:
    if (at := lists._place_of(station)) is None:
        hint = suggest(station, (shortened(each.station) for each in lists.lists))
        raise InputError(f'There is no station "{shortened(station)}". {hint}')
    return lists.model_copy(update={"lists": [lists.lists[at]], "decisions": [lists.decisions[at]]})


def _show(lists: DispatchLists, most: int) -> None:
    say(headline(lists))
    columns, faults = columns_of(lists), {each.message for each in lists.faulty}
    left = [at for at, c in enumerate(columns, 1) if c.name not in ("time", "priority")]
    for at, (own, decision) in enumerate(zip(lists.lists, lists.decisions, strict=True)):
        say()
        say(f"{shortened(own.station)}: {decision.reason}")
        for remark in remarks_of(lists, at)[decision.job_id is None :]:
            say(remark)
        shown = [*first_entries(own.entries, most)]
        entries = [entry for entry in shown if not isinstance(entry, str)]
        notes = ["" if e.status == "next" or e.note in faults else e.note for e in entries]
        rows = [
            [STATUS_WORDS[entry.status], *(column.text(entry) for column in columns), note]
            for entry, note in zip(entries, notes, strict=True)
        ]
        if rows:
            print_table(["", *(c.heading for c in columns), ""], rows, [0, *left, len(columns) + 1])
        if more := [entry for entry in shown if isinstance(entry, str)]:
            say(f"... {', '.join(more)}. --station or --csv lists all.")
    if not lists.lists:
        say("There is no open work.")
    warnings = [f"Warning: {each.message}" for each in lists.warnings]
    notes = [" ".join(lists.notes)] * bool(lists.notes)
    for lines in ([each.message for each in lists.faulty], warnings, notes):
        for line in [""] * bool(lines) + lines[:_MOST_NOTICES]:
            say(line)
        if len(lines) > _MOST_NOTICES:
            say(f"and {len(lines) - _MOST_NOTICES:,} more, which --json lists")


def _save(lists: DispatchLists, work: OpenWork, flags: Flags) -> None:
    writers = {
        "csv": lists.write_csv,
        "report": lists.write_report,
        "save_snapshot": work.write_snapshot,
    }
    for name, path in given(flags, _OUTPUTS).items():
        writers[name](path)
        is_large = name == "save_snapshot" and path.stat().st_size > MAX_JSON_BYTES
        warning = ". It is past the limit of decide, so use it from Python." * is_large
        print(printable(f"Wrote {path}{warning}"), file=sys.stderr)
