"""``dispatcher decide``."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from dispatcher._cli.common import JsonFlag, examples, print_json, print_table, say
from dispatcher._deciding.decide import FaultyJobs, answer, read_screened
from dispatcher._errors import InputError
from dispatcher._model.decision import Decision
from dispatcher._model.line import LineSnapshot
from dispatcher._model.snapshot import is_line
from dispatcher._reading.json import read_json
from dispatcher._rules.balanced.reasons import PARTS
from dispatcher._rules.registry import DEFAULT_RULE, load_rule
from dispatcher._text import number, shortened

EXAMPLES = examples(
    "dispatcher decide examples/paper.json",
    "dispatcher decide examples/paper.json --rule spt --json",
    "dispatcher decide examples/paper.json --rule my_rules:shortest",
    "dispatcher decide examples/paper.json --rule edd --fallback fifo --faulty-jobs exclude",
    "dispatcher decide examples/line.json --station Paint --local",
)

_MOST_ROWS = 50


def decide(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A snapshot of one machine or of the line; - for standard input."
        ),
    ],
    rule: Annotated[
        str,
        typer.Option(
            metavar="RULE", help="A rule's name, or your own as module:name or file.py:name."
        ),
    ] = DEFAULT_RULE,
    fallback: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="Decide by this rule if the first one cannot."),
    ] = None,
    faulty_jobs: Annotated[
        FaultyJobs,
        typer.Option(
            help="What a job with a bad or missing field does: refuse the whole snapshot, or "
            "exclude that job and rank the others."
        ),
    ] = "refuse",
    station: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The station that must choose, in a snapshot of the line."
        ),
    ] = None,
    local: Annotated[
        bool, typer.Option("--local", help="Print that station's own snapshot, and do not decide.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Say which job to start, and why."""
    data = read_json(file)
    if station is not None:
        if not is_line(data):
            raise InputError('--station needs a snapshot of the whole shop, with "stations"')
        data["station"] = station
    screened = read_screened(data, faulty_jobs)
    if local:
        snapshot = screened.snapshot
        for job in screened.faulty:
            print(f"Shown as on hold: {job.notice.message}", file=sys.stderr)
        own = snapshot.local_snapshot() if isinstance(snapshot, LineSnapshot) else snapshot
        print_json(own.model_dump(mode="json", exclude_defaults=True))
        return
    with redirect_stdout(sys.stderr):  # what a user's rule prints is no part of the answer
        decision = answer(screened, rule, fallback, faulty_jobs, load_rule)
    if as_json:
        print_json(decision.model_dump(mode="json"))
    else:
        _show(decision)


def _show(decision: Decision) -> None:
    say(decision.reason)
    machine = "" if decision.machine is None else f"Machine {decision.machine}, "
    facts = f"{machine}rule {decision.rule}, decided by {decision.decided_by}."
    say(facts[0].upper() + facts[1:])
    if ranking := decision.ranking:
        say()
        parts = PARTS if set(PARTS[:-1]) <= set(ranking[0].scores) else ()  # too many for a line
        names = [name for name in ranking[0].scores if name not in parts]
        rows = (
            [str(place), shortened(str(job.job_id)), *(_score(job.scores[name]) for name in names)]
            for place, job in enumerate(ranking[:_MOST_ROWS], start=1)
        )
        print_table(["rank", "job", *names], rows, left=[1])
        if len(ranking) > _MOST_ROWS:
            say(f"and {len(ranking) - _MOST_ROWS:,} more, which --json lists")
    if decision.excluded or decision.warnings:
        say()
    for notice in decision.excluded:
        say(f"Excluded: {notice.message}")
    for notice in decision.warnings:
        say(f"Warning: {notice.message}")


def _score(value: float | None) -> str:
    return "-" if value is None else number(value)
