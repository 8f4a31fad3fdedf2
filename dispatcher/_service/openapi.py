"""The OpenAPI description. The routes read their own bodies, so FastAPI cannot derive it."""

from typing import Any

from pydantic import BaseModel, Field
from pydantic.json_schema import JsonSchemaMode, models_json_schema

from dispatcher import __version__
from dispatcher._deciding.choose_station import STATION_EXAMPLE
from dispatcher._deciding.decide import FAULTY_JOBS, decide
from dispatcher._listing.lists import DispatchLists
from dispatcher._model.decision import Decision, StationDecision
from dispatcher._model.limits import MAX_BATCH, MAX_JOBS, MAX_JSON_BYTES, MAX_JSON_DEPTH
from dispatcher._model.line import LINE_EXAMPLE, LineSnapshot
from dispatcher._model.snapshot import PAPER_EXAMPLE, Snapshot
from dispatcher._rules.catalogue import Catalogue, RuleList
from dispatcher._service import problems
from dispatcher._service.board.routes import BoardLists
from dispatcher._service.health import Health
from dispatcher._service.problems import KINDS, Problem
from dispatcher._service.question import STATION_OPTIONS
from dispatcher._service.request import Batch

TITLE = "Flow shop dispatcher"

_Json = dict[str, Any]
_SCHEMAS = "#/components/schemas/"
_DESCRIPTION = (
    "Which job should a machine start next? Every time is a duration from now, "
    f"in one unit of your choice. Limits: {MAX_JOBS:,} jobs a snapshot, {MAX_BATCH:,} snapshots "
    f"a batch, a body of {MAX_JSON_BYTES // 2**20} MiB, nesting {MAX_JSON_DEPTH} deep."
)
_DECIDING_STATUSES = (400, 408, 413, 422, 424, 429)
_REQUEST_ID = {
    "description": "The request's own X-Request-ID if it is 1 to 128 visible ASCII characters, "
    "or else a new one. The decision log holds it too.",
    "schema": {"type": "string"},
}


class BatchResult(BaseModel):
    """What became of one snapshot. Exactly one of the two is null."""

    decision: Decision | None
    problem: Problem | None


class BatchAnswer(BaseModel):
    """The answer to a batch."""

    results: list[BatchResult] = Field(description="One for each snapshot, in the same order.")


def describe_api(catalogue: Catalogue, has_token: bool, has_board: bool) -> _Json:
    paths = _paths(catalogue)
    if has_board:
        paths["/v1/lists"]["get"] = _board_lists(catalogue)
    components: _Json = {"schemas": _schemas()}
    if has_token:
        components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        for path in paths.keys() - {"/health"}:
            for operation in paths[path].values():
                operation["security"] = [{"token": []}]
                operation["responses"]["401"] = _refusal(401)
    return {
        "openapi": "3.1.0",
        "info": {"title": TITLE, "version": __version__, "description": _DESCRIPTION},
        "paths": paths,
        "components": components,
    }


def _paths(catalogue: Catalogue) -> _Json:
    examples = {
        "paper": {"summary": "The paper's example", "value": PAPER_EXAMPLE},
        "line": {"summary": "A whole shop", "value": LINE_EXAMPLE},
    }
    decision = _content(Decision)
    decision["application/json"]["example"] = decide(Snapshot._read(PAPER_EXAMPLE)).model_dump()
    one = _operation("decide", "Decide which job to start", decision)
    options = _options(catalogue)
    one = _deciding(one, options, _either_snapshot(), examples)
    batch = _operation("decide_batch", "Decide for several snapshots", _content(BatchAnswer))
    both = {"both": {"value": {"snapshots": [PAPER_EXAMPLE, LINE_EXAMPLE]}}}
    batch = _deciding(batch, options, {"oneOf": [_reference(Batch), _snapshots()]}, both)
    summary = "Choose the station for a job's next operation"
    station = _operation("choose_station", summary, _content(StationDecision))
    own = [option for option in options if option["name"] in STATION_OPTIONS]
    station = _deciding(
        station, own, _reference(LineSnapshot), {"mills": {"value": STATION_EXAMPLE}}
    )
    lists = _operation("lists", "Give every station its list", _content(DispatchLists))
    shop = {"line": examples["line"]}
    lists = _deciding(lists, _list_options(catalogue), _reference(LineSnapshot), shop)
    text = {"text/plain": {"schema": {"type": "string"}}}
    return {
        "/v1/decide": {"post": one},
        "/v1/decide/batch": {"post": batch},
        "/v1/choose-station": {"post": station},
        "/v1/lists": {"post": lists},
        "/v1/rules": {"get": _operation("list_rules", "List the rules", _content(RuleList))},
        "/health": {"get": _operation("health", "Check the service", _content(Health))},
        "/metrics": {"get": _operation("metrics", "Read the Prometheus metrics", text)},
    }


