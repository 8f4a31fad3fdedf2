"""Flat arrays of records, each declared as a class with named, typed fields."""

from collections.abc import Iterator
from functools import cache
from operator import itemgetter
from typing import Annotated, Any, Protocol, Self, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

_Record = TypeVar("_Record", covariant=True)

Row = Annotated[int, "unsigned"]
"""A row of another table. Unsigned, so that compiled code need not allow for negative indices."""

_FORMATS = {Row: np.uint32, int: np.int64, float: np.float64, bool: np.bool_}


class Table(Protocol[_Record]):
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


def table(kind: type[_Record], *shape: int, **fields: Any) -> Table[_Record]:
    """A table of ``kind``. A field that is not given has its default in the class, or else 0."""
    dtype, defaults = _layout(cast(Any, kind))
    records = np.zeros(shape, dtype)
    for name, value in (defaults | fields).items():
        records[name] = value
    return cast(Table[_Record], records)


def joined(*tables: Table[_Record]) -> Table[_Record]:
    """The tables, one after the other."""
    arrays = cast(tuple[NDArray[Any], ...], tables)
    # Copied as plain bytes, which is many times quicker than field by field.
    whole = np.concatenate([array.view(np.uint8) for array in arrays])
    return cast(Table[_Record], whole.view(arrays[0].dtype))


@cache
def _layout(kind: type) -> tuple[np.dtype[Any], dict[str, Any]]:
    fields = get_type_hints(kind, include_extras=True)
    formats = np.dtype([(name, _FORMATS[form]) for name, form in fields.items()], align=True)
    defaults = {name: getattr(kind, name) for name in fields if hasattr(kind, name)}
    # numpy's own record class does this too, but takes twenty times as long to read a field.
    record = type(kind.__name__, (np.void,), {name: _field(name) for name in fields})
    return np.dtype((record, formats)), defaults


def _field(name: str) -> property:
    return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))
