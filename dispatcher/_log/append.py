"""Appending whole lines to a file that other processes append to as well."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def append_lines(path: Path, lines: bytes) -> None:
    """Hand the lines to the operating system, so that they outlive this process.

    The file is opened anew each time, so it can be moved or deleted while the service runs.
    """
    with path.open("a+b", buffering=0) as file, _locked(file.fileno()):
        if os.fstat(file.fileno()).st_size:
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                # A writer was killed, or the disk filled, in mid line. Leave that line to itself.
                lines = b"\n" + lines
        rest = memoryview(lines)
        while rest:
            rest = rest[file.write(rest) :]


if sys.platform == "win32":
    import msvcrt

    # A locked byte cannot be read on Windows, so lock one far past the end of any log.
    _LOCKED_BYTE = 2**40

    @contextmanager
    def _locked(descriptor: int) -> Iterator[None]:
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        while True:
            try:
                # The blocking mode would sleep for a whole second between tries.
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
                break
            except PermissionError:
                time.sleep(0.001)
        try:
            yield
        finally:
            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    @contextmanager
    def _locked(descriptor: int) -> Iterator[None]:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.flock(descriptor, fcntl.LOCK_UN)
