"""The sentences that open a study's report, in a file that the terminal and Python can read."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from covercrack_workflow.files.archive import write_json

FILE_NAME = "answer.json"


@dataclass(frozen=True)
class OpeningWords:
    cautions: list[str]
    answer: list[str]

    def write(self, path: Path) -> None:
        write_json(asdict(self), path)

    @classmethod
    def read(cls, path: Path) -> Self:
        stored = json.loads(path.read_bytes())
        return cls(stored["cautions"], stored["answer"])
