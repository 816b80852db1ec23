"""The CSV views of sensitivity.zarr."""

import numpy as np
import pandas as pd
import xarray as xr

from covercrack_workflow.arrays import bounded
from covercrack_workflow.uq.claims import within_noise

_ABOUT = ["state", "q2", "capped_at"]


def tables_of(found: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables that this analysis has, by the stem of their file's name.

    Programs may count columns, so those of the first release come first, up to `omitted_runs`.
    """
    found = found.assign(omitted_runs=found.attrs["omitted_runs"])
    morris = [*bounded("mu_star"), "sigma"] * ("mu_star" in found)
    first = [*bounded("S1"), *bounded("ST"), *morris, *_ABOUT, "omitted_runs"]
    shapley = bounded("shapley") * ("shapley" in found)
    tables = {"sensitivity": _indices(found, ["parameter"], [*first, *shapley])}
    if "S2" in found:
        pairs = _indices(found, ["parameter", "partner"], [*bounded("S2"), *_ABOUT, "omitted_runs"])
        order = {name: index for index, name in enumerate(found["parameter"].values)}
        tables["interactions"] = pairs[pairs.parameter.map(order) < pairs.partner.map(order)]
    if "probability" in found:
        names = [
            *bounded("probability"),
            "omitted_runs",
            "probability_source",
            *bounded("counted"),
        ]
        tables["probabilities"] = _long(found[names], ["event", "curve_time"])
        spread = found[bounded("mean")]
        for level in found["level"].values:
            spread[f"q{100 * level:02.0f}"] = found["quantiles"].sel(level=level, drop=True)
        spread = spread.assign(found[["exact_below", "omitted_runs", "band_source"]].data_vars)
        tables["bands"] = _long(spread, ["series", "curve_time"])
    return tables


def _long(dataset: xr.Dataset, dims: list[str]) -> pd.DataFrame:
    frame = dataset.reset_coords(drop=True).to_dataframe(dims).reset_index()
    names = {"curve_time": "time", "series": "output"}
    return frame.rename(
        columns=names | dict.fromkeys(("probability_source", "band_source"), "source")
    )


def _indices(found: xr.Dataset, dims: list[str], columns: list[str]) -> pd.DataFrame:
    """Each row is one output, time and parameter. The summary over time follows, with no time."""
    frame = _long(found[[name for name in columns if name in found]], ["output", "time", *dims])
    frames = [frame[frame["state"] != ""].replace({"capped_at": {np.inf: np.nan}})]
    names = {str(n): str(n).replace("_over_time", "") for n in found if "_over_time" in str(n)}
    if names := {name: column for name, column in names.items() if column in columns}:
        summary = _long(found[[*names, "omitted_runs"]], ["series", *dims]).rename(columns=names)
        frames.append(summary.assign(output=summary["output"] + "_over_time"))
    table = pd.concat(frames, ignore_index=True).reindex(
        columns=["output", "time", *dims, *columns]
    )
    kind = next(k for k in ("S2", "shapley", "mu_star", "ST") if k in columns)
    return table.assign(within_noise=within_noise(table, kind).where(table[kind].notna()))
