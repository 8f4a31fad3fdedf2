"""Workers on Windows take turns to accept.

There ``accept`` first looks for a client and then waits for it, even on a socket that does not
block. If another process takes the client in between, the event loop stands still until the next
client comes. Requests in hand get no answer meanwhile, and the worker cannot be stopped.
"""

import socket
import sys
from contextlib import AbstractContextManager, nullcontext

if sys.platform == "win32":
    import ctypes
    from ctypes.wintypes import BOOL, DWORD, HANDLE, LPCWSTR, LPVOID

    # Then a worker goes ahead without its turn, so that one that hangs cannot stop the others.
    _PATIENCE_MILLISECONDS = 200

    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateMutexW.argtypes = LPVOID, BOOL, LPCWSTR
    _kernel.CreateMutexW.restype = HANDLE
    _kernel.WaitForSingleObject.argtypes = HANDLE, DWORD
    _kernel.ReleaseMutex.argtypes = (HANDLE,)

    class _Mutex(AbstractContextManager[None]):
        """Unlike a lock of multiprocessing, it is set free when its holder is killed."""

        def __init__(self, name: str) -> None:
            self._handle = _kernel.CreateMutexW(None, False, name)

        def __enter__(self) -> None:
            _kernel.WaitForSingleObject(self._handle, _PATIENCE_MILLISECONDS)

        def __exit__(self, *_: object) -> None:
            _kernel.ReleaseMutex(self._handle)  # which does nothing unless it is ours


def turns_at(port: socket.socket) -> AbstractContextManager[None]:
    """Enter it for each ``accept``."""
    if sys.platform == "win32":
        return _Mutex("dispatcher-accept-{}-{}".format(*port.getsockname()))
    return nullcontext()
