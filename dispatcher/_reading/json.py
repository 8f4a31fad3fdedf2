"""JSON as people save and send it: the one reader for files, standard input and request bodies."""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from math import isfinite
from pathlib import Path
from typing import Any, BinaryIO

from dispatcher._errors import MAX_FAULTS, Fault, InputError, Location
from dispatcher._model.faults import NOT_UNICODE
from dispatcher._model.limits import MAX_JSON_BYTES, MAX_JSON_DEPTH
from dispatcher._reading.encodings import is_utf8_by_chance
from dispatcher._text import shortened

TOO_LARGE = f"the document is larger than the limit of {MAX_JSON_BYTES // 2**20} MiB"

_TOO_DEEP = f"is nested deeper than the limit of {MAX_JSON_DEPTH} levels"
_SURROGATE = re.compile("[\ud800-\udfff]")
_HINTS = {
    "'": "JSON takes double quotes, and Windows' cmd passes single ones on",
    "“": "JSON takes straight double quotes",
    "/": "JSON has no comments",
    "#": "JSON has no comments",
    "`": "remove the Markdown fence around it",
    "\xa0": "that is a non-breaking space",
}


class JsonError(InputError):
    """The input is not JSON, or is past what can be parsed."""


class _WithRepeatedKey(dict[str, Any]):
    """Marks an object for ``json_faults``, so that it spoils only its own part of a batch."""

    repeated: str
    pairs: list[tuple[str, Any]]


@contextmanager
def open_input(path: str) -> Iterator[BinaryIO]:
    """The file, or standard input for ``-``."""
    if path == "-":
        yield sys.stdin.buffer
        return
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with file:
        yield file


def read_json(path: str) -> Any:
    """As ``parse_json``, for a file or ``-``."""
    with open_input(path) as file:
        raw = file.read(MAX_JSON_BYTES + 1)
    if len(raw) > MAX_JSON_BYTES:
        raise InputError(TOO_LARGE)
    return parse_json(raw)


def parse_json(raw: bytes, code_page: str | None = None) -> Any:
    """The value in UTF-8, UTF-16 or UTF-32, or else in ``code_page`` if the sender named one.

    The value is not to be trusted until ``json_faults`` finds nothing in it.
    """
    return parse_text(_decoded(raw, code_page))


def parse_text(text: str) -> Any:
    """As ``parse_json``, for text that is already decoded."""
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise JsonError(_syntax_message(error)) from None
    except RecursionError:
        raise JsonError(f"the document {_TOO_DEEP}") from None
    except ValueError:
        raise JsonError("the document holds a number with thousands of digits") from None


def json_faults(value: Any, location: Location = ()) -> list[Fault]:
    """What the parser lets through: a key twice, deep nesting, NaN, half a character.

    ``location`` is the value's place, if it is only a part of its document.
    """
    faults: list[Fault] = []
    if isinstance(value, dict | list):
        _inspect(value, location, faults)
    return faults


def members_of(value: Mapping[str, Any]) -> Iterable[tuple[str, Any]]:
    """An object's keys and values as they were sent, so with a key twice if it was."""
    return value.pairs if isinstance(value, _WithRepeatedKey) else value.items()


def json_text(value: Any, depth: int = 0) -> str:
    """ASCII that parses to the value again, with each fault that ``json_faults`` finds in it."""
    if not isinstance(value, dict | list):
        return json.dumps(value)
    if depth >= MAX_JSON_DEPTH:
        return "[]"  # still too deep, and no deeper than Python can follow
    if isinstance(value, list):
        return f"[{', '.join(json_text(entry, depth + 1) for entry in value)}]"
    pairs = (f"{json.dumps(key)}: {json_text(each, depth + 1)}" for key, each in members_of(value))
    return f"{{{', '.join(pairs)}}}"


def _inspect(
    container: dict[str, Any] | list[Any], location: Location, faults: list[Fault]
) -> None:
    if len(location) >= MAX_JSON_DEPTH:
        faults.append(_fault(location, _TOO_DEEP))
        return
    if isinstance(container, _WithRepeatedKey):
        faults.append(_fault((*location, container.repeated), "is given twice"))
    members: Iterable[tuple[str | int, Any]]
    if isinstance(container, dict):
        members, keys = container.items(), "".join(container)
        if not keys.isascii() and _SURROGATE.search(keys):
            faults.append(_fault(location, f"has a key that {NOT_UNICODE}"))
    else:
        members = enumerate(container)
    for step, member in members:
        kind = type(member)
        if kind is int:
            continue
        if len(faults) >= MAX_FAULTS:
            return
        if kind is str:
            if not member.isascii() and _SURROGATE.search(member):
                faults.append(_fault((*location, step), NOT_UNICODE))
        elif kind is float:
            if not isfinite(member):
                faults.append(_fault((*location, step), "must be a finite number"))
        elif member is not None and kind is not bool:
            _inspect(member, (*location, step), faults)


def _fault(location: Location, problem: str) -> Fault:
    steps = tuple(step if isinstance(step, int) else shortened(step) for step in location)
    names = [step for step in steps if isinstance(step, str)]
    return Fault(steps, f"{names[-1] if names else 'the document'} {problem}")


def _as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    marked = _WithRepeatedKey(members)
    marked.pairs = pairs
    # Up to the first repeat, the keys and the distinct keys run side by side.
    sides = zip(pairs, [*members, None], strict=False)
    marked.repeated = next(key for (key, _), distinct in sides if key != distinct)
    return marked


_DECODER = json.JSONDecoder(object_pairs_hook=_as_object)


def _decoded(raw: bytes, code_page: str | None) -> str:
    encoding = json.detect_encoding(raw)
    try:
        # A file that two tools have each given a byte-order mark has two.
        text = raw.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if code_page is not None:
            return _decoded_as(code_page, raw)
        raise _wrong_encoding(error, encoding) from None
    if code_page is not None and encoding == "utf-8" and is_utf8_by_chance(text, code_page):
        with suppress(UnicodeDecodeError):
            return raw.decode(code_page)
    return text


def _decoded_as(code_page: str, raw: bytes) -> str:
    try:
        return raw.decode(code_page)
    except UnicodeDecodeError as error:
        raise _wrong_encoding(error, code_page) from None


def _wrong_encoding(error: UnicodeDecodeError, encoding: str) -> JsonError:
    before = error.object[: error.start].decode(encoding, "replace")
    line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
    return JsonError(
        f"not {encoding.removesuffix('-sig').upper()} at line {line}, column {column} "
        f"(byte 0x{error.object[error.start]:02X}). Save or send it as UTF-8."
    )


def _syntax_message(error: json.JSONDecodeError) -> str:
    if not error.doc.strip():
        return "the document is empty"
    found = error.doc[error.pos : error.pos + 1]
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    cause = cause[0].lower() + cause[1:]
    if not found:
        cause = "it ends too soon"
    elif found in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        cause = f"a comma must not come before {found}"
    elif found in _HINTS:
        cause += f" ({_HINTS[found]})"
    return f"not valid JSON at line {error.lineno}, column {error.colno}: {cause}"
