"""CSV files that open safely in a spreadsheet."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from covercrack_workflow.files.archive import replacing

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_START = re.compile(r"^(?=\s*[-=+@])")


def write_csv(frame: "pd.DataFrame", path: str | Path) -> None:
    """Write `frame` whole or not at all. Text that would run as a formula gets an apostrophe."""
    safe = frame.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(_as_text)
    text = safe.to_csv(index=False, lineterminator="\n")
    with replacing(Path(path)) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def _as_text(value: object) -> object:
    return _FORMULA_START.sub("'", value.replace("\r", "\n")) if isinstance(value, str) else value
