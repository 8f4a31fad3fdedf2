"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from dispatcher._errors import InputError
from dispatcher._text import printable


@contextmanager
def replacing(path: str | PathLike[str]) -> Iterator[Path]:
    """A draft to write to, which takes the place of ``path`` only if all goes well."""
    with _explained(path):
        if _is_stream(Path(path)):
            yield Path(path)
            return
        target = Path(path).resolve()
        with _draft_for(target) as draft:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def check_writable(path: str | PathLike[str]) -> None:
    """Fail now, and not after a long run."""
    with _explained(path):
        if _is_stream(Path(path)):
            return
        target = Path(path).resolve()
        with _draft_for(target):
            if target.exists():
                os.close(os.open(target, os.O_WRONLY))  # Excel locks a file that it has open


def _is_stream(path: Path) -> bool:
    """A device or a pipe must be written to, and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _draft_for(target: Path) -> Iterator[Path]:
    if target.is_dir():
        raise OSError("it is a folder")
    if not target.parent.is_dir():
        raise OSError(f"there is no folder {target.parent}")
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        draft.touch(exist_ok=False)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explained(path: str | PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(
            printable(f"Cannot write {path}: {error.strerror or error}.{hint}")
        ) from None
