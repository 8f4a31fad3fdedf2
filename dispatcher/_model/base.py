"""The base of the input models: strict about names, with errors that a person can act on."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from itertools import islice
from typing import Any, ClassVar, NoReturn, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)

from dispatcher._errors import MAX_FAULTS, Fault, InputError, Location
from dispatcher._model.faults import located_error, member, reworded


class Model(BaseModel):
    """A part of a document. An unknown field is refused, since a typo would change a result."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A field that is newer than the pickle gets its default."""
        values = state["__dict__"]
        whole = {
            name: values[name] if name in values else field.get_default(call_default_factory=True)
            for name, field in type(self).model_fields.items()
        }
        super().__setstate__({**state, "__dict__": whole})


class Document(Model):
    """A whole input. Each of its errors names the job or station, the field and the cause."""

    _HAS_NULL: ClassVar[bool] = False
    """Whether it is written in a format that has null, as JSON does and TOML does not."""

    def _contradictions(self) -> Iterable[Fault]:
        """Faults between fields that are each fine alone."""
        return ()

    @classmethod
    def _oversize(cls, data: Any) -> Fault | None:
        """A limit that the raw data is past. Checking all of such data first would be slow."""
        return None

    @classmethod
    def _completed(cls, data: Any) -> Any:
        """The raw data, with any required field that its other fields make needless."""
        return data

    @classmethod
    def _other_kind(cls, data: Any) -> Fault | None:
        """If refused data is another kind of document, the one fault that says so."""
        return None

    @model_validator(mode="wrap")
    @classmethod
    def _check(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if fault := cls._oversize(data):
            cls._refuse([("too_long", fault)], data)
        try:
            document = handler(cls._completed(data))
        except ValidationError as error:
            if fault := cls._other_kind(data):
                cls._refuse([("extra_forbidden", fault)], data)
            details = error.errors(include_url=False)[:MAX_FAULTS]
            cls._refuse([(detail["type"], reworded(cls, detail)) for detail in details], data)
        if faults := list(islice(document._contradictions(), MAX_FAULTS)):
            cls._refuse([("contradiction", fault) for fault in faults], data)
        return document

    @classmethod
    def _refuse(cls, faults: list[tuple[str, Fault]], data: Any) -> NoReturn:
        root = cls if cls._HAS_NULL else None
        errors = [located_error(kind, fault, data, root) for kind, fault in faults]
        raise ValidationError.from_exception_data(cls.__name__, errors) from None

    @classmethod
    def _read(cls, data: Any) -> Self:
        """As ``model_validate``, but a refusal is an ``InputError``."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError([Fault(item["loc"], item["msg"]) for item in error.errors()]) from None


def list_in(data: Any, field: str) -> Sequence[Any]:
    """The list under ``field`` in data that has not been checked yet, or else an empty one."""
    value = member(data, field)
    return value if isinstance(value, list | tuple) else ()


def replaced(data: Any, changes: Mapping[Location, Any]) -> Any:
    """A copy of a model or of plain data, with other values at these places. Nothing is checked."""
    if () in changes:
        return changes[()]
    by_step: dict[Any, dict[Location, Any]] = defaultdict(dict)
    for location, value in changes.items():
        by_step[location[0]][location[1:]] = value
    update = {step: replaced(member(data, step), inner) for step, inner in by_step.items()}
    if isinstance(data, BaseModel):
        return data.model_copy(update=update)
    if isinstance(data, Mapping):
        # copy() keeps the mark of a key that was given twice.
        copied = copy(data) if isinstance(data, dict) else dict(data)
        copied.update(update)
        return copied
    return [update.get(place, entry) for place, entry in enumerate(data)]
