"""`covercrack init`: a commented study to edit, which may start from the words on a drawing."""

import argparse
import json
import shlex
from importlib import resources
from pathlib import Path

from covercrack import InputError

from covercrack_workflow.study import priors
from covercrack_workflow.study.drawing import Drawing, study_text
from covercrack_workflow.study.model import is_study_name


def _range(option: str) -> str:
    low, high, _ = priors.RANGES[option]
    return f"{low:g} to {high:g}"


_DRAWING_OPTIONS = {
    "structure": ("KIND", ", ".join(priors.STRUCTURES)),
    "exposure": ("CLASS", f"exposure class: {', '.join(priors.EXPOSURES)}"),
    "concrete": ("CLASS", "strength class, from C12/15 to C90/105"),
    "cement": ("TYPE", ", ".join(priors.CEMENTS)),
    "wb": ("RATIO", f"water/binder ratio, {_range('wb')}"),
    "cover": ("MM", f"nominal cover, {_range('cover')} mm"),
    "bar": ("MM", f"bar diameter, {_range('bar')} mm"),
    "life": ("YEARS", f"design life, {_range('life')} years"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        nargs="?",
        type=Path,
        default=Path("study.yaml"),
        metavar="STUDY.yaml",
        help="the file to write (default: study.yaml)",
    )
    drawing = parser.add_argument_group(
        "a service-life study from a drawing", "Give all of these, or none for a plain study."
    )
    for option, (metavar, meaning) in _DRAWING_OPTIONS.items():
        drawing.add_argument(f"--{option}", metavar=metavar, help=meaning)


def run(arguments: argparse.Namespace) -> None:
    path: Path = arguments.study
    name = path.stem if is_study_name(path.stem) else "study"
    written = {option: getattr(arguments, option) for option in _DRAWING_OPTIONS}
    if any(value is not None for value in written.values()):
        text, advice = study_text(name, Drawing.read(written)), "Check what it assumes"
    else:
        template = resources.files(__package__).joinpath("study.yaml").read_text(encoding="utf-8")
        text, advice = template.replace("name: study", f"name: {json.dumps(name)}", 1), "Edit it"
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with open(path, "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists; name another file: covercrack init OTHER.yaml") from None
    quoted = shlex.quote(str(path))
    print(f"Wrote {path}. {advice}, then:\n  covercrack check {quoted}\n  covercrack run {quoted}")
