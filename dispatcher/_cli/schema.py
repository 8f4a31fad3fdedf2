"""``dispatcher schema``."""

from typing import Annotated, Any

import typer
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from dispatcher._cli.common import examples, print_json
from dispatcher._errors import InputError
from dispatcher._log.record import LogRecord
from dispatcher._model.decision import Decision, StationDecision
from dispatcher._model.line import LineSnapshot
from dispatcher._model.snapshot import Snapshot
from dispatcher._text import suggest

EXAMPLES = examples("dispatcher schema", "dispatcher schema snapshot > snapshot.schema.json")

_MODELS: dict[str, type[BaseModel]] = {
    "snapshot": Snapshot,
    "line-snapshot": LineSnapshot,
    "decision": Decision,
    "log-record": LogRecord,
    "station-decision": StationDecision,
}


def schema(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]", help=f"One of {', '.join(_MODELS)}. By default all, by name."
        ),
    ] = None,
) -> None:
    """Print the JSON Schemas."""
    if name is None:
        print_json({each: _schema_of(model) for each, model in _MODELS.items()})
    elif name in _MODELS:
        print_json(_schema_of(_MODELS[name]))
    else:
        raise InputError(f'there is no schema "{name}". {suggest(name, _MODELS)}')


def _schema_of(model: type[BaseModel]) -> dict[str, Any]:
    return {"$schema": GenerateJsonSchema.schema_dialect, **model.model_json_schema()}
