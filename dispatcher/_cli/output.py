"""Lines, tables and JSON on standard output, where a user's own text stays text."""

import json
import sys
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from dispatcher._text import printable


def say(text: str = "") -> None:
    """Print one line that may hold a user's own text."""
    print(printable(text))


def print_json(document: Any) -> None:
    """Print JSON in ASCII, which reads the same through every code page."""
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], left: Collection[int] = (0,)
) -> None:
    """Print a table whose cells stay text. Columns align right, but for those in ``left``."""
    from rich.console import Console  # slow to import, and not needed for JSON
    from rich.table import Table
    from rich.text import Text

    # A pipe has no width, so there a row stays on one line.
    width = None if sys.stdout.isatty() else 10_000
    console = Console(width=width, color_system=None)

    def cell(text: str) -> Text:
        return Text(
            printable(text).encode(console.encoding, "backslashreplace").decode(console.encoding)
        )

    table = Table(box=None, pad_edge=False)
    for place, heading in enumerate(headings):
        table.add_column(
            cell(heading), justify="left" if place in left else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(cell, row))
    for line in console.render_lines(table, pad=False):
        print("".join(segment.text for segment in line).rstrip())
