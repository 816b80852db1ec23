"""Gathers the series and scalars of a design's runs into one Dataset."""

import json
import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from covercrack import make_case, solver_digest
from covercrack.digest import versions
from covercrack.parameters import FACES, describe
from covercrack.results import EVENTS, FACE_SERIES, SERIES

from covercrack_workflow.cache import CRASHED, run_path
from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import DamagedStoreError
from covercrack_workflow.pipeline.batches import Batch
from covercrack_workflow.pipeline.run_states import RunStates, crash_reason
from covercrack_workflow.pipeline.stored_rows import read_rows
from covercrack_workflow.pipeline.supervisor import solve_batch
from covercrack_workflow.stores import read_arrays

_SCALARS = EVENTS | {"end_time": ("days", "time at which the run ended")}
_TEXTS = {
    "status": ("1", f"completed, stopped, clogged, not_converged or {CRASHED}"),
    "status_detail": ("1", "why the run ended"),
}
_OF_THE_DESIGN: dict[str, tuple[str, type]] = {
    "sweep": ("entry of the study's sweeps, counted from 0", int),
    "stratum": ("part of the targeted design that the run belongs to", object),
    "rank": (
        "share of the sections that the closed form starts sooner; NaN if not as built",
        float,
    ),
    "weight": ("share of the sections as built that the run stands for", float),
}
_READ = ("time", *SERIES, *FACE_SERIES, *_SCALARS, *_TEXTS)


def aggregate(manifest_file: Path) -> xr.Dataset:
    """A row for every run of the design. A crashed run has its reason, and NaN for numbers."""
    manifest = json.loads(manifest_file.read_bytes())
    stored = read_rows(RunStates(manifest["cases"], manifest["times"]).rows, _READ)
    dataset = _empty(manifest)
    arrays = {str(name): variable.values for name, variable in dataset.variables.items()}
    for row, run in enumerate(manifest["run_ids"]):
        found = stored.get(run) or _read(run)
        if found is None and not crash_reason(run):
            _solve_again(run, manifest["cases"][run], manifest_file.parent)
            found = _read(run)
        if found is None:
            reason = crash_reason(run) or "its store could not be read"
            arrays["status"][row], arrays["status_detail"][row] = CRASHED, reason
            print(f"run {run} crashed: {reason}", file=sys.stderr)
        else:
            _fill(arrays, row, found)
    return dataset.assign_attrs(
        study=manifest["study"],
        design_digest=manifest["digest"],
        status_counts=json.dumps(Counter(arrays["status"].tolist())),
        solver_digest=solver_digest(),
        versions=json.dumps(versions()),
    )


def _read(run: str) -> dict[str, np.ndarray] | None:
    path = run_path(run)
    if not disk.exists(path):
        return None
    try:
        return read_arrays(path, _READ)
    except DamagedStoreError:
        print(f"{path} is damaged, so its run is solved again", file=sys.stderr)
        path.unlink(missing_ok=True)
        return None


def _solve_again(run: str, values: dict[str, Any], folder: Path) -> None:
    """Planning only sees that a run is not cut short; damage inside it first shows here."""
    path = folder / f"{run}.json"
    Batch({run: values}, solver_digest(), make_case(values).dimension).write(path)
    try:
        solve_batch(path)
    finally:
        path.unlink(missing_ok=True)


def _fill(arrays: Mapping[str, np.ndarray], row: int, run: Mapping[str, np.ndarray]) -> None:
    # A sum of time steps may fall a rounding error short of the duration.
    reached = arrays["time"] <= run["end_time"] * (1 + 1e-9)
    times = arrays["time"][reached]
    for name in SERIES:
        arrays[name][row, reached] = np.interp(times, run["time"], run[name])
    for name in FACE_SERIES:
        for face in range(len(FACES)):
            arrays[name][row, reached, face] = np.interp(times, run["time"], run[name][:, face])
    for name in (*SERIES, *FACE_SERIES):
        arrays[f"final_{name}"][row] = run[name][-1]
    for name in (*_SCALARS, *_TEXTS):
        arrays[name][row] = run[name].item()


def _empty(manifest: Mapping[str, Any]) -> xr.Dataset:
    sizes = {"run": len(manifest["run_ids"]), "time": len(manifest["times"]), "face": len(FACES)}

    def blank(dims: tuple[str, ...], unit: str, meaning: str, fill: Any = np.nan) -> xr.Variable:
        shape = [sizes[dim] for dim in dims]
        values = np.full(shape, fill, dtype=object if isinstance(fill, str) else float)
        return _variable(dims, values, unit, meaning)

    data = {}
    for group, further in ((SERIES, ()), (FACE_SERIES, ("face",))):
        for name, (unit, meaning) in group.items():
            data[name] = blank(("run", "time", *further), unit, meaning)
            data[f"final_{name}"] = blank(("run", *further), unit, f"{name} at end_time")
    data |= {name: blank(("run",), *about) for name, about in _SCALARS.items()}
    data |= {name: blank(("run",), *about, fill="") for name, about in _TEXTS.items()}
    coords = {
        "run": _variable(("run",), np.arange(sizes["run"]), "1", "row of the design"),
        "time": _variable(("time",), manifest["times"], "days", "time since exposure began"),
        "face": _variable(("face",), np.array(FACES, object), "1", "face of the section"),
        "run_id": _variable(
            ("run",), np.array(manifest["run_ids"], object), "1", "name in the cache"
        ),
    }
    coords |= {name: _input(name, column) for name, column in manifest["columns"].items()}
    return xr.Dataset(data, coords)


def _input(name: str, column: list[Any]) -> xr.Variable:
    if name in _OF_THE_DESIGN:
        meaning, kind = _OF_THE_DESIGN[name]
        return _variable(("run",), np.array(column, dtype=kind), "1", meaning)
    info = describe()[name]
    if info.kind == "list":
        column = [json.dumps(value) for value in column]
    kind = {"number": float, "count": int, "switch": bool}.get(info.kind, object)
    return _variable(("run",), np.array(column, dtype=kind), info.unit or "1", name)


def _variable(dims: tuple[str, ...], values: Any, unit: str, meaning: str) -> xr.Variable:
    return xr.Variable(dims, values, {"units": unit, "long_name": meaning})
