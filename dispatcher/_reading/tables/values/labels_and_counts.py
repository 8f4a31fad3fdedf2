"""The columns that hold no time: names, steps, priorities and quantities."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import MAX_FAULTS, Fault
from dispatcher._reading.tables.cells import SURE_POINT, is_error, is_numeric
from dispatcher._reading.tables.refusals import Refusal, quoted
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.numbers import Numbers
from dispatcher._reading.words.roles import Role, hints_at
from dispatcher._reading.words.vocabulary import key, keys

_PRIORITY_LEVELS = {"urgent": 2, "high": 1, "normal": 0, "low": -1}
_STEP = re.compile(r"([^\W\d_]{1,12})[ ._-]{0,2}(\d{1,9})")


def read_names(table: Table, column: Column) -> list[str]:
    texts = table.texts(column)
    joined = "".join(texts)
    if "#" in joined:
        table.refuse_any(np.array([*map(is_error, texts)]), column, "is not a name.")
    return [text.removesuffix(SURE_POINT) for text in texts] if SURE_POINT in joined else texts


def folded(name: str) -> str:
    """A name without its letter case, and with one way to write accents and wide letters."""
    return (name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold()


def read_names_in_any_case(table: Table, column: Column) -> list[str]:
    return with_one_spelling(read_names(table, column))


def with_one_spelling(names: list[str]) -> list[str]:
    """ "saw" and "Saw" are one name, and take the first spelling."""
    first: dict[str, str] = {}
    spelled = {name: first.setdefault(folded(name), name) for name in dict.fromkeys(names)}
    return names if len(first) == len(spelled) else [spelled[name] for name in names]


def refuse_repeats(table: Table, jobs: list[str], guess: Callable[[], dict[str, Any]]) -> None:
    if len(set(jobs)) == len(jobs):
        return
    first_row: dict[str, int] = {}
    repeats = (row for row, job in enumerate(jobs) if first_row.setdefault(job, row) != row)
    rows = [*islice(repeats, MAX_FAULTS)]
    messages = [
        f"{table.rows_named([first_row[jobs[row]], row]).replace(',', ' and')} both name job "
        f"{quoted(jobs[row])}."
        for row in rows
    ]
    messages[0] += (
        " Give each job its own name, or choose another column with --job-column. For one row a "
        "job and station, name their columns with --column station=HEADING and time=HEADING."
    )
    uses = Counter(jobs)
    shared = [row for row, job in enumerate(jobs) if uses[job] > 1]
    each = table.by_row(shared, lambda row: f"{table.row_name(row)} has the name of another row.")
    faults = [Fault((), text[0].upper() + text[1:]) for text in messages]
    raise Refusal(faults, **guess()).of_rows(each)


def numbered(names: Sequence[str]) -> tuple[list[str], NDArray[np.intp]]:
    """The different names as they first appear, and each row's place among them."""
    places = {name: place for place, name in enumerate(dict.fromkeys(names))}
    return list(places), np.fromiter(map(places.__getitem__, names), np.intp, len(names))


def read_steps(numbers: Numbers, column: Column) -> NDArray[np.float64]:
    """Numbers, which may all have one word before them, as OP10 and OP20 have."""
    table = numbers.table
    if not is_numeric(next(table.filled(column))):
        parts = {text: _STEP.fullmatch(text) for text in set(table.filled(column))}
        if len(words := {part and key(part[1]) for part in parts.values()}) == 1 and all(words):
            steps = {text: float(part[2]) for text, part in parts.items() if part}
            return np.array([steps.get(text, np.nan) for text in table.texts(column)])
    return numbers.read_unitless(column)


def read_priorities(numbers: Numbers, column: Column) -> NDArray[np.float64]:
    """Higher goes first, whichever way the file counts."""
    table, order = numbers.table, numbers.table.options.priority_order
    words = {word: level for kind, level in _PRIORITY_LEVELS.items() for word in keys(kind)}
    # Classes such as A, B, C or P1, P2 count down.
    for ranks in ([*"abcde"], [f"p{n}" for n in range(10)]):
        present = set(map(key, set(table.filled(column))))
        words |= {rank: len(ranks) - at for at, rank in enumerate(ranks) if present <= {*ranks}}
    values = numbers.read_unitless(column, words)
    table.refuse_any(values % 1 > 0, column, "is not a whole number.")
    texts = set(table.filled(column))
    used = {text.casefold(): words[key(text)] for text in texts if key(text) in words}
    if order == "low-first" and any(text.casefold() not in used for text in texts):
        is_word = np.array([text.casefold() in used for text in table.texts(column)])
        table.refuse_any(
            is_word, column, "is a word, and --priority-order low-first needs numbers."
        )
        table.notes.append("As asked, a lower priority goes first, and a job with none goes last.")
        turned: NDArray[np.float64] = np.nanmax(values) + 1 - values
        return turned
    levels = [f"{word} is {used[word]}" for word in sorted(used, key=lambda w: (-used[w], w))]
    table.notes.append(f"A higher priority goes first{': ' * bool(levels)}{', '.join(levels)}.")
    lowest, highest = np.nanmin(values), np.nanmax(values)
    # People who count from 0, or who speak of a weight, mean that higher goes first.
    is_ranking = lowest == 1 or (lowest > 0 and not np.isnan(values).any())
    if (
        order is None
        and not used
        and is_ranking
        and lowest < highest
        and not hints_at(column.heading, Role.OTHER)
    ):
        table.warnings.append(
            f"The priorities in {column} run from {lowest:g} to {highest:g}, and {highest:g} goes "
            f"first. If {lowest:g} goes first, give --priority-order low-first. If not, give "
            "--priority-order high-first."
        )
    return values


def read_quantities(numbers: Numbers, column: Column) -> NDArray[np.float64]:
    values = numbers.read_unitless(column)
    numbers.table.refuse_any(values < 0, column, "is less than 0.")
    return values
