"""The results of a study, as Datasets and DataFrames."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from covercrack import InputError

from covercrack_workflow.files import disk
from covercrack_workflow.pipeline.opening_words import FILE_NAME, OpeningWords
from covercrack_workflow.pipeline.outdated import LATEST_STUDY
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.model import Study, study_of
from covercrack_workflow.study.points import kinds
from covercrack_workflow.study.service_life import TABLES as SERVICE_LIFE_TABLES

_OF_INGRESS = ("bar_chloride", "active_fraction", "initiation_time", "end_time")


@dataclass(frozen=True, eq=False, repr=False)
class StudyResults:
    """What `open_study` and `run_study` return. All of it is in memory.

    Attributes
    ----------
    folder : Path
        The study's folder under results/.
    sweeps, samples, sensitivity : xarray.Dataset or None
        The stores, or None for one that the study does not have. Times are in days.
    tables : dict of str to pandas.DataFrame
        Each CSV file, by its path in the folder without `.csv`, such as `"bands"` or
        `"service_life/least_cover"`.
    alternatives : dict of str to StudyResults
        The sample of each of the study's alternatives, by its name. In a targeted design, one that
        changes only the ingress is solved with no current, and all its damage is NaN.
    answer : list of str
        The sentences that open the report, with its cautions first.
    report : Path or None
        The report, if it has been written.

    Examples
    --------
    >>> results = open_study("results/default")
    >>> results.sweeps.crack_width.dims
    ('run', 'time')
    """

    folder: Path
    sweeps: xr.Dataset | None = None
    samples: xr.Dataset | None = None
    sensitivity: xr.Dataset | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    alternatives: dict[str, "StudyResults"] = field(default_factory=dict)
    answer: list[str] = field(default_factory=list)
    report: Path | None = None

    def __repr__(self) -> str:
        stores = [n for n in ("sweeps", "samples", "sensitivity") if getattr(self, n) is not None]
        parts = {"stores": stores, "tables": self.tables, "alternatives": self.alternatives}
        lines = [f"  {name}: {', '.join(names)}" for name, names in parts.items() if names]
        return "\n".join([f"<StudyResults of {self.folder}>", *lines])


def open_study(folder: str | Path) -> StudyResults:
    """Read the results of a study that has been run.

    Parameters
    ----------
    folder : str or Path
        The study's folder, `results/NAME`.

    Returns
    -------
    StudyResults
        Its stores as xarray Datasets, and its tables as DataFrames. Files that an earlier version
        of the study left in the folder are not among them.

    Raises
    ------
    InputError
        If the folder has no sweeps or samples, or if a store is damaged.

    Warns
    -----
    UserWarning
        If the study's latest version is not fully analysed, so that older files were left out.

    Examples
    --------
    >>> results = open_study("results/default")
    >>> results.samples.crack_width.units
    'mm'
    >>> "parameter" in results.sensitivity.dims
    True
    """
    folder = Path(folder)
    study, stores, outdated = _current_stores(folder)
    sample, sensitivity = stores.get("samples"), None
    if sample is not None and disk.exists(folder / "sensitivity.zarr"):
        sensitivity = open_store(folder / "sensitivity.zarr")
        if not _describes(sensitivity, sample):
            sensitivity, outdated = None, [*outdated, "sensitivity.zarr", "the tables"]
    words = OpeningWords.read(folder / FILE_NAME) if disk.exists(folder / FILE_NAME) else None
    if words and (outdated or not words.describe({n: s.attrs for n, s in stores.items()})):
        words, outdated = None, [*outdated, "report.html"]
    if outdated:
        warnings.warn(
            f"{folder}: these belong to an earlier version of the study, and are left out: "
            f"{', '.join(outdated)}. Run the study again.",
            stacklevel=2,
        )
    report = folder / "report.html"
    return StudyResults(
        folder=folder,
        sweeps=stores.get("sweeps"),
        samples=_ingress_only(sample) if sample and study.sampling.shares_damage else sample,
        sensitivity=sensitivity,
        tables=_tables(folder, study, is_analysed=sensitivity is not None, whole=not outdated),
        alternatives={
            entry.name: open_study(path.parent)
            for entry in study.alternatives
            if disk.exists(
                path := folder / "alternatives" / entry.name / f"{kinds(study)[-1]}.zarr"
            )
            and not outdated
        },
        answer=[*words.cautions, *words.answer] if words else [],
        report=report if disk.exists(report) and not outdated else None,
    )


def _current_stores(folder: Path) -> tuple[Study, dict[str, xr.Dataset], list[str]]:
    """The study of the newest store, its stores, and the names of those not yet made again."""
    paths = [path for kind in ("sweeps", "samples") if disk.exists(path := folder / f"{kind}.zarr")]
    if not paths:
        raise InputError(
            f"{folder} holds no sweeps.zarr or samples.zarr; give the folder of a study that has "
            "been run, such as results/NAME"
        )
    stores = {path.stem: open_store(path) for path in paths}
    latest = disk.content(folder / LATEST_STUDY)
    of_latest = [path for path in paths if stores[path.stem].attrs["study"].encode() == latest]
    study = study_of(stores[max(of_latest or paths, key=lambda path: path.stat().st_mtime).stem])
    wanted = {kind: store for kind, store in stores.items() if kind in kinds(study)}
    current = {kind: store for kind, store in wanted.items() if study_of(store) == study}
    return study, current, [f"{kind}.zarr" for kind in wanted if kind not in current]


def _ingress_only(sample: xr.Dataset) -> xr.Dataset:
    """The zeros of runs that had no current would pass for a cover that never cracks."""
    hidden = {
        name: values.copy(data=np.full(values.shape, np.nan))
        for name, values in sample.data_vars.items()
        if values.dtype.kind == "f" and str(name).removeprefix("final_") not in _OF_INGRESS
    }
    note = "These runs had no current. service_life/alternatives.csv of the study has the damage."
    return sample.assign(hidden).assign_attrs(note=note)


def _describes(sensitivity: xr.Dataset, sample: xr.Dataset) -> bool:
    return all(sensitivity.attrs.get(k) == sample.attrs.get(k) for k in ("study", "solver_digest"))


def _tables(
    folder: Path, study: Study, *, is_analysed: bool, whole: bool
) -> dict[str, pd.DataFrame]:
    """With `whole`, also those of the jobs that come after the sensitivity analysis."""
    paths = [folder / f"{name}.csv" for name in (*study.tables(), "failed_runs") if is_analysed]
    if whole:  # Like the observations, the costs are in no store.
        paths += [folder / "costs.csv", folder / "costs_and_rates.csv"]
    whole &= is_analysed
    if whole and study.service_life:
        names = [*SERVICE_LIFE_TABLES, *["alternatives"] * bool(study.alternatives)]
        paths += [folder / "service_life" / f"{name}.csv" for name in names]
    if whole:  # The stores do not hold the observations, but a call removes an outdated update.
        paths += disk.matching(folder, "updated/*.csv")
    # A name such as 12e34 is not a number.
    return {
        path.relative_to(folder).with_suffix("").as_posix(): pd.read_csv(
            path, dtype={"run_id": str}
        )
        for path in paths
        if disk.exists(path)
    }
