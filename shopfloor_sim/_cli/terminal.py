"""Results in the terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterable

from dispatcher._cli.common import print_table, say
from dispatcher._for_simulator import printable, shortened
from shopfloor_sim._output.tables import TextColumn, TextTable
from shopfloor_sim._studies.compare.bars import Panel
from shopfloor_sim._studies.compare.comparison import Comparison
from shopfloor_sim._studies.study import Study

_WIDEST, _BAR = 100, 40
_LATE_ROWS = 10


def show_study(study: Study) -> None:
    """The verdict comes last, where the eye lands."""
    paragraphs(study.introduction())
    _show_log(study)
    show_tables(study.tables())
    if warnings := study.warnings():
        say()
        paragraphs(f"Warning: {warning}" for warning in warnings)
    say()
    say("Verdict")
    paragraphs(study.verdict())


def show_advice(study: Comparison, with_details: bool) -> None:
    """The first screen can be handed on as it is."""
    headline, *others = study.verdict()
    paragraphs([headline])
    say()
    paragraphs([*others, *(f"Warning: {warning}" for warning in study.warnings())])
    show_tables(filter(None, [*map(_bar_table, study.panels()[:1]), study.late_table(_LATE_ROWS)]))
    say()
    paragraphs(f"{shortened(rule)}: {meaning}" for rule, meaning in study.meanings().items())
    _show_log(study)
    say()
    paragraphs(study.introduction())
    if with_details:
        show_tables(study.tables())
    else:
        say("For every figure of each rule and station, add --details.")


def _bar_table(panel: Panel) -> TextTable:
    block = "█" if _can_show("█") else "#"
    return TextTable(
        panel.title,
        [
            TextColumn("rule", [shortened(bar.rule) for bar in panel.bars], True),
            TextColumn("", [bar.mark for bar in panel.bars], True),
            TextColumn("", [bar.label for bar in panel.bars]),
            TextColumn(panel.hint, [block * round(_BAR * bar.length) for bar in panel.bars], True),
        ],
    )


def _show_log(study: Study) -> None:
    if study.logged:
        say()
        say("What the log says")
        *of_the_log, of_the_model = study.logged.sentences()
        paragraphs(of_the_log)
        show_tables(study.logged.tables())
        say()
        paragraphs([of_the_model])


def show_tables(tables: Iterable[TextTable]) -> None:
    for table in tables:
        say()
        show_table(table)


def show_table(table: TextTable) -> None:
    say(table.title)
    left = [place for place, column in enumerate(table.columns) if column.is_text]
    rows = ([_encodable(cell) for cell in row] for row in table.rows)
    print_table([column.heading for column in table.columns], rows, left)


def paragraphs(texts: Iterable[str]) -> None:
    """Wrapped on a terminal. In a pipe each stays one line, to be searched."""
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    for text in map(_encodable, map(printable, texts)):
        if sys.stdout.isatty():
            text = textwrap.fill(text, width, subsequent_indent="  ", break_on_hyphens=False)
        print(text)


def _encodable(text: str) -> str:
    return text if _can_show("±") else text.replace("±", "+/-")


def _can_show(character: str) -> bool:
    return bool(character.encode(sys.stdout.encoding or "ascii", "ignore"))
