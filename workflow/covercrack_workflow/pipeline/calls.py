"""A file for each running call, which shows that call to others where locks do not work."""

import atexit
import json
import os
import secrets
import socket
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from covercrack_workflow.cache import CACHE, RESULTS
from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import remove, write_json

_FOLDER = RESULTS / CACHE / "calls"
_SECONDS_BETWEEN_TOUCHES = 1.0
_SILENT_SECONDS = 10.0  # after these, a call in another place counts as killed


class CallFile:
    """This process's file. It is touched again and again, until the process ends."""

    def __init__(self, studies: Collection[str]) -> None:
        self.path = _FOLDER.absolute() / f"{secrets.token_hex(8)}.json"
        process = {"place": _place(), "pid": os.getpid(), "start": _start(os.getpid())}
        write_json(process | {"studies": sorted(studies)}, self.path)
        self._ended = threading.Event()
        threading.Thread(target=self._keep_touching, daemon=True).start()
        atexit.register(self.remove)

    def remove(self) -> None:
        self._ended.set()
        remove(self.path)

    def _keep_touching(self) -> None:
        while not self._ended.wait(_SECONDS_BETWEEN_TOUCHES):
            with suppress(OSError):
                os.utime(self.path)


def running_study(among: Collection[str] | None = None, *, tidy: bool = False) -> str | None:
    """A study that another process is running. `tidy` removes the files of killed calls."""
    for path in disk.matching(_FOLDER, "*.json"):
        try:
            call = json.loads(disk.content(path) or "")
        except ValueError:  # it has just ended
            continue
        studies = [study for study in call["studies"] if among is None or study in among]
        is_here = call["place"] == _place()
        if not studies or (is_here and call["pid"] == os.getpid()):
            continue
        if _start(call["pid"]) == call["start"] if is_here and call["start"] else _is_touched(path):
            return str(studies[0])
        if tidy:
            remove(path)
    return None


def _place() -> str:
    """Equal for processes that see each other. Another user's or container's may be hidden."""
    numbering = ""
    with suppress(FileNotFoundError):
        numbering = os.readlink("/proc/self/ns/pid")
    return f"{socket.gethostname()} {os.getuid()} {numbering}"


def _start(pid: int) -> str | None:
    """When a living process started, which tells it from a later one with its number.

    Only Linux says so.
    """
    with suppress(ProcessLookupError):
        if status := disk.content(Path(f"/proc/{pid}/stat")):
            fields = status.rpartition(b")")[2].decode().split()
            return None if fields[0] == "Z" else fields[19]
    return None


def _is_touched(path: Path) -> bool:
    """Wait for the file's date to change. The date itself says nothing, since clocks differ."""
    dates, deadline = set(), time.monotonic() + _SILENT_SECONDS
    while time.monotonic() < deadline:
        try:
            with open(path, "rb") as file:  # NFS asks its server only when a file is opened
                dates.add(os.fstat(file.fileno()).st_mtime_ns)
        except FileNotFoundError:
            return False
        if len(dates) > 1:
            return True
        time.sleep(_SECONDS_BETWEEN_TOUCHES / 4)
    return False
