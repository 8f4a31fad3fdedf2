"""What the OpenAPI description promises, apart from its prose and the way a library spells it."""

import json

from dispatcher._rules.registry import BUILT_IN
from dispatcher._service.app import create_app

_BOUNDS = (
    *("minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum"),
    *("minLength", "maxLength", "minItems", "maxItems"),
)


def promises():
    description = create_app(only=list(BUILT_IN), token="a token").openapi()
    for route, operations in description["paths"].items():
        for method, operation in operations.items():
            yield from _operation(f"{method.upper()} {route}", operation)
    for name, schema in description["components"]["schemas"].items():
        yield from _schema(name, schema)
    for name, scheme in description["components"]["securitySchemes"].items():
        yield f"security {name}: {scheme['type']} {scheme['scheme']}"


def _operation(path, operation):
    yield f"{path} is named {operation['operationId']}"
    parameters = operation.get("parameters", ())
    needs = [name for scheme in operation.get("security", ()) for name in scheme]
    needs += [parameter["name"] for parameter in parameters if parameter.get("required")]
    yield f"{path} requires {', '.join(sorted(needs)) or 'nothing'}"
    for parameter in parameters:
        yield from _schema(f"{path} {parameter['in']} {parameter['name']}", parameter["schema"])
    for status, message in (
        {"body": operation.get("requestBody", {})} | operation["responses"]
    ).items():
        yield from (f"{path} {status} header {name}" for name in message.get("headers", ()))
        for media_type, content in message.get("content", {}).items():
            yield from _schema(f"{path} {status} {media_type}", content["schema"])


def _schema(path, schema):
    """A line for each kind of value that is allowed, so that one more kind is an addition."""
    if schema.get("default") is not None:
        yield f"{path} defaults to {_text(schema['default'])}"
    if choices := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        for choice in choices:
            yield from _schema(path, choice)
    elif "$ref" in schema:
        yield f"{path}: {schema['$ref'].rpartition('/')[2]}"
    elif "const" in schema or "enum" in schema:
        yield from (f"{path}: {_text(value)}" for value in schema.get("enum") or [schema["const"]])
    else:
        bounds = [f"{bound} {_text(schema[bound])}" for bound in _BOUNDS if bound in schema]
        yield f"{path}: {', '.join([schema.get('type', 'anything'), *bounds])}"
        yield from _contents(path, schema)


def _contents(path, schema):
    required, others = sorted(schema.get("required", ())), schema.get("additionalProperties")
    if others is False:  # an input, for which one more required field is a break
        yield f"{path} requires {', '.join(required) or 'nothing'}"
    else:
        yield from (f"{path}.{name} is always there" for name in required)
    if isinstance(others, dict) and others:
        yield from _schema(f"{path}.*", others)
    if "items" in schema:
        yield from _schema(f"{path}[]", schema["items"])
    for name, field in schema.get("properties", {}).items():
        yield from _schema(f"{path}.{name}", field)


def _text(value):
    return f"{value:g}" if type(value) in (int, float) else json.dumps(value)
