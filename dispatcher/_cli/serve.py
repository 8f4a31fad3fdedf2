"""``dispatcher serve``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dispatcher._cli.common import comma_list, examples, offering_a_command, with_shared_flags
from dispatcher._cli.plant import PLANT, TABLE, table_arguments
from dispatcher._errors import require_extra
from dispatcher._model.limits import DEFAULT_REFRESH, DEFAULT_TIMEOUT

EXAMPLES = examples(
    "dispatcher serve",
    "dispatcher serve --only lookahead,fifo --log decisions.jsonl",
    "dispatcher serve --operations open-work.xlsx --shop shop.toml",
    "dispatcher serve --fallback fifo",
    "dispatcher serve --load my_rules:shortest",
    "dispatcher serve --host 0.0.0.0 --workers 2 --tls-cert cert.pem --tls-key key.pem",
)


@with_shared_flags(PLANT, TABLE, has_json=False)
def serve(
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen; 0.0.0.0 for every network.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")
    ] = 8000,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Append each decision to this file.")
    ] = None,
    load: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MODULE:NAME", help="Also serve this rule of your own. May be repeated."
        ),
    ] = None,
    only: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Of the built-in and installed rules, serve only these."),
    ] = None,
    fallback: Annotated[
        str | None,
        typer.Option(
            metavar="RULE",
            help="Decide by this rule when the one asked for cannot, unless the request names "
            "its own fallback. It must be one of the rules served.",
        ),
    ] = None,
    workers: Annotated[int, typer.Option(metavar="N", min=1, max=64, help="Processes.")] = 1,
    timeout: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", help="For each of: a body's arrival, its wait, and its decision."
        ),
    ] = DEFAULT_TIMEOUT,
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve HTTPS with this PEM certificate.")
    ] = None,
    tls_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its key, if that is in a file of its own.")
    ] = None,
    access_log: Annotated[
        bool, typer.Option("--access-log", help="Print a line for each request.")
    ] = False,
    operations: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of open work, to show as lists at /board."),
    ] = None,
    refresh: Annotated[
        float, typer.Option(metavar="SECONDS", help="How often the board reads its table.")
    ] = DEFAULT_REFRESH,
    forecast: Annotated[
        bool,
        typer.Option("--forecast", help="Show when each order will be done. It needs [sim]."),
    ] = False,
    **of_the_table: Any,
) -> None:
    """Answer over HTTP.

    Set DISPATCHER_TOKEN to require a bearer token. Try it in a browser at /, and read about the
    API at /docs.
    """
    flags = locals() | {"load": load or [], "only": None if only is None else comma_list(only)}
    require_extra("server", "fastapi", "uvicorn", "prometheus_client", "fastapi_offline")
    from dispatcher._service import run

    flags["table"] = table_arguments(operations, of_the_table)
    with offering_a_command("dispatcher"):
        run.serve(run.Settings.model_validate(flags))
