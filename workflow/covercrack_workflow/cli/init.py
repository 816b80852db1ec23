"""`covercrack init`: a commented study to edit."""

import argparse
import json
import shlex
from importlib import resources
from pathlib import Path

from covercrack import InputError

from covercrack_workflow.study.model import is_study_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        nargs="?",
        type=Path,
        default=Path("study.yaml"),
        metavar="STUDY.yaml",
        help="the file to write (default: study.yaml)",
    )


def run(arguments: argparse.Namespace) -> None:
    path: Path = arguments.study
    name = path.stem if is_study_name(path.stem) else "study"
    template = resources.files(__package__).joinpath("study.yaml").read_text(encoding="utf-8")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with open(path, "x", encoding="utf-8") as file:
            file.write(template.replace("name: study", f"name: {json.dumps(name)}", 1))
    except FileExistsError:
        raise InputError(f"{path} exists; name another file: covercrack init OTHER.yaml") from None
    quoted = shlex.quote(str(path))
    print(f"Wrote {path}. Edit it, then:\n  covercrack check {quoted}\n  covercrack run {quoted}")
