"""The mark on a function that ``decide`` calls and the simulator compiles from the same source.

``decide`` gives it models and lists, and the engine gives it records and arrays with the same field
names. It may do plain arithmetic and call others of its kind, and it may not allocate.
"""

from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


COMPILABLE: list[Callable[..., Any]] = []


def compilable(function: _Function) -> _Function:
    COMPILABLE.append(function)
    return function
