"""The sentences that open a study's report, in a file that the terminal and Python can read."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from covercrack_workflow.files.archive import write_json

FILE_NAME = "answer.json"


@dataclass(frozen=True)
class OpeningWords:
    cautions: list[str]
    answer: list[str]
    stores: dict[str, str]  # the fingerprint of each store that they describe, by its kind

    def write(self, path: Path) -> None:
        write_json(asdict(self), path)

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(**json.loads(path.read_bytes()))


def fingerprints(attributes: Mapping[str, Mapping[Any, Any]]) -> dict[str, str]:
    """Tell one version of a study's sweeps and samples from another, by their attributes."""
    keys = ("study", "design_digest", "status_counts")
    return {
        kind: hashlib.sha256(json.dumps([found.get(key) for key in keys]).encode()).hexdigest()[:16]
        for kind, found in attributes.items()
        if kind in ("sweeps", "samples")
    }
