"""A store as bytes: named members in a folder or a zip, written whole and read only if intact."""

import json
import os
import secrets
import shutil
import time
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from glob import escape
from pathlib import Path

from covercrack import InputError

# The newest format that can be read. Only a surrogate with stages is written in format 2.
FORMAT_VERSION = 2

# zarr reads a lost chunk as NaN without a word, so every member is listed here with its CRC-32.
_CHECKSUMS = ".checksums"
_ZIP_END = b"PK\x05\x06"
_ZIP_END_BYTES = 22
_ABANDONED_AFTER_SECONDS = 600


class DamagedStoreError(InputError):
    """The store is incomplete, or has changed since it was written."""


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

    if not path.exists():
        raise InputError(f"{path}: no such store")
    try:
        members = _read_folder(path, wanted) if path.is_dir() else _read_zip(path, wanted)
    except (PermissionError, MemoryError):
        raise
    except Exception as error:  # zipfile raises many unrelated types on damaged bytes
        raise _damaged(path, str(error)) from None
    try:
        checksums = dict(json.loads(members[_CHECKSUMS]))
    except (KeyError, TypeError, ValueError):
        checksums = {}
    # Before the checksums, which a later format may keep in another way.
    _refuse_newer_format(members, path)
    if ".zmetadata" not in checksums:
        raise _damaged(path, "it has no checksums")
    checksums = {name: expected for name, expected in checksums.items() if wanted(name)}
    for name, expected in checksums.items():
        if name not in members or zlib.crc32(members[name]) != expected:
            raise _damaged(path, f"{name} is missing or has changed")
    return {name: members[name] for name in checksums}


def is_unchecked_copy(path: Path) -> bool:
    """Whether this is a store that xarray has saved again, which leaves the checksums behind."""
    if not path.is_dir() or (path / _CHECKSUMS).exists():
        return False
    metadata = _read_folder(path, lambda name: name in (".zattrs", "zarr.json"))
    _refuse_newer_format(metadata, path)
    return _format_version(metadata) is not None


def looks_whole(path: Path) -> bool:
    """Whether a zip store exists and is not cut short: quick enough to ask of every run."""
    try:
        with open(path, "rb", buffering=0) as file:
            file.seek(-_ZIP_END_BYTES, os.SEEK_END)
            return file.read(len(_ZIP_END)) == _ZIP_END
    except OSError:
        return False


def check_destination(path: Path) -> None:
    """Refuse to replace anything but a store."""
    if path.is_dir():
        names = {entry.name for entry in path.iterdir()}
        is_store = bool(names & {_CHECKSUMS, ".zgroup", "zarr.json"})
        replaceable = path.name not in ("", "..") and (is_store or not names)
    else:
        replaceable = not path.exists() or path.name.endswith(".zarr.zip")
    if not replaceable:
        raise InputError(f"{path} exists and is not a zarr store; choose another name")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch name for a file or folder, which becomes `path` once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = _scratch_name(path)
    try:
        yield partial
        if partial.is_dir():
            _replace_folder(partial, path)
        else:
            with open(partial, "rb+") as file:
                os.fsync(file.fileno())
            partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        remove(partial)
    for left in path.parent.glob(f".{escape(path.name)}.*.partial"):
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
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
    partial.rename(path)
    remove(old)


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def _read_folder(path: Path, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    if not any((path / name).exists() for name in (_CHECKSUMS, ".zattrs", "zarr.json")):
        return {}
    names = (file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    return {name: (path / name).read_bytes() for name in names if wanted(name)}


def _read_zip(path: Path, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if wanted(name)}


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
