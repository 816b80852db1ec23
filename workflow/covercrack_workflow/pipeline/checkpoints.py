"""The state of a long run, kept in a file so that a killed run can go on."""

import io
import sys
import time
from pathlib import Path

import numpy as np

from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import replacing

INTERVAL_SECONDS = 20.0


class CheckpointFile:
    """A `covercrack.Checkpoint` that writes at most once an interval."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._written = time.monotonic()

    def load(self) -> dict[str, np.ndarray] | None:
        content = disk.content(self.path)
        if content is None:
            return None
        try:
            with np.load(io.BytesIO(content)) as saved:
                state = dict(saved)
        except MemoryError:
            raise
        except Exception as error:  # zipfile and NumPy raise many types on damaged bytes
            print(f"{self.path} is damaged ({error}); starting from time zero", file=sys.stderr)
            return None
        print(f"resuming from {self.path}", file=sys.stderr)
        return state

    def save(self, state: dict[str, np.ndarray]) -> None:
        if time.monotonic() - self._written < INTERVAL_SECONDS:
            return
        with replacing(self.path) as partial, open(partial, "wb") as file:
            np.savez(file, allow_pickle=False, **state)
        self._written = time.monotonic()

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)
