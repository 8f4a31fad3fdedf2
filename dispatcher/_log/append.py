"""Appending whole lines to a file that other processes append to as well."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from pathlib import Path


def append_lines(path: Path, lines: bytes, patience: float = 0) -> None:
    """Hand the lines to the operating system, so that they outlive this process.

    The file is opened anew each time, so it can be moved or deleted while the service runs.
    """
    with open_to_append(path, patience) as file, _locked(file.fileno()):
        if os.fstat(file.fileno()).st_size:
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                # A writer was killed, or the disk filled, in mid line. Leave that line to itself.
                lines = b"\n" + lines
        rest = memoryview(lines)
        while rest:
            rest = rest[file.write(rest) :]


def open_to_append(path: Path, patience: float) -> FileIO:
    """Waits ``patience`` seconds for a file that is refused.

    Windows refuses it for a moment while another program renames, deletes or scans it.
    """
    deadline = time.monotonic() + patience
    while True:
        try:
            return FileIO(path, "a+", opener=_open)
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.005)


if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

    _READ_AND_WRITE = 0xC000_0000
    _SHARE_READING_WRITING_AND_RENAMING = 7
    _OPEN_OR_CREATE = 4

    _create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    _create_file.argtypes = LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE
    _create_file.restype = HANDLE

    def _open(path: str, _: int) -> int:
        """Opened in Python's own way, the file could not be renamed until it is closed."""
        access = _READ_AND_WRITE, _SHARE_READING_WRITING_AND_RENAMING
        handle = _create_file(os.fspath(path), *access, None, _OPEN_OR_CREATE, 0, None)
        if handle == HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        return msvcrt.open_osfhandle(handle, os.O_APPEND | os.O_NOINHERIT)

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

    def _open(path: str, flags: int) -> int:
        return os.open(path, flags, 0o666)

    @contextmanager
    def _locked(descriptor: int) -> Iterator[None]:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.flock(descriptor, fcntl.LOCK_UN)
