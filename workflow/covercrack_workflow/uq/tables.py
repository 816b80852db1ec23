"""The CSV views of sensitivity.zarr."""

import numpy as np
import pandas as pd
import xarray as xr

from covercrack_workflow.uq.statistics import BOUNDS

_SOBOL = [kind + bound for kind in ("S1", "ST") for bound in BOUNDS]
_MORRIS = [*(f"mu_star{bound}" for bound in BOUNDS), "sigma"]


def tables_of(found: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables that this analysis has, by the stem of their file's name."""
    extra = _MORRIS if "mu_star" in found else []
    tables = {"sensitivity": _indices(found, ["parameter"], [*_SOBOL, *extra])}
    if "S2" in found:
        pairs = _indices(found, ["parameter", "partner"], [f"S2{bound}" for bound in BOUNDS])
        order = {name: index for index, name in enumerate(found["parameter"].values)}
        tables["interactions"] = pairs[pairs.parameter.map(order) < pairs.partner.map(order)]
    if "probability" in found:
        chances = found[[f"probability{bound}" for bound in BOUNDS]]
        tables["probabilities"] = _long(chances, ["event", "curve_time"])
        spread = found[[f"mean{bound}" for bound in BOUNDS]]
        for level in found["level"].values:
            spread[f"q{100 * level:02.0f}"] = found["quantiles"].sel(level=level, drop=True)
        spread["exact_below"] = found["exact_below"]
        tables["bands"] = _long(spread, ["series", "curve_time"])
    omitted = found.attrs["omitted_runs"]
    return {name: table.assign(omitted_runs=omitted) for name, table in tables.items()}


def _long(dataset: xr.Dataset, dims: list[str]) -> pd.DataFrame:
    frame = dataset.reset_coords(drop=True).to_dataframe(dims).reset_index()
    return frame.rename(columns={"curve_time": "time", "series": "output"})


def _indices(found: xr.Dataset, dims: list[str], columns: list[str]) -> pd.DataFrame:
    """Each row is one output, time and parameter. The summary over time follows, with no time."""
    about = ["state", "q2", "capped_at"]
    frame = _long(found[[*about, *(c for c in columns if c in found)]], ["output", "time", *dims])
    frames = [frame[frame["state"] != ""].replace({"capped_at": {np.inf: np.nan}})]
    if "state_over_time" in found:
        names = {"_over_time".join((c[:2], c[2:])): c for c in columns}
        names["state_over_time"] = "state"
        summary = _long(found[list(names)], ["series", *dims]).rename(columns=names)
        frames.append(summary.assign(output=summary["output"] + "_over_time"))
    return pd.concat(frames).reindex(columns=["output", "time", *dims, *columns, *about])
