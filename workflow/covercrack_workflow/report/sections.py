"""What a report is made of. All text is plain: the page escapes it."""

from pathlib import Path

from pydantic import BaseModel, ConfigDict

from covercrack_workflow.files.archive import write_text


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Figure(_Part):
    """A PNG file, by its name without the suffix."""

    name: str
    caption: str


class Table(_Part):
    caption: str
    header: list[str]
    rows: list[list[str]]
    folded: bool = False


Block = str | Figure | Table


class Section(_Part):
    """A titled run of blocks. Its `cautions`, and then its `answer`, open the report."""

    title: str
    cautions: list[str] = []
    answer: list[str] = []
    blocks: list[Block] = []

    def write(self, path: Path) -> None:
        write_text(self.model_dump_json(indent=1), path)
