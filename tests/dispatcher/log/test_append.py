import os
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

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


def test_on_windows_it_waits_for_a_byte_past_the_end_and_frees_it(tmp_path, monkeypatch):
    """With a stand-in for msvcrt, which locks from the file's position and raises if it cannot."""
    log, calls = tmp_path / "log", []

    def locking(descriptor, mode, _):
        calls.append((mode, os.lseek(descriptor, 0, os.SEEK_CUR), log.stat().st_size))
        if len(calls) == 1:
            raise PermissionError

    with monkeypatch.context() as patch:
        msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
        patch.setitem(sys.modules, "msvcrt", msvcrt)
        patch.setattr(sys, "platform", "win32")
        on_windows = runpy.run_path(append.__file__)
    on_windows["append_lines"](log, b"one\n")
    assert log.read_bytes() == b"one\n"
    assert calls == [("lock", 2**40, 0), ("lock", 2**40, 0), ("unlock", 2**40, 4)]
