"""What a folder holds, with a fault of the machine raised as an error.

`Path.exists`, `glob` and `os.walk` may answer "nothing" when the disk or the network fails. A run
or a store would then count as missing, and be solved again or deleted.
"""

import errno
import os
import stat
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

ABSENT = (FileNotFoundError, NotADirectoryError)


def exists(path: Path) -> bool:
    return _mode(path) != 0


def is_file(path: Path) -> bool:
    return stat.S_ISREG(_mode(path))


def is_folder(path: Path) -> bool:
    return stat.S_ISDIR(_mode(path))


def is_private(path: Path) -> bool:
    """Whether this belongs to another user, who does not let this one read it."""
    try:
        return exists(path) and path.stat().st_uid != os.getuid() and not os.access(path, os.R_OK)
    except PermissionError:  # a link into such a folder
        if path.is_symlink():
            return True
        raise


def content(path: str | Path) -> bytes | None:
    """None if there is no such file."""
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read()
    except ABSENT:
        return None
    except OSError as error:
        raise about(path, error) from None


def about(path: str | Path, error: OSError) -> OSError:
    """The same error with the name of its file, which a failed read or write lacks."""
    return OSError(error.errno, error.strerror or str(error), str(path))


def entries(folder: Path) -> list[os.DirEntry[str]]:
    """In the order of their names. A folder that does not exist has none."""
    try:
        with os.scandir(folder) as found:
            return sorted(found, key=lambda entry: entry.name)
    except ABSENT:
        return []


def matching(folder: Path, pattern: str) -> list[Path]:
    """The paths that `folder.glob(pattern)` gives, in order."""
    paths = [folder]
    for part in pattern.split("/"):
        paths = [p / e.name for p in paths for e in entries(p) if fnmatchcase(e.name, part)]
    return paths


def walk(top: Path, enter: Callable[[Path], bool]) -> Iterator[Path]:
    """The files and folders below `top`. It follows links, and enters each folder once."""
    seen, folders = set(), [top]
    while folders:
        folder = folders.pop()
        if (place := os.path.realpath(folder)) in seen:
            continue
        seen.add(place)
        below = []
        for entry in entries(folder):
            yield (path := folder / entry.name)
            # `enter` comes before a link is followed, since that may be forbidden.
            if (entry.is_symlink() or entry.is_dir()) and enter(path) and is_folder(path):
                below.append(path)
        folders += reversed(below)


def _mode(path: Path) -> int:
    try:
        return os.stat(path).st_mode
    except OSError as error:
        if isinstance(error, ABSENT) or error.errno == errno.ELOOP:  # a link that leads nowhere
            return 0
        raise
