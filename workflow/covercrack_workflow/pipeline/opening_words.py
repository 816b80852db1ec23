"""The sentences that open a study's report, in a file that the terminal and Python can read."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from covercrack_workflow.files.archive import write_json

FILE_NAME = "answer.json"


@dataclass(frozen=True)
class OpeningWords:
    cautions: list[str]
    answer: list[str]
    stores: dict[str, str] | None = None  # only in the files of older releases
    table: list[str] = field(default_factory=list)  # Its lines, whose notes name the cautions.

    def write(self, path: Path) -> None:
        write_json({"cautions": self.cautions, "answer": self.answer, "table": self.table}, path)

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(**json.loads(path.read_bytes()))

    def describe(self, stores: Mapping[str, Mapping[Any, Any]]) -> bool:
        """Whether these words are about the stores with these attributes.

        A call removes the words that it outdates. Older releases left them in the folder, with a
        hash of each store that they were about.
        """
        keys = ("study", "design_digest", "status_counts")
        texts = {kind: json.dumps([attrs.get(k) for k in keys]) for kind, attrs in stores.items()}
        hashes = {kind: hashlib.sha256(t.encode()).hexdigest()[:16] for kind, t in texts.items()}
        return self.stores in (None, hashes)
