"""Flat arrays of records, each declared as a class with named, typed fields."""

from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cache
from math import prod
from operator import itemgetter
from typing import Annotated, Any, Protocol, Self, TypeVar, cast, get_args, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

_Record = TypeVar("_Record", covariant=True)

Index = Annotated[int, np.uint32]
"""A row of another table. Unsigned, so that compiled code need not allow for negative indices."""

_FORMATS = {int: np.int64, float: np.float64, bool: np.bool_}


class Records(Protocol[_Record]):
    """A numpy record array. A number gives a record, and a field's name gives a column."""

    @overload
    def __getitem__(self, at: int | tuple[int, int], /) -> _Record: ...
    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, rows: slice | NDArray[Any], /) -> Self: ...
    def __setitem__(self, at: Any, value: Any, /) -> None: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[_Record]: ...
    def copy(self) -> Self: ...
    def ravel(self) -> Self: ...


def records(kind: type[_Record], *shape: int, **fields: Any) -> Records[_Record]:
    """A table of ``kind``. A field that is not given has its default in the class, or else 0."""
    blank = _blank(cast(Any, kind))
    array = blank.view(np.uint8).reshape(1, -1).repeat(prod(shape), axis=0).view(blank.dtype)
    array = array.reshape(shape)
    for name, value in fields.items():
        array[name] = value
    return cast(Records[_Record], array)


def unfilled(kind: type[_Record], *shape: int) -> Records[_Record]:
    """A table whose rows are written before they are read. Those never used take no memory."""
    return cast(Records[_Record], np.empty(shape, _blank(cast(Any, kind)).dtype))


def joined(*tables: Records[_Record]) -> Records[_Record]:
    """The tables, one after the other."""
    arrays = cast(tuple[NDArray[Any], ...], tables)
    # Copied as plain bytes, which is many times quicker than field by field.
    whole = np.concatenate([array.view(np.uint8) for array in arrays])
    return cast(Records[_Record], whole.view(arrays[0].dtype))


@cache
def _blank(kind: type) -> NDArray[Any]:
    """One record with its defaults. A field whose type is another such class is a record within.

    numpy does not align such a field, and numba needs that, so it must follow one of 8 bytes.
    """
    fields = get_type_hints(kind, include_extras=True)
    inner = {name: _blank(form) for name, form in fields.items() if not _format(form)}
    formats = [(name, _format(form) or inner[name].dtype) for name, form in fields.items()]
    # numpy's own record class does this too, but takes twenty times as long to read a field.
    record = type(kind.__name__, (np.void,), {name: _field(name) for name in fields})
    blank = np.zeros(1, np.dtype((record, np.dtype(formats, align=True))))
    usual = kind() if is_dataclass(kind) else kind
    for name in fields:
        blank[name] = inner.get(name, getattr(usual, name, 0))
    return blank


def _format(form: Any) -> Any:
    return get_args(form)[1] if get_args(form) else _FORMATS.get(form)


def _field(name: str) -> property:
    return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))
