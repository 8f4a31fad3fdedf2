"""Results in the terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterable

from dispatcher._cli.common import print_table, say
from dispatcher._for_simulator import printable, shortened
from shopfloor_sim._output.columns import TextTable
from shopfloor_sim._output.tables import rule_tables, station_table
from shopfloor_sim._studies.compare.comparison import Comparison
from shopfloor_sim._studies.paper.replay import PaperReplay
from shopfloor_sim._studies.paper.tables import KEY, paper_tables
from shopfloor_sim._studies.study import Study

_WIDEST = 100
_MOST_STATION_ROWS = 48
_MOST_SETTINGS_IN_DETAIL = 16


def show(study: Study) -> None:
    """The verdict comes last, where the eye lands."""
    _paragraphs(
        [study.subject(), *study.notes(), *([KEY] if isinstance(study, PaperReplay) else [])]
    )
    for table in _tables(study):
        say()
        show_table(table)
    if warnings := study.warnings():
        say()
        _paragraphs(f"Warning: {warning}" for warning in warnings)
    say()
    say("Verdict")
    _paragraphs(study.verdict())


def show_table(table: TextTable) -> None:
    say(table.title)
    left = [place for place, column in enumerate(table.columns) if column.is_text]
    rows = ([_encodable(cell) for cell in row] for row in table.rows)
    print_table([column.heading for column in table.columns], rows, left)


def _tables(study: Study) -> Iterable[TextTable]:
    if isinstance(study, PaperReplay):
        return paper_tables(study, len(study.experiment.contests) <= _MOST_SETTINGS_IN_DETAIL)
    if not isinstance(study, Comparison):
        return rule_tables(study)
    outcomes, title = list(study.contest.values()), "Stations"
    if len(outcomes) > 1 and len(outcomes) * len(study.leader.stations) > _MOST_STATION_ROWS:
        outcomes = [study.leader]
        title += f" under {shortened(study.leader.rule)} (--station-csv saves every rule)"
    return [*rule_tables(study), station_table(title, outcomes)]


def _paragraphs(texts: Iterable[str]) -> None:
    """Wrapped on a terminal. In a pipe each stays one line, to be searched."""
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    for text in map(_encodable, map(printable, texts)):
        if sys.stdout.isatty():
            text = textwrap.fill(text, width, subsequent_indent="  ", break_on_hyphens=False)
        print(text)


def _encodable(text: str) -> str:
    can_show = "±".encode(sys.stdout.encoding or "ascii", "ignore")
    return text if can_show else text.replace("±", "+/-")
