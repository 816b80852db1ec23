"""The table of fits. It holds all that pooling needs, so a saved table can be pooled again."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from covercrack import Case, InputError
from covercrack.parameters import Chloride
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration.evidence import DiffusivityLimits
from covercrack_workflow.calibration.fits import ProfileFit
from covercrack_workflow.files.tables import read_table

# A row maps each column's name to its text or its number. A blank number is NaN.
Row = dict[str, Any]

_TEXT = ("core", "flag", "content_unit", "model_case")
_REQUIRED = (
    *("core", "age_years", "apparent_diffusivity", "apparent_diffusivity_se", "surface_content"),
    *("surface_content_se", "surface_chloride", "initial_chloride", "flag"),
)
_POOLED = (
    *("pooled_diffusivity", "pooled_diffusivity_low", "pooled_diffusivity_high"),
    *("pooled_surface_chloride", "pooled_surface_chloride_se", "pooled_initial_chloride"),
)
_SETTINGS = ("convection_depth", "ageing_exponent")
_FITTED = ("diffusivity", "apparent_diffusivity", "initial_chloride")
# A diffusivity that was fitted with the model holds only together with these values.
_TRANSPORT_KEYS = (
    "porosity",
    *(key for key in Chloride.model_fields if key not in _FITTED and "crack" not in key),
    *("surface_growth_time", "surface_history"),
)


def table_rows(
    fits: Sequence[ProfileFit],
    evidence: Sequence[DiffusivityLimits],
    convection_depth: float = 0.0,
    ageing_exponent: float | None = None,
    case: Case | None = None,
) -> list[Row]:
    """Return one row for each fit. `case` is that of a fit with the model's transport."""
    exponent = math.nan if ageing_exponent is None else ageing_exponent
    settings: Row = dict(zip(_SETTINGS, (float(convection_depth), exponent), strict=True))
    if case is not None:
        given, defaults = {key: getattr(case, key) for key in _TRANSPORT_KEYS}, Case()
        changed = {key: value for key, value in given.items() if value != getattr(defaults, key)}
        settings["model_case"] = json.dumps(changed)
    rows = [_fitted(f) | _pooled(f, e) | settings for f, e in zip(fits, evidence, strict=True)]
    return [
        {k: float(f"{v:.6g}") if isinstance(v, float) else v for k, v in row.items()}
        for row in rows
    ]


def _fitted(fit: ProfileFit) -> Row:
    profile, to_binder = fit.profile, fit.profile.to_binder or math.nan
    estimates = {
        "apparent_diffusivity": fit.apparent_diffusivity,
        "diffusivity": fit.diffusivity,
        "surface_content": fit.surface,
        "background_content": fit.background,
    }
    row: Row = {"core": profile.core, "age_years": profile.age / DAYS_PER_YEAR}
    for name, estimate in estimates.items():
        if estimate is not None:
            row |= {name: estimate.value, f"{name}_se": estimate.error}
    return row | {
        "content_unit": profile.unit.replace("³", "3"),
        "surface_chloride": fit.surface.value * to_binder,
        "initial_chloride": fit.background.value * to_binder,
        "r2": fit.r2,
        "points": len(fit.used.depth),
        "flag": fit.flag,
    }


def _pooled(fit: ProfileFit, evidence: DiffusivityLimits) -> Row:
    to_binder = fit.profile.to_binder or math.nan
    limits = [
        v if 0 < v < math.inf else math.nan for v in (evidence.best, evidence.low, evidence.high)
    ]
    surface = evidence.surface.scaled(to_binder)
    values = *limits, surface.value, surface.error, evidence.background * to_binder
    return dict(zip(_POOLED, values, strict=True))


def read_rows(path: str | Path) -> list[Row]:
    """Read a table that `fit` saved. It may have been edited in a spreadsheet since."""
    table = read_table(path)
    columns = {column.key: column for column in table.columns}
    needed = _REQUIRED + (_POOLED if columns.keys() & set(_POOLED) else ())
    if missing := [name for name in needed if name not in columns]:
        raise InputError(
            f"{path} has no column {missing[0]!r}, so it is not a table of fits. "
            "`covercrack fit PROFILES --out FITS.csv` writes one."
        )
    values: dict[str, list] = {}
    for name in columns.keys() & {*needed, *_SETTINGS, *_TEXT, "diffusivity"}:
        column = columns[name]
        if name in _TEXT:
            values[name] = column.cells
            continue
        column.cells = ["" if cell == "inf" else cell for cell in column.cells]
        values[name] = column.numbers(blanks=name != "age_years").tolist()
        is_positive = name == "age_years" or name.removesuffix("_low").endswith("diffusivity")
        for row, value in enumerate(values[name]):
            if value < 0 or (value == 0 and is_positive):
                raise column.error(row, f"is {column.cells[row]}, which no fit gives")
    for row, cell in enumerate(values.get("model_case", [])):
        if not _is_json_mapping(cell):
            raise columns["model_case"].error(row, "is not as `covercrack fit` wrote it")
    for name in values.keys() & {*_SETTINGS, "model_case"}:
        if len(set(map(str, values[name]))) > 1:
            raise InputError(f"{path}: fits with different {name} cannot be pooled. Keep one kind.")
    return [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]


def _is_json_mapping(text: str) -> bool:
    try:
        return isinstance(json.loads(text), dict)
    except ValueError:
        return False
