"""Keeps the generated parts of docs/ equal to results/paper."""

import re
from collections.abc import Mapping
from pathlib import Path

from covercrack import InputError
from PIL import Image

from covercrack_workflow.files.archive import replacing, write_text
from covercrack_workflow.paper.catalogue import FIGURES

_PIXELS_ACROSS = 1100


def refresh(files: Mapping[str, Path], docs: Path) -> None:
    """Rewrite what lies between the markers of two pages, and shrink each figure into images/."""
    names = {f"figure_{number}": f"Figure {number}" for number in FIGURES}
    gallery = "\n".join(
        f"### {title}\n\n{_shown(files, name, title)}" for name, title in names.items()
    )
    table = files["validation.md"].read_text(encoding="utf-8")
    pages = {
        docs / "gallery.md": gallery,
        docs / "validation.md": f"{table}\n{_shown(files, 'checks', 'Other checks')}",
    }
    texts = {path: _with_generated(path, content) for path, content in pages.items()}
    for name in (*names, "checks"):
        with Image.open(files[f"{name}.png"]) as image:
            image.thumbnail((_PIXELS_ACROSS, 2 * _PIXELS_ACROSS), Image.Resampling.LANCZOS)
            small = image.convert("RGB")  # a palette would tint the greys
        with replacing(docs / "images" / f"paper_{name}.png") as partial:
            small.save(partial, format="png", optimize=True)
    for path, text in texts.items():
        write_text(text, path)


def _shown(files: Mapping[str, Path], name: str, title: str) -> str:
    caption = files[f"{name}.txt"].read_text(encoding="utf-8")
    return f"![{title}](images/paper_{name}.png)\n\n{caption}"


def _with_generated(path: Path, content: str) -> str:
    if not path.is_file():
        raise InputError(f"{path} does not exist; paper_docs works in a checkout only")
    between = re.compile(r"(<!-- generated[^\n]*-->\n).*(<!-- end -->)", re.DOTALL)
    page = path.read_text(encoding="utf-8")
    text, count = between.subn(lambda found: f"{found[1]}\n{content}\n{found[2]}", page)
    if not count:
        raise InputError(f"{path} has lost its <!-- generated --> and <!-- end --> lines")
    return text
