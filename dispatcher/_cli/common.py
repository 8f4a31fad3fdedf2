"""What both commands share: set-up, flags, errors as exit statuses, and printing."""

import errno
import inspect
import io
import json
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from dispatcher import __version__
from dispatcher._errors import DispatcherError
from dispatcher._reading.passwords import masked_url
from dispatcher._reading.tables.options import CHOICES, COUNTS, HELP, REPEATED
from dispatcher._reading.tables.refusals import Unread
from dispatcher._text import printable, shell_word

BAD_INPUT = 2

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]

_Command = TypeVar("_Command", bound=Callable[..., None])
Flags = Mapping[str, Any]

_MOST_ERROR_LINES = 20
# Windows reports a closed pipe as EINVAL.
_CLOSED_PIPE = {errno.EPIPE, errno.EINVAL} if sys.platform == "win32" else {errno.EPIPE}


def optional(kind: type, metavar: str, text: str) -> Any:
    """The annotation of a flag that is ``None`` unless it is given."""
    return Annotated[kind | None, typer.Option(metavar=metavar, help=text, show_default=False)]


SHIFTS = {
    "shifts": optional(
        list[str],
        "TEXT",
        'When the shop works, such as "Mon-Fri 06:00-22:00". Repeat it for more shifts. It '
        "replaces the shifts of the shop file, but not a station's own.",
    )
}
READER = {
    name: optional(int, "N", text)
    if name in COUNTS
    else optional(list[str], REPEATED[name], text)
    if name in REPEATED
    else optional(str, "|".join(CHOICES.get(name, ["TEXT"])), text)
    for name, text in HELP.items()
}


def with_shared_flags(*groups: Flags, has_json: bool = True) -> Callable[[_Command], _Command]:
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
        json = inspect.Parameter("as_json", kind, default=False, annotation=JsonFlag)
        parameters = [*own, *shared, *[json] * has_json]
        vars(command)["__signature__"] = signature.replace(parameters=parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return extend


def given(flags: Flags, group: Flags | None = None) -> dict[str, Any]:
    """The values of the flags that were given: of those in ``group``, or of all."""
    return {name: flags[name] for name in group or flags if flags[name] is not None}


def new_app(name: str, summary: str, epilog: str) -> typer.Typer:
    """A command with ``--version`` and plain help, in which brackets are not markup."""
    app = typer.Typer(
        name=name,
        help=summary,
        epilog=epilog,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )

    def show_version(wanted: bool) -> None:
        if wanted:
            print(f"{name} {__version__}")
            raise typer.Exit

    version = typer.Option(
        "--version", callback=show_version, is_eager=True, help="Show the version and exit."
    )

    @app.callback()
    def options(_: Annotated[bool, version] = False) -> None:
        pass

    return app


def examples(*commands: str) -> str:
    """An epilog that lists the commands, one a line."""
    # \b stops the help from wrapping the paragraph.
    return "\b\nExamples:\n" + "\n".join(f"  {command}" for command in commands)


def run(app: typer.Typer) -> None:
    """Run the command. A ``DispatcherError`` becomes a short message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a code page lacks most characters
    try:
        try:
            _refuse_stray_password(_arguments())
            app(_arguments(), prog_name=app.info.name)
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except DispatcherError as error:
        _show_error(str(error), error._advice)
        sys.exit(BAD_INPUT)
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:
            _show_error(str(error))
        # Python would try to flush once more on the way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


def _refuse_stray_password(arguments: list[str]) -> None:
    """Anywhere else it would be taken for a file or a command, and be quoted in the error."""
    for before, word in pairwise(["", *arguments]):
        if masked_url(word) != word and before != "--sql" and not word.startswith("--sql="):
            raise DispatcherError("That is a URL with a password. Give a database after --sql.")


def comma_list(text: str) -> list[str]:
    """The entries of a flag such as ``--only spt,fifo``."""
    return [entry.strip() for entry in text.split(",") if entry.strip()]


def _arguments() -> list[str]:
    """Left to itself on Windows, typer takes each for a pattern: snap[1].json for snap1.json."""
    if sys.platform != "win32":
        return sys.argv[1:]
    # The shells of Windows leave the home folder to the program.
    return [str(Path.home()) + a[1:] if a.startswith(("~/", "~\\")) else a for a in sys.argv[1:]]


@contextmanager
def offering_a_command(program: str) -> Iterator[None]:
    """If a table is refused, end with the running command and the flags that it seems to lack."""
    try:
        yield
    except Unread as error:
        if error.flags:
            words = [program, *map(masked_url, _arguments()), *error.flags]
            error._advice = "The best guess is:", " ".join(map(shell_word, words))
        raise


def _show_error(message: str, advice: Sequence[str] = ()) -> None:
    lines = message.split("\n")[: -len(advice) or None]
    if len(lines) > _MOST_ERROR_LINES:
        lines[_MOST_ERROR_LINES:] = [f"and {len(lines) - _MOST_ERROR_LINES} more"]
    print("Error: " + "\n       ".join(map(printable, lines)), file=sys.stderr)
    for line in advice:
        print(printable(line), file=sys.stderr)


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
