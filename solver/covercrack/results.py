"""The Dataset of one run.

Series lie on `time`: the case's output times, or those before an early end and then that end.
Fields lie on (`field_time`, `node`), at the requested times and at the end. They cover the solved
part only: reflect it in x = 0 if the attribute `mirrored` is 1, and in 3D always in z = 0. That
gives one bar's sector of a round section. `symmetry.unfolded` does all this.
`points` (node, axis) holds coordinates, `cells` (cell, corner) the triangles or tetrahedra, and
`steel` (cell) marks the bars. Inside a bar, every field but `displacement` is zero.
"""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from covercrack.case import Case
from covercrack.digest import solver_digest, versions
from covercrack.parameters import FACES

FORMAT_VERSION = 1

# Each table maps a name to its unit and its meaning.
SERIES = {
    "crack_width": ("mm", "opening of the cover over a bar; the largest of all bars"),
    "mass_loss": ("%", "steel lost, of the mass of all bars"),
    "active_fraction": ("1", "part of the steel surface that corrodes"),
    "max_saturation": ("1", "largest part of the pores that rust fills"),
    "bar_chloride": ("% of binder", "largest total chloride content on the steel"),
    "iron_released": ("mol/m", "iron that the Faraday charge has dissolved, per length"),
    "iron_found": ("mol/m", "iron in rust, in its layer and in solution, per length"),
    "corrosion_depth": ("µm", "mean depth of steel lost round the most corroded bar"),
}
FACE_SERIES = {
    "widest_crack": ("mm", "widest single crack on each face, its step out of the face included")
}
EVENTS = {
    "initiation_time": ("days", "the threshold is first reached on a bar; NaN if never"),
    "cracking_time": ("days", "a crack on any face reaches cracking_width; NaN if never"),
    "delamination_time": ("days", "cracks of neighbouring bars join; NaN if never"),
}
FIELDS = {
    "phase_field": ("1", "damage: 0 sound, 1 cracked"),
    "saturation": ("1", "part of the pores that rust fills"),
    "total_chloride": ("% of binder", "free and bound chloride"),
    "free_chloride": ("mol/m³", "free chloride in the pore solution"),
    "bound_chloride": ("mol/m³", "bound chloride, per volume of pore solution"),
    "ferrous": ("mol/m³", "Fe²⁺ in the pore solution"),
    "ferric": ("mol/m³", "Fe³⁺ in the pore solution"),
    "displacement": ("mm", "displacement"),
}
MESH = {
    "points": (("node", "axis"), "mm", "x from the middle, y from the bottom, z from mid-length"),
    "cells": (("cell", "corner"), "1", "nodes of each cell"),
    "steel": (("cell",), "1", "whether the cell is in a bar"),
}


def visible_width(crack_width: ArrayLike, widest_crack: ArrayLike) -> np.ndarray:
    """The width of the widest crack that can be seen on any face.

    This width decides `cracking_time`, `stop_width` and the limit states.

    Parameters
    ----------
    crack_width : array_like
        The opening of the cover over a bar, in mm.
    widest_crack : array_like
        The widest single crack on each face, in mm. The faces lie on one more axis, the last.

    Returns
    -------
    numpy.ndarray
        The largest of these, in mm, with the shape of `crack_width`. NaN stays NaN.

    Examples
    --------
    >>> visible_width([0.0, 0.2], [[0, 0, 0.1, 0.1], [0.15, 0, 0.1, 0.1]]).tolist()
    [0.1, 0.2]
    """
    return np.maximum(crack_width, np.asarray(widest_crack).max(axis=-1))


def _variable(dims: tuple[str, ...], data: Any, unit: str, meaning: str) -> xr.Variable:
    return xr.Variable(dims, data, {"units": unit, "long_name": meaning})


def build_run(
    case: Case,
    *,
    step_times: np.ndarray,
    series: Mapping[str, np.ndarray],
    events: Mapping[str, float],
    status: str,
    detail: str,
    mesh: Mapping[str, np.ndarray],
    field_times: np.ndarray,
    fields: Mapping[str, np.ndarray],
    mirrored: bool,
    work: Mapping[str, float],
) -> xr.Dataset:
    """Put the solver's own steps on the case's output times, and label everything."""
    end = float(step_times[-1])
    times = case.output_times()
    times = np.append(times[times < end], end)

    def resampled(values: np.ndarray) -> np.ndarray:
        return np.apply_along_axis(lambda column: np.interp(times, step_times, column), 0, values)

    data = {name: _variable(("time",), resampled(series[name]), *SERIES[name]) for name in SERIES}
    for name, about in FACE_SERIES.items():
        data[name] = _variable(("time", "face"), resampled(series[name]), *about)
    for name, about in EVENTS.items():
        data[name] = _variable((), events[name], *about)
    data["end_time"] = _variable((), end, "days", "time at which the run ended")
    data["status"] = _variable(
        (), np.array(status, dtype=object), "1", "completed, stopped, clogged or not_converged"
    )
    data["status_detail"] = _variable((), np.array(detail, dtype=object), "1", "why the run ended")
    for name, (dims, *about_mesh) in MESH.items():
        data[name] = _variable(dims, mesh[name], *about_mesh)
    for name, about in FIELDS.items():
        dims = ("field_time", "node", "axis")[: fields[name].ndim]
        data[name] = _variable(dims, fields[name].astype(np.float32), *about)

    coords = {
        "time": _variable(("time",), times, "days", "time since exposure began"),
        "field_time": _variable(("field_time",), field_times, "days", "time of the fields"),
        "face": _variable(("face",), np.array(FACES, dtype=object), "1", "face of the section"),
    }
    attrs = {
        "format_version": FORMAT_VERSION,
        "case": json.dumps(case.resolved()),
        "versions": json.dumps(versions()),
        "solver_digest": solver_digest(),
        "mirrored": int(mirrored),
        "work": json.dumps(dict(work)),  # counts of nodes, steps, iterations and factorisations
    }
    return xr.Dataset(data, coords, attrs)
