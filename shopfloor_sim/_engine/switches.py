"""Leaving out the code that a kind of shop does not need, before numba spends time on it.

A switch is a field whose type tells whether it is true: ``state.extras``, ``state.shifts`` and
``state.routes`` are tuples that may be empty, and ``choice.is_mixed`` may be ``None``. In the
source of a function, each such field of an argument is replaced by ``True`` or ``False``. Python
then drops the dead branches.
"""

import ast
from collections.abc import Sequence
from copy import deepcopy
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from numba import types

_SWITCHES = ("extras", "shifts", "routes", "is_mixed")

_Settings = tuple[tuple[tuple[str, str], bool], ...]
"""Whether each switch is on, by argument and field."""


def for_types(function: FunctionType, arguments: Sequence[Any]) -> FunctionType:
    """The function, as it is needed for arguments of these numba types."""
    code = function.__code__
    settings = tuple(
        ((name, field), member != types.none and len(member) > 0)
        for name, argument in zip(code.co_varnames, arguments, strict=False)
        if isinstance(argument, types.BaseNamedTuple)
        for field, member in zip(argument.fields, argument, strict=True)
        if field in _SWITCHES and field in code.co_names and member != types.boolean
    )
    return _with_settings(function, settings) if settings else function


@cache
def source_of(file: Path) -> bytes:
    """Read once, so that what is compiled is what names its cache, even during an upgrade."""
    return file.read_bytes()


@cache
def _functions_in(file: Path) -> dict[str, ast.FunctionDef]:
    nodes = ast.parse(source_of(file)).body
    return {node.name: node for node in nodes if isinstance(node, ast.FunctionDef)}


@cache
def _with_settings(function: FunctionType, settings: _Settings) -> FunctionType:
    file = function.__code__.co_filename
    tree = _Setter(dict(settings)).visit(deepcopy(_functions_in(Path(file))[function.__name__]))
    made = compile(ast.Module([tree], []), file, "exec").co_consts
    code = next(c for c in made if isinstance(c, CodeType) and c.co_name == function.__name__)
    return FunctionType(code, function.__globals__)


class _Setter(ast.NodeTransformer):
    def __init__(self, settings: dict[tuple[str, str], bool]) -> None:
        self._settings = settings

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name):
            is_on = self._settings.get((node.value.id, node.attr))
            return node if is_on is None else ast.copy_location(ast.Constant(is_on), node)
        # In state.routes.stops, the switch is wanted for what it holds.
        return node if isinstance(node.value, ast.Attribute) else self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        is_bool = isinstance(node.func, ast.Name) and node.func.id == "bool"
        return node.args[0] if is_bool and isinstance(node.args[0], ast.Constant) else node
