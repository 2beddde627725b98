"""Output files that are either whole or absent."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from opfcore.errors import OpfError

FilePath: TypeAlias = str | os.PathLike[str]


@contextmanager
def writing(path: FilePath) -> Iterator[Path]:
    """Yield the path with links followed, and turn an OSError into a clear message."""
    try:
        yield Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (never raises)
    except OSError as error:
        raise OpfError(f"Cannot write '{path}': {error.strerror or error}.") from None


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    if target.is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, "its folder does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".opfcore-{uuid.uuid4().hex[:8]}.tmp")
    try:
        draft.touch(exist_ok=False)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def require_writable(path: FilePath) -> None:
    """Find out before a long solve what would fail after it. Leaves nothing behind."""
    with writing(path) as target, _draft_beside(target):
        pass


def write_atomically(path: FilePath, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once it is whole."""
    with writing(path) as target, _draft_beside(target) as draft:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no earlier file
            shutil.copymode(target, draft)
        draft.replace(target)
