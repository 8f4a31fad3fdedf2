"""The kinds of value that input models are made of."""

from collections.abc import Callable
from contextlib import suppress
from numbers import Integral
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from dispatcher._model.faults import NOT_UNICODE
from dispatcher._model.limits import MAX_COUNT, MAX_ESTIMATE_ERROR, MAX_PARALLEL_MACHINES, MAX_TIME

_MAX_ID = 10**40


def _not_boolean(value: Any) -> Any:
    if value is True or value is False:
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("must be text")
    if not value:
        raise ValueError("must not be empty")
    if not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            raise ValueError(NOT_UNICODE) from None
    return value


def _job_id(value: Any) -> str | int:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, float) and value.is_integer() and abs(value) <= MAX_COUNT:
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int | Integral):
        raise ValueError("must be text or a whole number")
    if abs(int(value)) >= _MAX_ID:
        raise ValueError("is too long for a number; send it as text")
    return int(value)


def _name(value: Any) -> str:
    """Machines and families often go by a number."""
    return str(_job_id(value))


def _as_share(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        with suppress(ValueError):
            return float(value.strip()[:-1]) / 100
    return value


def _not_percent(error: float) -> float:
    if error > MAX_ESTIMATE_ERROR:
        raise ValueError(
            f"must be at most {MAX_ESTIMATE_ERROR}, not {error:g}. It is a share: 0.3 means 30%"
        )
    return error


def null_means(default: Callable[[], Any], kind: Any) -> BeforeValidator:
    """Read ``null`` in an optional field of type ``kind`` as if the field were absent."""
    return BeforeValidator(
        lambda value: default() if value is None else value, json_schema_input_type=kind | None
    )


_NUMBER = BeforeValidator(_not_boolean)
_TextOrInteger = Annotated[str, Field(min_length=1)] | int

Time = Annotated[float, Field(ge=0, le=MAX_TIME, allow_inf_nan=False), _NUMBER]
PositiveTime = Annotated[float, Field(gt=0, le=MAX_TIME, allow_inf_nan=False), _NUMBER]
SignedTime = Annotated[float, Field(ge=-MAX_TIME, le=MAX_TIME, allow_inf_nan=False), _NUMBER]
# Below this, nearly all of a Weibull distribution's mean lies in draws that no run would meet.
Shape = Annotated[float, Field(ge=0.2, le=MAX_TIME, allow_inf_nan=False), _NUMBER]
Count = Annotated[int, Field(ge=0, le=MAX_COUNT), _NUMBER]
_ERROR_LIMITS = Field(ge=0, allow_inf_nan=False, json_schema_extra={"maximum": MAX_ESTIMATE_ERROR})
EstimateError = Annotated[
    float, _ERROR_LIMITS, _NUMBER, BeforeValidator(_as_share), AfterValidator(_not_percent)
]
JobId = Annotated[str | int, PlainValidator(_job_id, json_schema_input_type=_TextOrInteger)]
Name = Annotated[str, BeforeValidator(_name, json_schema_input_type=_TextOrInteger)]

_Integer = Annotated[int, Field(ge=-MAX_COUNT, le=MAX_COUNT), _NUMBER]
_Machines = Annotated[int, Field(ge=1, le=MAX_PARALLEL_MACHINES), _NUMBER]

TimeOrZero = Annotated[Time, null_means(float, Time)]
SignedTimeOrZero = Annotated[SignedTime, null_means(float, SignedTime)]
Priority = Annotated[_Integer, null_means(int, _Integer)]
MachineCount = Annotated[_Machines, null_means(lambda: 1, _Machines)]
Flag = Annotated[bool, null_means(bool, bool)]
Attributes = Annotated[dict[str, Any], null_means(dict, dict[str, Any])]
