"""The CSV views of an update. Probabilities and bands have the columns of the prior's files."""

import numpy as np
import pandas as pd

from covercrack_workflow.arrays import bounded
from covercrack_workflow.updating.outlooks import Outlook, Spread, moved, shift
from covercrack_workflow.updating.update import Scope, Update
from covercrack_workflow.uq.curves import QUANTILES

TABLES = ("inputs", "remaining_life", "probabilities", "bands", "structure_probabilities")
_SOURCE = "updated"
_QUANTILE_COLUMNS = [f"q{100 * level:02.0f}" for level in QUANTILES]
_BAND_COLUMNS = ["output", "time", *bounded("mean"), *_QUANTILE_COLUMNS]
_BAND_COLUMNS += ["exact_below", "omitted_runs", "source"]


def tables_of(result: Update, omitted_runs: int) -> dict[str, pd.DataFrame]:
    """By the stem of their file's name. There are none if there is no update."""
    if result.section is None:
        return {}
    named = {"section": result.section, "structure": result.structure}
    scopes = {name: scope for name, scope in named.items() if scope}
    after = result.section.after
    bands = [_band(name, spread, after, omitted_runs) for name, spread in after.bands.items()]
    tables = {
        "inputs": pd.concat([_inputs(name, scope) for name, scope in scopes.items()]),
        "remaining_life": pd.concat([_lives(name, scope) for name, scope in scopes.items()]),
        "probabilities": _probabilities(after, omitted_runs),
        "bands": pd.concat(bands) if bands else pd.DataFrame(columns=_BAND_COLUMNS),
    }
    if result.structure:
        tables["structure_probabilities"] = _probabilities(result.structure.after, omitted_runs)
    return tables


def _probabilities(after: Outlook, omitted_runs: int) -> pd.DataFrame:
    """Runs cannot be counted after an update, so those columns are blank."""
    about = {"omitted_runs": omitted_runs, "source": _SOURCE}
    about |= dict.fromkeys(bounded("counted"), np.nan)
    return pd.concat(
        pd.DataFrame(
            {"event": name, "time": after.question.times, **band.named("probability"), **about}
        )
        for name, band in after.probabilities.items()
    )


def _band(name: str, spread: Spread, after: Outlook, omitted_runs: int) -> pd.DataFrame:
    columns = [name, after.question.times, *spread.mean, *spread.quantiles]
    columns += [spread.exact_below, omitted_runs, _SOURCE]
    return pd.DataFrame(dict(zip(_BAND_COLUMNS, columns, strict=True)))


def _inputs(name: str, scope: Scope) -> pd.DataFrame:
    rows, changed = [], moved(scope.before.inputs, scope.after.inputs)
    for parameter, after in scope.after.inputs.items():
        before = scope.before.inputs[parameter]
        row: dict[str, object] = {"parameter": parameter, "scope": name}
        for prefix, values in (("", after), ("prior_", before)):
            numbers = values.mean(), values.std(), *np.quantile(values, [0.05, 0.5, 0.95])
            keys = ("mean", "sd", "q05", "q50", "q95")
            row |= {prefix + key: number for key, number in zip(keys, numbers, strict=True)}
        rows.append(row | {"shift": shift(before, after)[0], "moved": parameter in changed})
    return pd.DataFrame(rows)


def _lives(name: str, scope: Scope) -> pd.DataFrame:
    rows = []
    for event in scope.after.ends:
        row = {"event": event, "scope": name, "inspection_time": scope.after.question.now}
        for prefix, outlook in (("", scope.after), ("prior_", scope.before)):
            row |= outlook.remaining(event).named(f"{prefix}remaining")
            row[f"{prefix}already_over"] = outlook.over(event)
        rows.append(row | {"effective_sample_size": scope.effective_size})
    return pd.DataFrame(rows)
