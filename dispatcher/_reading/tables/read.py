"""From a file to an order list. The content decides how it is read, not the file's ending."""

from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeVar

from dispatcher._errors import InputError
from dispatcher._model.orders import Orders
from dispatcher._reading.tables.files import read_files
from dispatcher._reading.tables.options import Pairs, ReadOptions
from dispatcher._reading.tables.refusals import Unread, guess_of, in_file

T = TypeVar("T")

_MOST_GUESSES = 6
_ROWS_FOR_A_GUESS = 2000


def read_orders(
    path: str | PathLike[str],
    *,
    routings: str | PathLike[str] | None = None,
    routings_sheet: str | int | None = None,
    column: Pairs | None = None,
    column_unit: Pairs | None = None,
    instance: int | None = None,
    time_unit: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header_row: int | None = None,
    decimal_mark: str | None = None,
    date_order: str | None = None,
    time_zone: str | None = None,
    start: str | None = None,
    due_at: str | None = None,
    numeric_dates: str | None = None,
    duration_format: str | None = None,
    rows_are: str | None = None,
    job_column: str | None = None,
    release_column: str | None = None,
    due_column: str | None = None,
    stations: str | Sequence[str] | None = None,
    ignore_columns: str | Sequence[str] | None = None,
    ignore_rows: str | Sequence[int | str] | None = None,
    times_per: str | None = None,
    blank: str | None = None,
    zero: str | None = None,
    priority_order: str | None = None,
) -> Orders:
    """Read an order list or a log from a CSV file, a workbook or a benchmark file.

    The keywords settle what a file leaves open, and most files need none. Each matches a flag that
    ``shopfloor-sim compare --help`` describes (``date_order`` is ``--date-order``). A flag
    that is repeated takes a mapping, as in ``column={"job": "Case"}``. The result's ``notes`` say
    how the file was read and what was left out, and its ``warnings`` name doubts.

    Raises:
        InputError: The file is unreadable, faulty, ambiguous or past a limit. The message names
            the place, the cause and the flag that settles it, and ends with a best guess.
    """
    options = ReadOptions(**{name: value for name, value in locals().items() if name != "path"})
    return with_best_guess(partial(read_files, Path(path)), path, options)


def with_best_guess(
    read: Callable[[ReadOptions, int | None], T],
    name: str | PathLike[str] | None,
    options: ReadOptions,
) -> T:
    """``read`` takes the most rows to read too. A refusal gets the file's ``name``, and a guess."""
    try:
        with in_file(name):
            return read(options, None)
    except InputError as error:
        faults, cause, guess = error.faults, error.__cause__, guess_of(error)
    # By now the error is gone, and with it the table that its traceback held.
    raise Unread(faults, _best_guess(read, options, guess).flags_beyond(options)) from cause


def _best_guess(
    read: Callable[[ReadOptions, int], object], options: ReadOptions, guess: dict[str, object]
) -> ReadOptions:
    """Follow the guess of one refusal after another, until the top of the file can be read."""
    for _ in range(_MOST_GUESSES):
        if not guess or (better := options.with_guess(guess)) == options:
            break
        options, guess = better, {}
        try:
            read(options, _ROWS_FOR_A_GUESS)
        except InputError as error:
            guess = guess_of(error)
    return options
