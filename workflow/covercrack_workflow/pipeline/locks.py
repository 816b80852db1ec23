"""Locks that end with their process, so that a kill leaves none behind."""

import errno
import fcntl
import os
import secrets
import zlib
from pathlib import Path
from typing import Self

from covercrack import InputError

from covercrack_workflow.cache import CACHE
from covercrack_workflow.pipeline.calls import running_study

_TAKEN = (errno.EACCES, errno.EAGAIN)
_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
_CLEANING = "cleaning"


def study_lock(study: str) -> str:
    return f"study {study}"


class Locks:
    """Named locks, each one byte of a single file. A process must have only one of these."""

    def __init__(self, results: Path) -> None:
        (results / CACHE).mkdir(parents=True, exist_ok=True)
        self._file = os.open(results / CACHE / "locks", os.O_RDWR | os.O_CREAT, 0o666)

    def acquire(self, name: str, *, wait: bool = False) -> bool:
        return self._apply(fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB), name)

    def release(self, name: str) -> None:
        self._apply(fcntl.LOCK_UN, name)

    def protect_cache(self) -> None:
        """Stop any cleaning, and allow none until this process ends."""
        # A cleaning gives up as soon as it sees the first lock, and so frees the second.
        self.acquire(f"call {secrets.token_hex(8)}")
        self.acquire(_CLEANING, wait=True)
        self.release(_CLEANING)

    def _apply(self, operation: int, name: str) -> bool:
        try:
            fcntl.lockf(self._file, operation, 1, _byte(name))
        except OSError as error:
            if error.errno in _TAKEN:
                return False
            # Some cluster file systems have no locks. Writes are atomic, so a run is at worst
            # solved twice, and calls.py keeps the calls of one study apart.
            if error.errno not in _UNSUPPORTED:
                raise
        return True


class Cleaning(Locks):
    """The right to delete runs, which lasts until another process takes any lock."""

    def __enter__(self) -> Self:
        if not self.acquire(_CLEANING) or self.is_disturbed() or running_study(tidy=True):
            os.close(self._file)
            raise InputError(
                "nothing was deleted, since a study or another cleaning is running in this "
                "folder; call again when it has ended"
            )
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._file)

    def is_disturbed(self) -> bool:
        taken = _is_taken(self._file, start=0, length=0)  # this length reaches every byte
        if taken is None:
            raise InputError(
                "nothing was deleted, since this file system has no locks that would show "
                "a running study; `covercrack clean` lists the files to delete yourself"
            )
        return taken


def is_held(results: Path, name: str) -> bool:
    """Whether another process holds a lock. The caller must hold none: this would release them."""
    try:
        with open(results / CACHE / "locks", "rb", buffering=0) as file:
            return bool(_is_taken(file.fileno(), _byte(name), 1))
    except FileNotFoundError:
        return False


def _is_taken(file: int, start: int, length: int) -> bool | None:
    """Look without locking, which could turn a study away. None if there are no locks here."""
    os.lseek(file, start, os.SEEK_SET)
    try:
        os.lockf(file, os.F_TEST, length)
    except OSError as error:
        if error.errno not in (*_TAKEN, *_UNSUPPORTED):
            raise
        return True if error.errno in _TAKEN else None
    return False


def _byte(name: str) -> int:
    return zlib.crc32(name.encode()) >> 1
