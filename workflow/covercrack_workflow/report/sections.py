"""What a report is made of. All text is plain: the page escapes it."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from covercrack_workflow.arrays import Verdict
from covercrack_workflow.files.archive import write_text


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Figure(_Part):
    """A PNG file, by its name without the suffix."""

    name: str
    caption: str


class Gallery(_Part):
    """Pictures of sections, side by side over one key."""

    caption: str
    figures: list[Figure]


class Table(_Part):
    caption: str
    header: list[str]
    rows: list[list[str]]
    folded: bool = False


class Explorer(_Part):
    """The sliders and charts, with the `data` that explorer.js reads. A report has at most one."""

    data: dict[str, Any]


class RateSlider(_Part):
    """The slider for the discount rate, with all that rates.js shows. A report has at most one."""

    rates: list[str]
    start: int
    options: list[str]
    parts: list[str]
    cells: list[list[list[str]]]  # [rate, option, part]
    choices: list[str]  # a sentence for each rate


class Choices(Table):
    """The options of a decision. `chosen` is the row to choose, if that is clear."""

    verdicts: list[Verdict]
    chosen: int | None


Block = str | Figure | Gallery | Table | Explorer | RateSlider


class Card(_Part):
    """One limit state against the target. `open` means that the runs cannot tell."""

    event: str
    chance: str
    verdict: Verdict
    facts: list[str] = []


class Headline(_Part):
    """An answer at a glance."""

    caption: str
    cards: list[Card]


class Shares(_Part):
    """Named shares from 0 to 1, which are shown as bars."""

    caption: str
    values: dict[str, float]


class Row(_Part):
    """One line of the terminal's table. `event` is the limit state that its numbers are of."""

    cells: list[str]
    event: str = ""
    notes: list[str] = []


class Brief(_Part):
    """A section's part of the short answer. Rows with no `header` go on from those before.

    `cautions` gives the section's cautions in a few words, each with the limit states that it puts
    in doubt in every section. A row's own `notes` may give them instead.
    """

    header: list[str] = []
    rows: list[Row] = []
    sentences: list[str] = []
    cautions: dict[str, list[str]] = {}


class Section(_Part):
    """A titled run of blocks. All its other parts go to the report's first screen.

    There the `cautions` come first. Then comes the `answer`, which is folded under a `headline`
    that says the same. `confidence` says how sure it is, and `drivers` and `shares` what matters
    most. The update from an inspection `leads`: it comes first, and the other answers are marked as
    from before it. Only a decision, which has `choices`, comes before that. The terminal
    prints only the `brief`.
    """

    title: str
    cautions: list[str] = []
    choices: Choices | None = None
    headline: Headline | None = None
    answer: list[str] = []
    confidence: list[str] = []
    drivers: list[str] = []
    shares: Shares | None = None
    leads: bool = False
    brief: Brief = Brief()
    blocks: list[Block] = []

    @property
    def is_current(self) -> bool:
        """Whether it knows of an inspection, if there is one."""
        return self.leads or self.choices is not None

    def write(self, path: Path) -> None:
        write_text(self.model_dump_json(indent=1), path)