def _board_lists(catalogue: Catalogue) -> _Json:
    operation = _operation("board_lists", "Get the lists of the board", _content(BoardLists))
    operation["responses"] |= {str(status): _refusal(status) for status in (422, 424, 429)}
    return operation | {"parameters": _list_options(catalogue)[:1]}


def _list_options(catalogue: Catalogue) -> list[_Json]:
    rule, *others = _options(catalogue)
    del rule["schema"]["default"]
    description = "By default balanced, or balanced_due if any job has a due date."
    return [rule | {"description": description}, *others]


def _operation(name: str, summary: str, content: _Json) -> _Json:
    answer = {"description": "OK", "headers": {"X-Request-ID": _REQUEST_ID}, "content": content}
    return {
        "operationId": name,
        "summary": summary,
        "tags": ["dispatcher"],
        "responses": {"200": answer},
    }


def _deciding(operation: _Json, options: list[_Json], schema: _Json, examples: _Json) -> _Json:
    content = {"application/json": {"schema": schema, "examples": examples}}
    refusals = {str(status): _refusal(status) for status in _DECIDING_STATUSES}
    return operation | {
        "parameters": options,
        "requestBody": {"required": True, "content": content},
        "responses": operation["responses"] | refusals,
    }


def _options(catalogue: Catalogue) -> list[_Json]:
    names = {"type": "string", "enum": list(catalogue.rules)}
    options = {
        "rule": ("See /v1/rules.", names | {"default": catalogue.default}),
        "fallback": (
            "The rule that decides if the first fails, lacks a field, is not ready or runs out of "
            "time. The warning fallback_used then says why. The service may have a default.",
            names,
        ),
        "timeout": (
            "The seconds that the rule has for this request, its waiting included. A value above "
            "the service's own timeout counts as that.",
            {"type": "number", "exclusiveMinimum": 0},
        ),
        "faulty_jobs": (
            "With exclude, a job with a bad or missing field goes to excluded as invalid_job, and "
            "the others are ranked.",
            {"type": "string", "enum": list(FAULTY_JOBS), "default": "refuse"},
        ),
    }
    return [
        {"name": name, "in": "query", "description": description, "schema": schema}
        for name, (description, schema) in options.items()
    ]


def _refusal(status: int) -> _Json:
    meanings = [
        f"`{code}`: {kind.meaning}" for code, kind in KINDS.items() if kind.status == status
    ]
    return {
        "description": " ".join(meanings),
        "headers": {"X-Request-ID": _REQUEST_ID},
        "content": _content(Problem, problems.MEDIA_TYPE),
    }


def _schemas() -> _Json:
    answers = BatchAnswer, StationDecision, DispatchLists, BoardLists, RuleList, Health
    models: list[tuple[type[BaseModel], JsonSchemaMode]] = [
        (model, "validation") for model in (Snapshot, LineSnapshot, Batch, *answers)
    ]
    schemas: _Json = models_json_schema(models, ref_template=_SCHEMAS + "{model}")[1]["$defs"]
    schemas["Batch"]["properties"]["snapshots"] = _snapshots()
    return schemas


def _snapshots() -> _Json:
    return {"type": "array", "items": _either_snapshot(), "maxItems": MAX_BATCH}


def _either_snapshot() -> _Json:
    return {"oneOf": [_reference(Snapshot), _reference(LineSnapshot)]}


def _content(model: type[BaseModel], media_type: str = "application/json") -> _Json:
    return {media_type: {"schema": _reference(model)}}


def _reference(model: type[BaseModel]) -> _Json:
    return {"$ref": _SCHEMAS + model.__name__}
