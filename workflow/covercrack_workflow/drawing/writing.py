"""Write a study file, from a drawing or from the plain template."""

import json
from importlib import resources
from pathlib import Path
from typing import Any

from covercrack import InputError
from pydantic import ValidationError

from covercrack_workflow.drawing.inputs import inputs_of
from covercrack_workflow.drawing.study_file import reading, study_text
from covercrack_workflow.drawing.words import Drawing
from covercrack_workflow.files.yaml_files import parse_yaml
from covercrack_workflow.study.loading import explain
from covercrack_workflow.study.model import Study, is_study_name


def init_study(
    study: str | Path = "study.yaml", *, fits: str | Path | None = None, **drawing: Any
) -> Path:
    """Write a commented study from the words on a drawing, as `covercrack init` does.

    It prints how it read the drawing. Without any words, it writes a plain study to edit.

    Parameters
    ----------
    study : str or Path, optional
        The file to write. It must not exist.
    fits : str or Path, optional
        A table from `covercrack fit`, whose cores give the diffusivity and the surface content.
    **drawing
        The options of `covercrack init`, with `_` for `-`, as in `fly_ash=20`. A value is a number
        or the text on the drawing. Bare lengths are in mm, and the life is in years.

    Returns
    -------
    Path
        The study file, for `run_study`.

    Raises
    ------
    InputError
        If a word cannot be read, no published value supports it, or the file exists.

    Examples
    --------
    >>> path = init_study(
    ...     "pier.yaml", structure="pile", exposure="tidal", concrete="5500 psi", wb=0.37,
    ...     fly_ash=20, cover="3 in", bar="#6", life=75,
    ... )  # doctest: +ELLIPSIS
    The drawing was read as:
    ...
    >>> path.name
    'pier.yaml'
    """
    path = Path(study)
    lines: list[str] = []
    name = path.stem if is_study_name(path.stem) else "study"
    if fits is None and all(value is None for value in drawing.values()):
        template = resources.files(__package__).joinpath("study.yaml").read_text(encoding="utf-8")
        text = template.replace("name: study", f"name: {json.dumps(name)}", 1)
    else:
        text, lines = _from_drawing(name, Drawing.read(drawing, has_cores=fits is not None), fits)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with open(path, "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists; name another file: covercrack init OTHER.yaml") from None
    if lines:
        print("The drawing was read as:", *lines, sep="\n")
    return path


def _from_drawing(name: str, drawing: Drawing, fits: str | Path | None) -> tuple[str, list[str]]:
    inputs = inputs_of(drawing)
    if fits is None:
        return study_text(name, drawing, inputs), reading(drawing, inputs)
    # These are slow to import, and only cores need them.
    from covercrack_workflow.drawing.cores import add_cores
    from covercrack_workflow.pipeline.design import expand

    text = study_text(name, drawing, inputs, add_cores(Path(fits), drawing, inputs))
    # The cores' values need not fit the drawing, as a convection zone in a thin cover shows.
    source = f"--fits {fits} does not fit this drawing"
    try:
        checked = Study.model_validate(parse_yaml(text, source))
    except ValidationError as error:
        raise InputError(f"{source}: {explain(error)}") from None
    expand(checked, "samples", source)
    return text, reading(drawing, inputs)
