"""The ``dispatcher`` command, with one file for each subcommand.

Start at ``decide.py``. ``common.py`` is shared with ``shopfloor-sim``.
"""

from dispatcher._cli import choose_station, decide, lists, replay, rules, schema, serve
from dispatcher._cli.common import examples, new_app, run

app = new_app(
    "dispatcher",
    "Which job should a machine start next?",
    examples(
        "dispatcher decide examples/paper.json",
        "dispatcher list examples/open-work.csv",
        "dispatcher serve --log decisions.jsonl",
        "dispatcher replay decisions.jsonl --rule spt",
    ),
)
app.command(epilog=decide.EXAMPLES)(decide.decide)
app.command(epilog=choose_station.EXAMPLES)(choose_station.choose_station)
app.command("list", epilog=lists.EXAMPLES)(lists.list_stations)
app.command(epilog=rules.EXAMPLES)(rules.rules)
app.command(epilog=schema.EXAMPLES)(schema.schema)
app.command(epilog=serve.EXAMPLES)(serve.serve)
app.command(epilog=replay.EXAMPLES)(replay.replay)


def main() -> None:
    run(app)
