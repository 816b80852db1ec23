"""A store as bytes: named members in a folder or a zip, written whole and read only if intact."""

import io
import json
import os
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from glob import escape
from pathlib import Path
from typing import BinaryIO

from covercrack import InputError

from covercrack_workflow.files import disk

# The newest format that can be read. Only a surrogate with stages is written in format 2.
FORMAT_VERSION = 2

# zarr reads a lost chunk as NaN without a word, so every member is listed here with its CRC-32.
_CHECKSUMS = ".checksums"
_ZIP_END = b"PK\x05\x06"
_ZIP_END_BYTES = 22
_ABANDONED_AFTER_SECONDS = 600


class DamagedStoreError(InputError):
    """The store's bytes were read, and they are incomplete or have changed.

    A store that could not be read raises OSError. That says nothing about the store.
    """


class UncheckedCopyError(InputError):
    """xarray has saved the store again, which leaves the checksums behind. That is no damage."""


def write_members(members: Mapping[str, bytes], path: Path) -> None:
    """Write a zip if the name ends in .zip, and otherwise a folder."""
    check_destination(path)
    checksums = {name: zlib.crc32(members[name]) for name in sorted(members)}
    members = {**members, _CHECKSUMS: json.dumps(checksums).encode()}
    with replacing(path) as partial:
        if path.suffix == ".zip":
            with zipfile.ZipFile(partial, "w") as archive:
                for name in sorted(members):
                    archive.writestr(zipfile.ZipInfo(name), members[name], zipfile.ZIP_DEFLATED, 1)
        else:
            for name, content in members.items():
                (partial / name).parent.mkdir(parents=True, exist_ok=True)
                (partial / name).write_bytes(content)


def read_members(path: Path, variables: Collection[str] | None = None) -> dict[str, bytes]:
    """The members of a store, or of some of its variables, checked against their checksums."""

    def wanted(name: str) -> bool:
        return variables is None or "/" not in name or name.partition("/")[0] in variables

    members = _read(path, None if variables is None else wanted)
    try:
        checksums = dict(json.loads(members[_CHECKSUMS]))
    except (KeyError, TypeError, ValueError):
        checksums = {}
    # Before the checksums, which a later format may keep in another way.
    _refuse_newer_format(members, path)
    if _CHECKSUMS not in members and _format_version(members) is not None:
        raise UncheckedCopyError(f"{path} has no checksums, so damage would not be noticed")
    if ".zmetadata" not in checksums:
        raise _damaged(path, "it has no checksums")
    checksums = {name: expected for name, expected in checksums.items() if wanted(name)}
    for name, expected in checksums.items():
        if name not in members or zlib.crc32(members[name]) != expected:
            raise _damaged(path, f"{name} is missing or has changed")
    return {name: members[name] for name in checksums}


def read_unchecked(path: Path) -> dict[str, bytes]:
    """The members of a copy that has no checksums."""
    return _read(path, None)


def looks_whole(path: Path) -> bool:
    """Whether a zip store exists and is not cut short: quick enough to ask of every run."""
    try:
        with open(path, "rb", buffering=0) as file:
            start = file.seek(0, os.SEEK_END) - _ZIP_END_BYTES
            file.seek(max(start, 0))
            return start >= 0 and file.read(len(_ZIP_END)) == _ZIP_END
    except disk.ABSENT:
        return False
    except OSError as error:
        raise disk.about(path, error) from None


def check_destination(path: Path) -> None:
    """Refuse to replace anything but a store."""
    if disk.is_folder(path):
        names = {entry.name for entry in disk.entries(path)}
        is_store = bool(names & {_CHECKSUMS, ".zgroup", "zarr.json"})
        replaceable = path.name not in ("", "..") and (is_store or not names)
    else:
        replaceable = not disk.exists(path) or path.name.endswith(".zarr.zip")
    if not replaceable:
        raise InputError(f"{path} exists and is not a zarr store; choose another name")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch name for a file or folder, which becomes `path` once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = _scratch_name(path)
    try:
        yield partial
        if disk.is_folder(partial):
            _replace_folder(partial, path)
        else:
            with open(partial, "rb+") as file:
                os.fsync(file.fileno())
            partial.replace(path)
    except OSError as error:
        raise disk.about(path, error) from error
    finally:
        remove(partial)
    for left in path.parent.glob(f".{escape(path.name)}.*.partial"):
        with suppress(OSError):
            # Both dates are the disk's, whose clock may differ from this machine's.
            if path.stat().st_mtime - left.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                remove(left)


def write_text(text: str, path: Path) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")


def write_json(content: object, path: Path) -> None:
    write_text(json.dumps(content), path)


def _scratch_name(path: Path) -> Path:
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")


def _replace_folder(partial: Path, path: Path) -> None:
    old = _scratch_name(path)
    with suppress(FileNotFoundError):
        path.rename(old)
    try:
        partial.rename(path)
    except OSError:
        with suppress(OSError):
            old.rename(path)
        raise
    remove(old)


def remove(path: Path) -> None:
    if os.path.isdir(path):
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def _read(path: Path, wanted: Callable[[str], bool] | None) -> dict[str, bytes]:
    if disk.is_folder(path):
        return _read_folder(path, wanted)
    if wanted:
        # Most of a run need not be read. If this fails, the slower way below finds the cause.
        with suppress(Exception), open(path, "rb") as file:
            return _unzip(file, wanted)
    # zipfile reports some faults of the disk as a broken archive, so it gets only the bytes.
    content = disk.content(path)
    if content is None:
        raise InputError(f"{path}: no such store")
    try:
        return _unzip(io.BytesIO(content), wanted)
    except Exception as error:  # zipfile raises many unrelated types on damaged bytes
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise
        raise _damaged(path, str(error)) from None


def _read_folder(path: Path, wanted: Callable[[str], bool] | None) -> dict[str, bytes]:
    if not any(disk.exists(path / name) for name in (_CHECKSUMS, ".zattrs", "zarr.json")):
        return {}
    members, folders = {}, [""]
    while folders:
        folder = folders.pop()
        for entry in disk.entries(path / folder):
            name = folder + entry.name
            if entry.is_dir(follow_symlinks=False):
                folders += [f"{name}/"] * (wanted is None or wanted(f"{name}/"))
            elif entry.is_file() and (content := disk.content(entry.path)) is not None:
                members[name] = content
    return members


def _unzip(file: BinaryIO, wanted: Callable[[str], bool] | None) -> dict[str, bytes]:
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in filter(wanted, archive.namelist())}


def _format_version(members: Mapping[str, bytes]) -> int | None:
    try:
        attributes = json.loads(members.get(".zattrs") or members["zarr.json"])
        return int(attributes.get("attributes", attributes)["format_version"])
    except (AttributeError, KeyError, TypeError, ValueError):
        return None


def _refuse_newer_format(members: Mapping[str, bytes], path: Path) -> None:
    version = _format_version(members)
    if version is not None and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this covercrack reads up to version "
            f"{FORMAT_VERSION}; upgrade covercrack"
        )


def _damaged(path: Path, reason: str) -> DamagedStoreError:
    return DamagedStoreError(
        f"{path} is damaged, or is not a covercrack store ({reason}); delete it and make it again"
    )
