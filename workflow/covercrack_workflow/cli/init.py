"""`covercrack init`: a commented study to edit, which may start from the words on a drawing."""

import argparse
import json
import shlex
from importlib import resources
from pathlib import Path

from covercrack import InputError
from covercrack.parameters import to_number
from pydantic import ValidationError

from covercrack_workflow.files.yaml_files import parse_yaml, read_yaml
from covercrack_workflow.study import priors
from covercrack_workflow.study.drawing import Cores, Drawing, study_text
from covercrack_workflow.study.loading import explain
from covercrack_workflow.study.model import Study, is_study_name
from covercrack_workflow.wording import warn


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
    drawing.add_argument(
        "--fits",
        type=Path,
        metavar="FITS.csv",
        help="optional: take the diffusivity and the surface content from `covercrack fit`",
    )


def run(arguments: argparse.Namespace) -> None:
    path: Path = arguments.study
    name = path.stem if is_study_name(path.stem) else "study"
    written = {option: getattr(arguments, option) for option in _DRAWING_OPTIONS}
    if arguments.fits is not None:
        drawing = Drawing.read(written, has_cores=True)
        text = study_text(name, drawing, _read_cores(arguments.fits, drawing))
        _check_with_cores(text, arguments.fits)
        advice = "Check what it assumes"
    elif any(value is not None for value in written.values()):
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


def _read_cores(path: Path, drawing: Drawing) -> Cores:
    # These are slow to import, and only this option needs them.
    from covercrack_workflow.calibration.pooling import pool_saved_fits
    from covercrack_workflow.report.fits import pool_notes

    ageing = priors.CEMENTS[drawing.cement].ageing_exponent.model_copy()
    pool = pool_saved_fits(path, cement_ageing=ageing)
    if pool.lacks_settings:
        depth = _convection_depth_beside(path)
        pool = pool_saved_fits(path, cement_ageing=ageing, convection_depth=depth)
    cores = Cores(path.name, pool.case, pool.uncertain, pool_notes(pool))
    if not cores.has("surface_chloride"):
        warn(
            f"{path} has no surface contents in % of binder, so the study assumes one; "
            "fit the profiles again with --binder"
        )
    return cores


def _convection_depth_beside(path: Path) -> float | None:
    """A table of the first release lacks the depth, but the entries written beside it have it."""
    entries = path.with_name(f"{path.stem}.uncertain.yaml")
    case = read_yaml(entries).get("case") if entries.is_file() else None
    if not isinstance(case, dict):
        warn(
            f"{path} does not say whether its fit had a convection depth, so the study has none; "
            "if it had, set exposure_depth to that depth"
        )
        return None
    return to_number("exposure_depth", case.get("exposure_depth", 0))


def _check_with_cores(text: str, fits: Path) -> None:
    """The cores' values need not fit the drawing, as a convection zone in a thin cover shows."""
    from covercrack_workflow.pipeline.design import expand  # slow to import

    source = f"--fits {fits} does not fit this drawing"
    try:
        study = Study.model_validate(parse_yaml(text, source))
    except ValidationError as error:
        raise InputError(f"{source}: {explain(error)}") from None
    expand(study, "samples", source)
