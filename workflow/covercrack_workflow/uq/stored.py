"""A surrogate as plain arrays in surrogate.zarr, so that no pickle is needed to use it.

Format 1 holds only polynomials. Format 2 adds the stages, whose outputs have the link `stages`.
"""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from covercrack import InputError, parameters

from covercrack_workflow.stores import open_store
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.chaos.basis import Basis, basis_for
from covercrack_workflow.uq.chaos.fitting import REPLICATES
from covercrack_workflow.uq.chaos.observations import Scale
from covercrack_workflow.uq.chaos.polynomial import Polynomial
from covercrack_workflow.uq.held_out import DamageCheck
from covercrack_workflow.uq.staged.features import Terms
from covercrack_workflow.uq.staged.model import Stage, StagedModel
from covercrack_workflow.uq.surrogate import Fit, StagedOutput, Surrogate

_STAGES = "stages"
_STAGED_FORMAT = 2


def to_dataset(
    surrogate: Surrogate, uncertain: Sequence[Marginal], attrs: dict[str, Any]
) -> xr.Dataset:
    """The polynomials' terms lie end to end, and `owner` says whose each is.

    `attrs` must hold `min_q2` and, if there are stages, the `study` whose case they describe.
    """
    basis, keys, fits = basis_for(uncertain), list(surrogate.fits), list(surrogate.fits.values())
    plain = {place: fit for place, fit in enumerate(fits) if isinstance(fit, Polynomial)}

    def joined(name: str, *shape: int, kind: type = float) -> np.ndarray:
        parts = [getattr(fit, name) for fit in plain.values()]
        return np.concatenate(parts) if parts else np.empty((0, *shape), kind)

    scales = [plain[place].scale if place in plain else None for place in range(len(fits))]
    owners = [place for place, fit in plain.items() for _ in fit.exponents]
    data: dict[str, Any] = {
        "output": ("surrogate", _texts([key[0] for key in keys])),
        "time": ("surrogate", np.array([key[1] for key in keys]), {"units": "days"}),
        "link": ("surrogate", _texts([scale.link if scale else _STAGES for scale in scales])),
        "unit": ("surrogate", [scale.unit if scale else 1.0 for scale in scales]),
        "ceiling": ("surrogate", [fit.ceiling for fit in fits]),
        "q2": ("surrogate", [fit.q2 for fit in fits]),
        "centre": ("parameter", basis.centre),
        "spread": ("parameter", basis.spread),
        "recurrence": (("parameter", "alpha_beta", "degree"), basis.recurrence),
        "owner": ("term", np.array(owners, dtype=int)),
        "exponents": (("term", "parameter"), joined("exponents", len(uncertain), kind=int)),
        "coefficients": ("term", joined("coefficients")),
        "replicates": (("term", "replicate"), joined("replicates", REPLICATES)),
    }
    if fits:
        data["held_out"] = ("surrogate", "run"), np.vstack([fit.held_out for fit in fits])
    entries = [entry.model_dump(include=set(Marginal.model_fields)) for entry in uncertain]
    attrs = attrs | {
        "uncertain": json.dumps(entries),
        "withheld_curves": json.dumps(surrogate.withheld_curves),
        "withheld_stages": json.dumps(surrogate.withheld_stages),
        "damage_checks": json.dumps({n: vars(c) for n, c in surrogate.damage_checks.items()}),
    }
    if surrogate.stages is not None:
        attrs["format_version"] = _STAGED_FORMAT
        for name in ("ingress", "damage"):
            if stage := getattr(surrogate.stages, name):
                data |= _stage_arrays(name, stage)
    return xr.Dataset(data, {"parameter": _texts([entry.name for entry in uncertain])}, attrs)


