"""Reading a decision log, one line at a time."""

import gzip
import json
import re
import zlib
from collections.abc import Iterator
from io import BufferedReader, TextIOWrapper
from typing import Any, BinaryIO

from pydantic import ValidationError

from dispatcher._errors import Fault, InputError
from dispatcher._log.record import FORMAT_VERSION, LogRecord
from dispatcher._reading.json import parse_text

_LONGEST_LINE = 64 * 2**20
_GZIP_MARK = b"\x1f\x8b"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as "surrogateescape" decodes it


def read_log(file: BinaryIO) -> Iterator[tuple[int, LogRecord | str]]:
    """Each line's number, with its record or why it holds none. Blank lines are passed over."""
    number = 0
    try:
        text = _as_text(file)
        while line := text.readline(_LONGEST_LINE):
            number += 1
            if _is_cut(line):
                while _is_cut(text.readline(_LONGEST_LINE)):
                    pass
                yield number, "it is longer than any record"
            # A power cut can leave zeros, and joining files can leave a byte-order mark.
            elif line := line.strip("\0\ufeff \t\r\n"):
                yield number, _record(line)
    except (OSError, EOFError, UnicodeError, zlib.error) as error:
        yield number + 1, f"the file cannot be read from here on: {error}"


def _is_cut(line: str) -> bool:
    return len(line) == _LONGEST_LINE and not line.endswith("\n")


def _as_text(file: Any) -> TextIOWrapper:
    stream = BufferedReader(file)
    if stream.peek(2).startswith(_GZIP_MARK):
        stream = BufferedReader(gzip.GzipFile(fileobj=stream))
    start = stream.peek(4)[:4]
    encoding = json.detect_encoding(start) if any(start) else "utf-8"
    return TextIOWrapper(stream, encoding, errors="surrogateescape")


def _record(line: str) -> LogRecord | str:
    try:
        data = parse_text(line)
    except InputError:
        return "it is cut short or is not JSON"
    if not line.isascii() and _STRAY_BYTE.search(line):
        return "it is not UTF-8. Save the log as UTF-8"
    if not isinstance(data, dict) or type(data.get("format_version")) is not int:
        return "it is not a record of a decision"
    if data["format_version"] > FORMAT_VERSION:
        return "it is in a later format, so it needs a newer dispatcher"
    try:
        record = LogRecord.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        return f"it is not a whole record: {Fault(first['loc'], first['msg'])}"
    # Validation made a plain copy, which no longer shows a key that was given twice.
    record.snapshot = data["snapshot"]
    return record
