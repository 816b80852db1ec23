"""The parameter reference and the study files' JSON schema, both made from the models.

`python -m covercrack_workflow.reference`, at the top of a checkout, rewrites them.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from covercrack import InputError
from covercrack.parameters import AUTO, FACES, LIFE365, PAPER_MATERIALS, ParameterInfo, describe
from covercrack.strength_classes import STRENGTH_CLASSES, class_values
from covercrack.values import read_value

from covercrack_workflow.study.costs import THE_SAME_FOR_ALL
from covercrack_workflow.study.inspection_table import InspectionTable
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.observables import READINGS, STATES
from covercrack_workflow.study.observations import FILLED_IN

Schema = dict[str, Any]

COMMAND = "./run python -m covercrack_workflow.reference"
PAGE = Path("docs/parameters.md")
SCHEMA = Path("config/study.schema.json")

# Text that starts like a number: `0.8 in`, and `1e-12`, which YAML 1.1 does not take for one.
_QUANTITY = r"^\s*[-+]?\.?\d"

_INTRODUCTION = f"""\
<!-- Generated from the models by `{COMMAND}`. Do not edit. -->

# Parameters

Each name works in a study's `case` and `sweeps`, and in `covercrack solve --set`. Those that take
any number in a range can also be `uncertain`. A bare number is in the unit shown; text such as
`0.8 in` or `3 year` is converted. The defaults together are the base case.

A chloride content may also be written as `0.05 % concrete`, `500 ppm of concrete`, `1.2 kg/m³` or
`2 lb/yd³`. `binder_content` and `concrete_density` then convert it. A value that has no effect on
its case gets a warning.

Tables and sections under Source are those of Korec et al., arXiv 2312.06209. "assumed" marks a
choice of ours. A range is what the solver accepts, not where the model has been validated: see
[validation](validation.md). [Studies](studies.md) describes the rest of a study file.
"""

_EDITORS = f"""\
## Completion in an editor

[`{SCHEMA.name}`](../{SCHEMA.as_posix()}) is a JSON schema of study files. Editors that use
the YAML language server complete and check names with it, given this first line:

```yaml
# yaml-language-server: $schema=path/to/{SCHEMA.as_posix()}
```

