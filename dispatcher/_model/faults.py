"""pydantic's errors, reworded to name the job or station, the field and the cause."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from types import NoneType
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from dispatcher._errors import Fault, Location
from dispatcher._text import shortened, suggest

NOT_UNICODE = "is not valid Unicode: it holds a lone surrogate"

_WORDING = {
    "missing": "is required",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "list_type": "must be a list",
    "tuple_type": "must be a list",
    "string_type": "must be text",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "too_short": "must not be empty",
    "too_long": "has more entries than the limit of {max_length:,}",
    "string_unicode": NOT_UNICODE,
    "value_error": "{error}",
}
_QUOTES_NO_VALUE = {"missing", "value_error", "too_short", "too_long", "string_unicode"}
_KEYED_BY_NAME = {"setup_time", "families", "next_stations"}
_NOUNS = {"stations": "station", "products": "product"}


def reworded(root: type[BaseModel], detail: ErrorDetails) -> Fault:
    """One of the errors of ``root``, with a message that can follow the name of the field."""
    kind, location, value = detail["type"], detail["loc"], detail["input"]
    if kind == "invalid_key":
        return Fault(location[:-1], f"has a key that is not text: {quoted(value)}")
    if location[-1:] == ("[key]",):
        inner = reworded(root, {**detail, "loc": ()})
        return Fault(location[:-2], f"has a key that {inner.message}")
    if kind == "float_type" and isinstance(value, int):
        return Fault(location, "is too large")
    if kind == "extra_forbidden":
        known = fields_at(root, location[:-1])
        return Fault(location, not_a_field(str(location[-1]), known))
    if kind not in _WORDING:
        return Fault(location, f"is not valid: {shortened(detail['msg'])}")
    message = _WORDING[kind].format_map(detail.get("ctx", {}))
    if kind not in _QUOTES_NO_VALUE:
        message += f", not {quoted(value)}"
    return Fault(location, message)


def not_a_field(name: str, known: list[str]) -> str:
    """Words to follow the name of an unknown field."""
    return f"is not a known field. {suggest(name, known)}"


def quoted(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, str):
        return f'"{shortened(value)}"'
    if isinstance(value, float) or (isinstance(value, int) and value.bit_length() < 100):
        return repr(value)
    kinds = {int: "a number that large", list: "a list", dict: "an object"}
    return kinds.get(type(value), f"a {type(value).__name__}")


def fields_at(root: type[BaseModel], location: Location) -> list[str]:
    """The fields that ``root`` allows at this place."""
    models = _models_at(root, location)
    return list(dict.fromkeys(name for model in models for name in model.model_fields))


def _takes_null(root: type[BaseModel], location: Location) -> bool:
    models, name = _models_at(root, location[:-1]), str(location[-1])
    if name == "processing_times" or "route" in location[:-1]:
        return False  # null only if another field is given
    fields = [model.model_fields[name] for model in models if name in model.model_fields]
    return any(
        not field.is_required() or NoneType in get_args(field.annotation) for field in fields
    )


def _models_at(root: type[BaseModel], location: Location) -> list[type[BaseModel]]:
    models = [root]
    for before, step in zip((None, *location), location, strict=False):
        if isinstance(step, str) and before not in _KEYED_BY_NAME:
            fields = [model.model_fields[step] for model in models if step in model.model_fields]
            inner = [model for field in fields for model in _models_in(field.annotation)]
            models = inner or [model for model in models if _has_tag(model, step)]
    return models


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _has_tag(model: type[BaseModel], tag: str) -> bool:
    return any(field.default == tag for field in model.model_fields.values())


def located_error(
    kind: str, fault: Fault, data: Any, root: type[BaseModel] | None
) -> InitErrorDetails:
    """What ``located`` finds, as an error of pydantic's."""
    fault, value = located(fault, data, root)
    error = PydanticCustomError(kind, "{message}", {"message": fault.message})
    return InitErrorDetails(type=error, loc=fault.location, input=value)


def located(fault: Fault, data: Any, root: type[BaseModel] | None) -> tuple[Fault, Any]:
    """Follow the fault's location through the data, to name the job or station that it is in.

    The value there comes second. ``root`` is the data's model, if its format has a null to advise.
    """
    location: list[str | int] = []
    owner = ""
    for depth, step in enumerate(fault.location, start=1):
        inner = member(data, step)
        # pydantic also names the member of a union that it tried, which is no place in the data.
        if not isinstance(data, Mapping | BaseModel if isinstance(step, str) else Collection):
            break
        if inner is None and depth < len(fault.location):
            continue
        if inner is None and step in (member(data, "distribution"), "table"):
            break
        data = inner
        if isinstance(step, int):
            owner = _owner(owner, location[-1] if location else "", step, data)
        elif step == "job" and not location:
            owner = _label(data, "job")
        location.append(step if isinstance(step, int) else shortened(step))
    message = f"{owner}{_subject(location)} {fault.message}"
    # Some ERPs write false or "" for an empty field.
    is_blank = data is False or (isinstance(data, str) and not data)
    if is_blank and root and location and _takes_null(root, tuple(location)):
        message += " (for no value, send null)"
    return Fault(tuple(location), message), data


def _subject(location: list[str | int]) -> str:
    names = [step for step in location if isinstance(step, str)]
    if not names:
        return "the document"
    if location[-2:-1] == ["route"]:
        return "it"
    if isinstance(location[-1], int):
        return f"entry {location[-1] + 1} of {names[-1]}"
    # The name of a family or a station alone would not say which field is meant.
    tables = [place for place, name in enumerate(names) if name in _KEYED_BY_NAME]
    return ".".join(names[tables[0] if tables else -1 :])


def member(data: Any, step: str | int) -> Any:
    """The field or entry of data that has not been checked yet, or ``None``."""
    if isinstance(data, dict | Mapping):
        return data.get(step)
    if isinstance(step, int):
        return data[step] if isinstance(data, Sequence) and step < len(data) else None
    return getattr(data, step, None) if isinstance(data, BaseModel) else None


def _owner(outer: str, field: str | int, place: int, entry: Any) -> str:
    """Who this entry of a list is, or else the ``outer`` one that the list belongs to."""
    if field == "route":
        return f"{outer.removesuffix(': ')}, step {place + 1}: ".removeprefix(", ")
    return _label(entry, _NOUNS.get(str(field), "job")) or outer


def _label(entry: Any, noun: str) -> str:
    value = member(entry, "id" if noun == "job" else "name")
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        return f"{noun} {quoted(value)}: "
    return ""
