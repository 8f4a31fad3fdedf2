"""The table of a forecast."""

from collections.abc import Iterable, Sequence

from dispatcher._text import shortened
from dispatcher._times import excess
from shopfloor_sim._forecast import Finish
from shopfloor_sim._present.columns import Column, Table, filled
from shopfloor_sim._studies.wording import figure


def forecast_table(finishes: Sequence[Finish], rule: str, is_random: bool) -> Table:
    """A column that would be empty is left out."""
    scale = max(finish.finishes_in or 0 for finish in finishes)

    def times(heading: str, values: Iterable[float | None]) -> Column:
        return Column(heading, ["" if value is None else figure(value, scale) for value in values])

    columns = [
        Column("job", [shortened(str(finish.job_id)) for finish in finishes], True),
        times("finishes in", (finish.finishes_in for finish in finishes)),
        times("9 times in 10 by", (finish.p90_finishes_in for finish in finishes if is_random)),
        times("due in", (finish.due_in for finish in finishes)),
        Column("outlook", [_outlook(finish) for finish in finishes]),
    ]
    return Table(f"Times from now, under {rule}.", filled(columns))


def stranding_advice(finishes: Sequence[Finish]) -> str | None:
    if not any(finish.stranded for finish in finishes):
        return None
    return (
        "A stranded job has no finish time: the rule keeps starting new jobs ahead of it. "
        "A higher priority helps, and so does a short expedite_after if the job has its waited."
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
