"""``dispatcher replay``."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import Annotated

import typer

from dispatcher._cli.common import JsonFlag, examples
from dispatcher._errors import InputError
from dispatcher._log.replay import Difference, Pick, Replay, Skipped, StationPick, Tally
from dispatcher._reading.json import open_input
from dispatcher._rules.catalogue import Catalogue
from dispatcher._rules.registry import load_rule
from dispatcher._text import counted, printable, shortened

EXAMPLES = examples(
    "dispatcher replay decisions.jsonl",
    "dispatcher replay decisions.jsonl --rule spt",
    "dispatcher replay decisions.jsonl --load my_rules:shortest --json",
)

_Findings = Iterable[Difference | Skipped]


def replay(
    log: Annotated[
        str, typer.Argument(metavar="LOG", help="A log from serve --log; - for standard input.")
    ],
    rule: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="Show what this rule would have picked instead."),
    ] = None,
    load: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MODULE:NAME", help="A rule of your own that the log names. May be repeated."
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Decide a log's snapshots again, and say what differs.

    Without --rule, the exit status is 1 if any decision differs.
    """
    output = sys.stdout
    with open_input(log) as file, redirect_stdout(sys.stderr):  # a user's rule may print
        catalogue = Catalogue([load_rule(spec) for spec in dict.fromkeys(load or ())])
        run = Replay(catalogue)
        if rule is not None:  # it may name a rule that --load brought
            run.rule = catalogue.rules.get(rule) or load_rule(rule)
        present = _as_json if as_json else _as_text
        output.writelines(present(run.findings(file), run.tally))
    if run.tally.skipped and not run.tally.read:
        raise InputError(f"no line of {log} could be replayed")
    if run.tally.different and rule is None:
        raise typer.Exit(1)


def _as_json(findings: _Findings, tally: Tally) -> Iterator[str]:
    """One document, piece by piece, since a log's findings may not fit in memory."""
    yield '{"findings": ['
    for place, finding in enumerate(findings):
        yield f"{',' if place else ''}\n  {json.dumps(asdict(finding))}"
    yield f"\n], {json.dumps(asdict(tally)).removeprefix('{')}\n"


def _as_text(findings: _Findings, tally: Tally) -> Iterator[str]:
    for finding in findings:
        yield printable(f"Line {finding.line}{_described(finding)}") + "\n"
    yield (
        f"Read {counted(tally.read, 'decision')}: {tally.same:,} the same, "
        f"{tally.different:,} different. Skipped {counted(tally.skipped, 'line')}.\n"
    )


def _described(finding: Difference | Skipped) -> str:
    if isinstance(finding, Skipped):
        return f" skipped: {finding.reason}"
    machine = "" if finding.machine is None else f", machine {shortened(finding.machine)}"
    where = f" differs ({finding.time}{machine}, request {finding.request_id})"
    then, now = finding.logged, finding.replayed
    if finding.kind == "ranking":
        return f"{where}: {now.rule} still picks {_job(now)}, but ranks the others differently"
    return f"{where}: {then.rule} picked {_job(then)}, {now.rule} now picks {_job(now)}"


def _job(pick: Pick) -> str:
    if isinstance(pick, StationPick):
        return f"{shortened(pick.station or 'no station')} for job {shortened(str(pick.job_id))}"
    return "no job" if pick.job_id is None else f"job {shortened(str(pick.job_id))}"
