import ctypes
import os
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from dispatcher._log import append
from dispatcher._log.append import append_lines


def test_a_torn_line_is_left_to_itself(tmp_path):
    log = tmp_path / "log"
    log.write_bytes(b"whole\nto")
    append_lines(log, b"one\n")
    append_lines(log, b"two\n")
    assert log.read_bytes() == b"whole\nto\none\ntwo\n"


def test_writers_at_once_neither_mix_their_lines_nor_take_each_other_for_torn(tmp_path):
    log = tmp_path / "log"
    lines = [b"%03d" % n * 20_000 + b"\n" for n in range(200)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda line: append_lines(log, line), lines))
    assert sorted(log.read_bytes().splitlines(keepends=True)) == lines


def as_on_windows(monkeypatch, locking=lambda *_: None, opening=lambda _: None):
    """``append_lines``, with stand-ins for Windows. ``opening`` is told how the file is shared."""

    def create_file(path, _access, sharing, *_):
        opening(sharing)
        return os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0))

    kernel = SimpleNamespace(CreateFileW=create_file)
    msvcrt = SimpleNamespace(
        locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock", open_osfhandle=lambda file, _: file
    )
    monkeypatch.setattr(os, "O_NOINHERIT", 0x80, raising=False)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "msvcrt", msvcrt)
        patch.setattr(ctypes, "WinDLL", lambda *_, **__: kernel, raising=False)
        patch.setattr(sys, "platform", "win32")
        return runpy.run_path(append.__file__)["append_lines"]


def test_on_windows_it_waits_for_a_byte_past_the_end_and_frees_it(tmp_path, monkeypatch):
    log, calls = tmp_path / "log", []

    def locking(descriptor, mode, _):
        """msvcrt locks from the file's position, and raises if it cannot."""
        calls.append((mode, os.lseek(descriptor, 0, os.SEEK_CUR), log.stat().st_size))
        if len(calls) == 1:
            raise PermissionError

    as_on_windows(monkeypatch, locking)(log, b"one\n")
    assert log.read_bytes() == b"one\n"
    assert calls == [("lock", 2**40, 0), ("lock", 2**40, 0), ("unlock", 2**40, 4)]


def test_on_windows_it_allows_a_renaming_and_waits_for_one_to_end(tmp_path, monkeypatch):
    log, tries, file_share_delete = tmp_path / "log", [], 4

    def opening(sharing):
        tries.append(sharing & file_share_delete)
        if len(tries) < 4:
            raise PermissionError

    append_on_windows = as_on_windows(monkeypatch, opening=opening)
    with pytest.raises(PermissionError):
        append_on_windows(log, b"impatient\n")
    append_on_windows(log, b"patient\n", 60)
    assert log.read_bytes() == b"patient\n"
    assert tries == [file_share_delete] * 4
