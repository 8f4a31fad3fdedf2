"""The base of the input models: strict about names, with errors that a person can act on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from dispatcher._errors import Fault, InputError, Location, suggest
from dispatcher._text import shortened

_MOST_FAULTS = 100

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
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "too_short": "must not be empty",
    "too_long": "has more entries than the limit of {max_length:,}",
    "value_error": "{error}",
}
_QUOTES_NO_VALUE = {"missing", "value_error", "too_short", "too_long"}


class Model(BaseModel):
    """A part of a document. An unknown field is refused, since a typo would change a result."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Document(Model):
    """A whole input. Each of its errors names the job or station, the field and the cause."""

    def _contradictions(self) -> Iterable[Fault]:
        """Faults between fields that are each fine alone."""
        return ()

    @model_validator(mode="wrap")
    @classmethod
    def _check(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            document = handler(data)
        except ValidationError as error:
            details = error.errors(include_url=False)[:_MOST_FAULTS]
            faults = [(detail["type"], _reworded(cls, detail)) for detail in details]
        else:
            found = zip(range(_MOST_FAULTS), document._contradictions(), strict=False)
            faults = [("contradiction", fault) for _, fault in found]
            if not faults:
                return document
        errors = [_error(kind, fault, data) for kind, fault in faults]
        raise ValidationError.from_exception_data(cls.__name__, errors)

    @classmethod
    def _read(cls, data: Any) -> Self:
        """As ``model_validate``, but a refusal is an ``InputError``."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError([Fault(item["loc"], item["msg"]) for item in error.errors()]) from None


def _reworded(root: type[BaseModel], detail: ErrorDetails) -> Fault:
    kind, location, value = detail["type"], detail["loc"], detail["input"]
    if kind == "extra_forbidden":
        known = _fields_at(root, location[:-1])
        return Fault(location, f"is not a known field. {suggest(str(location[-1]), known)}")
    if kind not in _WORDING:
        return Fault(location, f"is not valid: {shortened(detail['msg'])}")
    message = _WORDING[kind].format_map(detail.get("ctx", {}))
    if kind not in _QUOTES_NO_VALUE:
        message += f", not {_quoted(value)}"
    return Fault(location, message)


def _quoted(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, str):
        return f'"{shortened(value)}"'
    if isinstance(value, float) or (isinstance(value, int) and value.bit_length() < 100):
        return repr(value)
    kinds = {int: "a number that large", list: "a list", dict: "an object"}
    return kinds.get(type(value), f"a {type(value).__name__}")


def _fields_at(root: type[BaseModel], location: Location) -> list[str]:
    models = [root]
    for step in location:
        if isinstance(step, str):
            fields = [model.model_fields[step] for model in models if step in model.model_fields]
            inner = [model for field in fields for model in _models_in(field.annotation)]
            models = inner or [model for model in models if _has_tag(model, step)]
    return list(dict.fromkeys(name for model in models for name in model.model_fields))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _has_tag(model: type[BaseModel], tag: str) -> bool:
    return any(field.default == tag for field in model.model_fields.values())


def _error(kind: str, fault: Fault, data: Any) -> InitErrorDetails:
    """Follow the fault's location through the data, to name the job or station that it is in."""
    location: list[str | int] = []
    owner = ""
    for depth, step in enumerate(fault.location, start=1):
        inner = _member(data, step)
        # pydantic also names the member of a union that it tried, which is no place in the data.
        if not isinstance(data, Mapping | list | tuple | BaseModel):
            break
        if inner is None and depth < len(fault.location):
            continue
        if inner is None and _member(data, "distribution") == step:
            break
        location.append(step if isinstance(step, int) else shortened(step))
        data = inner
        if isinstance(step, int):
            owner = _label(data) or owner
    names = [step for step in location if isinstance(step, str)]
    subject = names[-1] if names else "the document"
    if location and isinstance(location[-1], int):
        subject = f"entry {location[-1] + 1} of {subject}"
    message = f"{owner}{subject} {fault.message}"
    error = PydanticCustomError(kind, "{message}", {"message": message})
    return InitErrorDetails(type=error, loc=tuple(location), input=data)


def _member(data: Any, step: str | int) -> Any:
    if isinstance(data, Mapping):
        return data.get(step)
    if isinstance(step, int):
        return data[step] if isinstance(data, Sequence) and step < len(data) else None
    return getattr(data, step, None) if isinstance(data, BaseModel) else None


def _label(entry: Any) -> str:
    for field, noun in (("id", "job "), ("name", "")):
        value = _member(entry, field)
        if isinstance(value, str | int) and not isinstance(value, bool):
            return f"{noun}{_quoted(value)}: "
    return ""
