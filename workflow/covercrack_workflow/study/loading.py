"""Reads a study file, and explains in one line what is wrong with it."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from covercrack import InputError
from covercrack.parameters import BARRIER, describe
from pydantic import BaseModel, ValidationError

from covercrack_workflow.files.yaml_files import read_yaml
from covercrack_workflow.study.alternatives import Alternative, have_one_past
from covercrack_workflow.study.case_table import with_table
from covercrack_workflow.study.costs import Costs
from covercrack_workflow.study.designs import IN_BLOCKS
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.inspection_table import with_tables
from covercrack_workflow.study.model import NEED_A_QUESTION, Study, as_list
from covercrack_workflow.study.pricing import check_costs

# In `overrides`, this key names the alternative to load in place of the study itself.
ALTERNATIVE = "alternative"


def load_study(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study file. `overrides` are merged into it, mapping by mapping."""
    path, changes = Path(path), dict(overrides or {})
    chosen = changes.pop(ALTERNATIVE, None)
    given = _merged({"name": path.stem} | _without_rounds(read_yaml(path), changes), changes)
    # A key whose lines are all commented out is a key left out.
    given = {key: value for key, value in given.items() if value is not None}
    given, warnings = _with_drawings(given, path)
    study = _checked(given, path, str(path))
    study.loading_warnings.extend(warnings)
    if "length_scale" in study.case:  # `auto` is one number for a study and its alternatives
        given["case"] = given["case"] | {"length_scale": study.case["length_scale"]}
    inputs = [entry.name for entry in study.uncertain]
    targeted = study.sampling.is_targeted
    variants = {
        a.name: _checked(
            a.applied_to(given, inputs, is_targeted=targeted),
            path,
            f"{path}: alternatives: {a.name}",
        )
        for a in study.alternatives
    }
    _check_options(study, variants, path)
    return study if chosen is None else variants[chosen]


def _with_drawings(given: dict[str, Any], path: Path) -> tuple[dict[str, Any], list[str]]:
    """The study with the inputs of each alternative's `drawing` spelled out, and any warnings."""
    entries, warnings = given.get("alternatives"), list[str]()
    if not isinstance(entries, list) or not isinstance(given.get("drawing", {}), Mapping):
        return given, warnings  # If that is a fault, the model names it.
    entries = list(entries)
    for place, entry in enumerate(entries):
        if isinstance(entry, Mapping) and entry.get("drawing"):
            from covercrack_workflow.drawing.changes import with_drawn_inputs  # seldom needed

            _checked(given | {"alternatives": [entry]}, path, str(path))
            try:
                entries[place] = with_drawn_inputs(entry, given, warnings)
            except InputError as error:
                raise InputError(
                    f"{path}: alternatives: {entry['name']}: drawing: {error}"
                ) from None
    return given | {"alternatives": entries}, warnings


def _check_options(study: Study, variants: Mapping[str, Study], path: Path) -> None:
    """These checks need the costs, which a stored study does not have."""
    try:
        if study.alternatives and not (study.service_life or study.costs):
            raise InputError(NEED_A_QUESTION)
        for entry in study.alternatives:
            if not (entry.changed or entry.costs):
                raise InputError(
                    f"alternatives: '{entry.name}' changes nothing; give it `case`, `uncertain`, "
                    "`drawing` or `costs`"
                )
            _check_renewal(study, entry, variants[entry.name])
            try:
                if study.costs:
                    study.costs.changed(entry.costs)
            except ValidationError as error:
                fault = explain(error, Costs)
                raise InputError(f"alternatives: {entry.name}: costs: {fault}") from None
        study.loading_warnings.extend(check_costs(study, variants))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _check_renewal(study: Study, entry: Alternative, variant: Study) -> None:
    """A later `barrier_start` would take away the barrier that the structure has had."""
    if not (study.observations and (changed := entry.changed & {*BARRIER})):
        return
    own, now = study.median_case(), Inspection.of(study).last_day
    if own.barrier_life and not have_one_past(own, variant.median_case(), changed, now):
        raise InputError(
            f"alternatives: {entry.name}: its barrier would replace the one that the structure had "
            "before its last inspection; to lay that again, change only barrier_interval"
        )


def _without_rounds(written: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The file's `runs: auto` gives way to a number, and to a design that has no rounds."""
    own, new = written.get("sampling"), changes.get("sampling")
    if not (isinstance(own, Mapping) and isinstance(new, Mapping)):
        return written
    runs, design = str(new.get("runs", "auto")).lower(), str(new.get("design")).strip().lower()
    if str(own.get("runs")).lower() != "auto" or (runs == "auto" and design not in IN_BLOCKS):
        return written
    kept = own.keys() - {"runs", "precision", "most_runs"}
    return written | {"sampling": {key: own[key] for key in own if key in kept}}


def _checked(given: dict[str, Any], path: Path, source: str) -> Study:
    warnings: list[str] = []
    try:
        if "sweeps" in given:
            given = given | {"sweeps": [with_table(s, path) for s in as_list(given["sweeps"])]}
        if "observations" in given:
            written = with_tables(as_list(given["observations"]), path, warnings)
            given = given | {"observations": written}
        study = Study.model_validate(given)
        study.loading_warnings.extend(warnings)
        if study.service_life is not None:
            study.service_life.check(study.median_case(), study.uncertain)
        Inspection.of(study).check(study)
    except ValidationError as error:
        raise InputError(f"{source}: {explain(error)}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return study


def suggestion(key: object, known: Iterable[str]) -> str:
    """The cure for an unknown key."""
    known = list(known)
    near = get_close_matches(str(key), known, n=1)
    return f"did you mean '{near[0]}'?" if near else f"the keys here are {', '.join(known)}"


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if both else value
    return merged


def explain(error: ValidationError, model: type[BaseModel] = Study) -> str:
    """One line for the first fault. A misspelt key comes first: it causes a missing one."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    place = list(fault["loc"])
    if fault["type"] == "extra_forbidden":
        key = str(place.pop())
        problem = f"unknown key '{key}'; {_cure_for_unknown(key, place, model)}"
    elif fault["type"] == "missing":
        problem = f"'{place.pop()}' is missing; add it"
    elif fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    elif fault["type"] in ("model_type", "dict_type"):
        problem = f"expected `key: value` pairs, not {fault['input']!r}"
    else:
        problem = f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r}"
    words = [f"entry {part + 1}" if isinstance(part, int) else part for part in place]
    return ": ".join([*words, problem])


def _cure_for_unknown(key: str, place: list[int | str], model: Any) -> str:
    for part in place:
        if isinstance(part, str):
            annotation = model.model_fields[part].annotation
            model = next(
                t for t in (annotation, *get_args(annotation)) if hasattr(t, "model_fields")
            )
    if model is Study and key in describe():
        return "a parameter belongs under `case:`, indented"
    return suggestion(key, model.model_fields)
