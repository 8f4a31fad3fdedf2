"""The one JSON reader."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher import InputError
from dispatcher._reading.json import json_faults, parse_json, read_json
from dispatcher._reading.snapshots import read_snapshot

SCALARS = st.none() | st.booleans() | st.integers() | st.text() | st.floats(-1e300, 1e300)
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=10
)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@settings(max_examples=40)
@given(VALUES, st.sampled_from(ENCODINGS), st.booleans())
def test_any_document_reads_the_same_in_any_unicode_encoding(value, encoding, escaped):
    parsed = parse_json(json.dumps([value], ensure_ascii=escaped).encode(encoding))
    assert (parsed, json_faults(parsed)) == ([value], [])


@settings(max_examples=40)
@given(st.binary(max_size=40) | VALUES.map(lambda value: json.dumps(value).encode()))
def test_what_is_no_snapshot_is_an_input_error(raw):
    with pytest.raises(InputError):
        read_snapshot(parse_json(raw))


def test_two_byte_order_marks_are_read():
    assert parse_json("\ufeff[1]".encode("utf-8-sig")) == [1]


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (b" \r\n", "the document is empty"),
        (b'{"a": 1,\r\n "b": [1, 2,]}', "a comma must not come before ]"),
        (b'{"a": 1,}', "a comma must not come before }"),
        (b'{"a": [1', "line 1, column 9: it ends too soon"),
        (b'{"a": "b', "line 1, column 7: unterminated string"),
        (b"'{a: 1}'", "double quotes"),
        (b"```json\n{}\n```", "remove the Markdown fence"),
        (b'{\n// note\n"a": 1}', "line 2, column 1: expecting property name"),
        ("{“a”: 1}".encode(), "straight double quotes"),
        ('{\n "ü": "Fräse"}'.encode("cp1252"), "not UTF-8 at line 2, column 3 (byte 0xFC)"),
        ("[1]".encode("utf-16")[:-1], "not UTF-16 at line 1, column 3"),
        (b"[" + b"9" * 5000 + b"]", "thousands of digits"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_gets_its_place_and_its_cause(raw, words):
    with pytest.raises(InputError) as refused:
        parse_json(raw)
    assert words in str(refused.value)


@pytest.mark.parametrize(("keys", "repeated"), [("aa", "a"), ("abcb", "b"), ("abac", "a")])
def test_the_repeated_key_is_named(keys, repeated):
    members = ", ".join(f'"{key}": 0' for key in keys)
    (fault,) = json_faults(parse_json(f"[{{{members}}}]".encode()))
    assert fault.location == (0, repeated)


@pytest.mark.parametrize(("depth", "faults"), [(32, 0), (33, 1)])
def test_nesting_is_limited_to_32(depth, faults):
    assert len(json_faults(parse_json(b"[" * depth + b"]" * depth))) == faults


def test_a_file_has_the_same_limit_as_a_body(tmp_path):
    file = tmp_path / "big.json"
    file.write_bytes(b"[1]".ljust(4 * 2**20))
    assert read_json(str(file)) == [1]
    file.write_bytes(b"[1]".ljust(4 * 2**20 + 1))
    with pytest.raises(InputError, match="limit of 4 MiB"):
        read_json(str(file))