def from_dataset(store: xr.Dataset) -> Surrogate:
    """The surrogate of a store of any format."""
    marginals = tuple(Marginal(**entry) for entry in json.loads(store.attrs["uncertain"]))
    basis = Basis(marginals, *(store[name].values for name in ("centre", "spread", "recurrence")))
    stages = None
    if store.attrs.get("format_version", 1) >= _STAGED_FORMAT:
        case = study_of(store).median_case()
        stages = StagedModel(case, marginals, _stage(store, "ingress"), _stage(store, "damage"))
    reasons = ("withheld_curves", "withheld_stages")
    surrogate = Surrogate(stages, **{n: json.loads(store.attrs.get(n, "{}")) for n in reasons})
    for name, check in json.loads(store.attrs.get("damage_checks", "{}")).items():
        surrogate.damage_checks[name] = DamageCheck(**check)
    columns = (store[name].values for name in ("output", "time", "link", "unit", "ceiling", "q2"))
    for place, (output, time, link, unit, ceiling, q2) in enumerate(zip(*columns, strict=True)):
        key, held_out = (str(output), float(time)), store["held_out"].values[place]
        if link == _STAGES:
            assert stages is not None
            surrogate.fits[key] = StagedOutput(stages, *key, float(ceiling), float(q2), held_out)
        else:
            own = store["owner"].values == place
            surrogate.fits[key] = Polynomial(
                basis=basis,
                exponents=store["exponents"].values[own],
                scale=Scale(link, float(unit), float(ceiling)),
                coefficients=store["coefficients"].values[own],
                q2=float(q2),
                held_out=held_out,
                replicates=store["replicates"].values[own],
            )
    return surrogate


def load_surrogate(path: str | Path, output: str, time: float | str | None = None) -> Fit:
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
    object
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
    fits = from_dataset(store).fits
    times = np.array([days for name, days in fits if name == output])
    if not len(times):
        held = ", ".join(dict.fromkeys(name for name, _ in fits)) or "none at all"
        raise InputError(f"{path} has no surrogate of {output}; it has {held}. See the report")
    wanted = times[-1] if time is None else parameters.to_number("duration", time)
    nearest = float(times[np.abs(times - wanted).argmin()])
    if not np.isclose(nearest, wanted, rtol=1e-4):
        raise InputError(
            f"{path} has {output} at {', '.join(f'{t:g}' for t in times)} days, not at "
            f"{wanted:g}; add the time to `analysis: times` and run the study again"
        )
    fit = fits[output, nearest]
    if np.isnan(fit.q2):
        warnings.warn(f"the surrogate of {output} has no Q²: all runs agree on it", stacklevel=2)
    elif fit.q2 < store.attrs["min_q2"]:
        warnings.warn(
            f"the surrogate of {output} predicts poorly: Q² is {fit.q2:.3f}", stacklevel=2
        )
    return fit


def _texts(values: Sequence[str]) -> np.ndarray:
    return np.array(values, dtype=object)


def _stage_arrays(name: str, stage: Stage) -> dict[str, Any]:
    link, term, feature = (f"{name}_{axis}" for axis in ("link", "term", "feature"))
    arrays = {
        "features": (feature, _texts(stage.terms.names)),
        "ranges": (("range", feature), stage.terms.ranges),
        "exponents": ((term, feature), stage.terms.exponents),
        "relevance": (term, stage.terms.relevance),
        "recurrence": (("alpha_beta", "stage_degree"), stage.terms.recurrence),
        "curves": (link, _texts(stage.curves)),
        "levels": (link, stage.levels),
        "coefficients": ((link, term, "fit"), stage.coefficients),
        "scatter": (link, stage.scatter),
    }
    return {f"{name}_{part}": array for part, array in arrays.items()}


def _stage(store: xr.Dataset, name: str) -> Stage | None:
    if f"{name}_coefficients" not in store:
        return None

    def read(*parts: str) -> list[Any]:
        return [store[f"{name}_{part}"].values for part in parts]

    features, curves = map(tuple, read("features", "curves"))
    terms = Terms(features, *read("ranges", "exponents", "relevance", "recurrence"))
    return Stage(terms, curves, *read("levels", "coefficients", "scatter"))
