"""`covercrack init`: a commented study to edit, which may start from the words on a drawing."""

import argparse
import shlex
from pathlib import Path

from covercrack_workflow.drawing.quantities import flag
from covercrack_workflow.drawing.words import NEEDED, OPTIONAL
from covercrack_workflow.drawing.writing import init_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        nargs="?",
        type=Path,
        default=Path("study.yaml"),
        metavar="STUDY.yaml",
        help="the file to write (default: study.yaml)",
    )
    needed = parser.add_argument_group(
        "a service-life study from a drawing", "Give all of these, or none for a plain study."
    )
    optional = parser.add_argument_group("what else you know of the structure")
    for group, options in ((needed, NEEDED), (optional, OPTIONAL)):
        for option, (metavar, meaning) in options.items():
            group.add_argument(flag(option), metavar=metavar, help=meaning.replace("%", "%%"))
    optional.add_argument(
        "--fits",
        type=Path,
        metavar="FITS.csv",
        help="take the diffusivity and the surface content from `covercrack fit`",
    )


def run(arguments: argparse.Namespace) -> None:
    words = {option: getattr(arguments, option) for option in NEEDED | OPTIONAL}
    path = init_study(arguments.study, fits=arguments.fits, **words)
    advice = "Check what it assumes" if arguments.structure else "Edit it"
    quoted = shlex.quote(str(path))
    print(f"Wrote {path}. {advice}, then:\n  covercrack check {quoted}\n  covercrack run {quoted}")
