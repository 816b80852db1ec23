"""Surrogates as plain arrays in surrogate.zarr, so that no pickle is needed to use them."""

import json
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from covercrack import InputError, parameters

from covercrack_workflow.stores import open_store
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq.basis import Basis, basis_for
from covercrack_workflow.uq.observations import Scale
from covercrack_workflow.uq.surrogate import Surrogate


def to_dataset(
    surrogates: Mapping[tuple[str, float], Surrogate], uncertain: Sequence[Marginal], min_q2: float
) -> xr.Dataset:
    """All surrogates' terms end to end, with `owner` saying whose each is."""
    basis, fits = basis_for(uncertain), list(surrogates.values())
    data: dict[str, Any] = {
        "output": ("surrogate", np.array([key[0] for key in surrogates], dtype=object)),
        "time": ("surrogate", np.array([key[1] for key in surrogates]), {"units": "days"}),
        "link": ("surrogate", np.array([fit.scale.link for fit in fits], dtype=object)),
        "unit": ("surrogate", [fit.scale.unit for fit in fits]),
        "ceiling": ("surrogate", [fit.scale.ceiling for fit in fits]),
        "q2": ("surrogate", [fit.q2 for fit in fits]),
        "centre": ("parameter", basis.centre),
        "spread": ("parameter", basis.spread),
        "recurrence": (("parameter", "alpha_beta", "degree"), basis.recurrence),
    }
    if fits:
        data |= {
            "owner": ("term", np.repeat(range(len(fits)), [len(fit.exponents) for fit in fits])),
            "exponents": (("term", "parameter"), np.vstack([fit.exponents for fit in fits])),
            "coefficients": ("term", np.concatenate([fit.coefficients for fit in fits])),
            "replicates": (("term", "replicate"), np.vstack([fit.replicates for fit in fits])),
            "held_out": (("surrogate", "run"), np.vstack([fit.held_out for fit in fits])),
        }
    entries = json.dumps(
        [entry.model_dump(include=set(Marginal.model_fields)) for entry in uncertain]
    )
    names = np.array([entry.name for entry in uncertain], dtype=object)
    return xr.Dataset(data, {"parameter": names}, {"uncertain": entries, "min_q2": min_q2})


def load_surrogate(path: str | Path, output: str, time: float | str | None = None) -> Surrogate:
    """Load the surrogate of one output of a study.

    Parameters
    ----------
    path : str or Path
        The study's `surrogate.zarr`.
    output : str
        A series such as `crack_width`, or an event such as `cracking_time`.
    time : float or str, optional
        Days, or text such as "2 year". The default is the last time stored.

    Returns
    -------
    Surrogate
        Its `predict` takes and gives values in their documented units, and `q2` is its
        cross-validated Q². It warns if that is under the study's `min_q2`.

    Examples
    --------
    >>> width = load_surrogate("results/default/surrogate.zarr", "crack_width")
    >>> width.predict({"cover": [7, 8, 9], "threshold": 0.3}).shape
    (3,)
    """
    store = open_store(path)
    if "recurrence" not in store:
        raise InputError(f"{path} holds no surrogates; give a study's surrogate.zarr")
    matching = np.flatnonzero(store["output"].values.astype(object) == output)
    if not len(matching):
        held = ", ".join(dict.fromkeys(store["output"].values)) or "none at all"
        raise InputError(f"{path} has no surrogate of {output}; it has {held}. See the report")
    times = store["time"].values[matching]
    wanted = times[-1] if time is None else parameters.to_number("duration", time)
    nearest = int(np.abs(times - wanted).argmin())
    if not np.isclose(times[nearest], wanted, rtol=1e-4):
        raise InputError(
            f"{path} has {output} at {', '.join(f'{t:g}' for t in times)} days, not at "
            f"{wanted:g}; add the time to `analysis: times` and run the study again"
        )
    index = matching[nearest]
    fit = store.isel(surrogate=index, term=store["owner"].values == index)
    if (q2 := float(fit["q2"])) < store.attrs["min_q2"]:
        warnings.warn(f"the surrogate of {output} predicts poorly: Q² is {q2:.3f}", stacklevel=2)
    marginals = tuple(Marginal(**entry) for entry in json.loads(store.attrs["uncertain"]))
    return Surrogate(
        basis=Basis(marginals, *(fit[name].values for name in ("centre", "spread", "recurrence"))),
        exponents=fit["exponents"].values,
        scale=Scale(fit["link"].item(), float(fit["unit"]), float(fit["ceiling"])),
        coefficients=fit["coefficients"].values,
        q2=q2,
        held_out=fit["held_out"].values,
        replicates=fit["replicates"].values,
    )
