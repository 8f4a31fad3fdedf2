"""A forecast as a table, as records and as warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import datetime

from dispatcher._for_simulator import Record, day_and_time, excess, shortened
from shopfloor_sim._output.doubts import calendar_doubts, due_date_doubts, round_the_clock
from shopfloor_sim._output.tables import TextColumn, TextTable, filled
from shopfloor_sim._output.wording import figure
from shopfloor_sim._simulation.finishes import Finish, Futures


def forecast_table(
    finishes: Sequence[Finish], rule: str, is_random: bool, origin: datetime | None
) -> TextTable:
    """With dates if time 0 has one. A column that would be empty is left out."""
    scale = max(finish.finishes_in or 0 for finish in finishes)
    headings = {"finishes": "finishes in", "p90_finishes": "done by (90% sure)", "due": "due in"}
    title = f"Times from now, under {rule}."
    if origin:
        headings |= {"finishes": "finishes", "due": "due"}
        zone = f" ({origin.tzinfo})" if origin.tzinfo else ""
        title = f"From {day_and_time(origin)}{zone}, under {rule}."
    if not is_random:
        del headings["p90_finishes"]

    def cell(finish: Finish, name: str) -> str:
        value = getattr(finish, f"{name}_at" if origin else f"{name}_in")
        return "" if value is None else day_and_time(value) if origin else figure(value, scale)

    columns = [
        TextColumn("job", [shortened(str(finish.job_id)) for finish in finishes], True),
        *(TextColumn(text, [cell(f, name) for f in finishes]) for name, text in headings.items()),
        TextColumn("outlook", [_outlook(finish) for finish in finishes]),
    ]
    return TextTable(title, filled(columns))


def forecast_record(finish: Finish) -> Record:
    return {
        name: value.isoformat(" ", "seconds") if isinstance(value, datetime) else value
        for name, value in asdict(finish).items()
    }


def forecast_warnings(futures: Futures, finishes: Sequence[Finish]) -> Iterator[str]:
    yield from futures.orders.warnings if futures.orders else ()
    yield from due_date_doubts(futures.orders, futures.dates)
    yield from calendar_doubts(futures.shop, futures.dates)
    if any(finish.stranded for finish in finishes):
        yield (
            "A stranded job has no finish time: the rule keeps starting new jobs ahead of it. "
            "A higher priority helps, and so does a short expedite_after if the job has its waited."
        )
    last = max((finish.p90_finishes_in or 0.0 for finish in finishes), default=0.0)
    end = max([last, *(finish.due_in or 0.0 for finish in finishes)])
    if not (futures.ever_closes or futures.shop._has_hours()):
        yield from round_the_clock(futures.dates, 0.0, end)
    if last > futures.listed_until:
        yield (
            f"Jobs finish up to {figure(last)} from now, but the snapshot's closed periods seem to "
            "end before that. After the last one, a station was taken to be open."
        )


def _outlook(finish: Finish) -> str:
    if finish.stranded:
        return "stranded"
    if finish.finishes_in is None or finish.p90_finishes_in is None:
        return "held up"
    if finish.due_in is None:
        return ""
    if excess(finish.finishes_in, finish.due_in):
        return "late"
    return "at risk" if excess(finish.p90_finishes_in, finish.due_in) else "on time"