The schema knows only the spellings on this page, and cannot check units or how values fit
together. `covercrack check` does.
"""


def generated_files() -> dict[Path, str]:
    """The text of each file, by its path in a checkout."""
    return {PAGE: page(), SCHEMA: json.dumps(study_schema(), indent=1, ensure_ascii=False) + "\n"}


def page() -> str:
    header = ("Name", "Default", "Unit", "Range", "Meaning", "Source")
    parts = [_INTRODUCTION]
    for group, members in groupby(describe().values(), key=lambda info: info.group):
        parts.append(f"## {group}\n\n{_table(header, map(_row, members))}")
    return "\n".join([*parts, f"## Presets\n\n{_presets()}", _EDITORS])


def _row(info: ParameterInfo) -> Sequence[str]:
    if info.kind in ("number", "count"):
        valid = f"{_shown(info.low)} to {_shown(info.high)}" + ", whole" * (info.kind == "count")
    else:
        choices = (True, False) if info.kind == "switch" else info.choices
        valid = ", ".join(map(_shown, choices)) or "a list"
        valid = re.sub(r"(`C12/15`).*(`C90/105`)", r"\1 to \2", valid)
    return f"`{info.name}`", _shown(info.default), _unit(info), valid, info.description, info.source


def _presets() -> str:
    names = list(class_values(STRENGTH_CLASSES[0]))
    classes = (
        [_shown(preset), *(_shown(_rounded(class_values(preset)[name])) for name in names)]
        for preset in STRENGTH_CLASSES
    )
    return "\n".join(
        [
            _columns_of(PAPER_MATERIALS),
            "A [strength class](structures.md#concrete-from-its-class-and-mix) gives these values, "
            "shown rounded:\n",
            _table(["Class", *map(_shown, names)], classes),
            "`ageing_law` selects these defaults:\n",
            _columns_of({"fib": {}, "life365": LIFE365}),
        ]
    )


def _columns_of(choices: dict[str, dict[str, Any]]) -> str:
    """A table with one column for each choice, and one row for each value that they supply."""
    rows = (
        [f"`{name}`", _unit(info), *(_shown(c.get(name, info.default)) for c in choices.values())]
        for name, info in describe().items()
        if any(name in values for values in choices.values())
    )
    return _table(["Name", "Unit", *map(_shown, choices)], rows)


def _rounded(value: object) -> object:
    return float(f"{value:.3g}") if isinstance(value, float) else value


def _unit(info: ParameterInfo) -> str:
    return "" if info.unit == "1" else info.unit


def _shown(value: object) -> str:
    """A value as a study file would have it."""
    match value:
        case None:
            return "unset"
        case bool():
            return f"`{str(value).lower()}`"
        case int() | float():
            return f"{value:.10g}".replace("e-0", "e-")
        case tuple():
            return f"`[{', '.join(map(str, value))}]`"
    return f"`{value}`"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def study_schema() -> Schema:
    """What a user may write. The models describe values after units are converted."""
    schema = Study.model_json_schema()
    parameters, definitions, keys = describe(), schema["$defs"], schema["properties"]
    definitions |= {name: _parameter_schema(info) for name, info in parameters.items()}
    values = {name: {"$ref": f"#/$defs/{name}"} for name in parameters}
    grid = _closed({name: _one_or_many(value) for name, value in values.items()})

    keys["case"] |= _closed(values)
    keys["sweeps"]["items"] = {"anyOf": [grid, {"$ref": "#/$defs/CaseTable"}]}
    del definitions["CaseTable"]["properties"]["columns"]  # filled in from the table
    found = definitions["Observation"]["properties"]
    for key in FILLED_IN:
        del found[key]
    for key in (*READINGS, "value", *STATES):  # `<0.1`, `ja` and `6/80` are text
        found[key]["anyOf"].insert(0, {"type": "string"})
    sheet = InspectionTable.model_json_schema()
    keys["observations"]["items"] = {"anyOf": [keys["observations"]["items"], sheet]}
    del definitions["Uncertain"]["properties"]["converted_from"]  # filled in from the units
    sampling = definitions["Sampling"]["properties"]
    for key in ("shared_with", "shares_damage", "auto"):  # filled in for an alternative, or a round
        del sampling[key]
    definitions["Alternative"]["properties"]["case"] |= _closed(values)
    definitions["Alternative"]["properties"]["uncertain"]["items"] = {"$ref": "#/$defs/Uncertain"}
    own_costs = definitions["Costs"]["properties"].items()
    definitions["Alternative"]["properties"]["costs"] |= _closed(
        {key: dict(value) for key, value in own_costs if key not in THE_SAME_FOR_ALL}
    )
    definitions["Uncertain"]["properties"]["name"]["enum"] = [
        name for name, info in parameters.items() if info.numeric
    ]
    del schema["required"]  # the name defaults to the file's

    for node in _nodes(schema):
        if isinstance(node.get("title"), str):
            del node["title"]
        if node.get("type") in ("number", "integer"):
            node |= {"type": [node["type"], "string"], "pattern": _QUANTITY}
    sampling["runs"]["pattern"] += "|^auto$"
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$comment": f"Generated from the models by `{COMMAND}`. Do not edit.",
        "title": "covercrack study",
        **schema,
    }


def _parameter_schema(info: ParameterInfo) -> Schema:
    schema: Schema
    if info.kind in ("number", "count"):
        kind = "number" if info.numeric else "integer"
        schema = {"type": kind, "minimum": info.low, "maximum": info.high}
        if info.name == "length_scale":
            schema = {"anyOf": [schema, {"const": AUTO}]}
    elif info.kind == "choice":
        schema = {"enum": list(info.choices)}
        if info.name == "preset":
            schema = {"anyOf": [schema, {"type": "string", "pattern": r"\d"}]}
    elif info.kind == "switch":
        schema = {"type": "boolean"}
    elif info.name == "exposed_faces":
        schema = _one_or_many({"enum": list(FACES)})
    elif info.name == "field_times":
        schema = _one_or_many({"type": "number", "minimum": 0})
    elif info.name == "monthly_temperatures":
        schema = {"type": "array", "items": {"type": "number"}, "minItems": 12, "maxItems": 12}
    else:
        pair = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
        schema = {"type": "array", "items": pair}
    if _can_be_unset(info):
        schema = {"anyOf": [schema, {"type": "null"}]}
    unit = f" Unit: {info.unit}." if _unit(info) else ""
    return {"description": info.description + unit, "default": info.default, **schema}


def _can_be_unset(info: ParameterInfo) -> bool:
    try:
        read_value(info.name, None)
    except InputError:
        return False
    return True


def _closed(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _one_or_many(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item}]}


def _nodes(value: object) -> Iterator[Schema]:
    """Every mapping inside a schema."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _nodes(item)


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8")
