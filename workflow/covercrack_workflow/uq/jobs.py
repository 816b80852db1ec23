"""The jobs behind the rules in analyse.smk. Each works in one study's results folder."""

from pathlib import Path

import xarray as xr

from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.stores import open_store, write_store
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq import runs

# Only some designs have these, so no rule can name them as outputs.
_OPTIONAL_TABLES = ("interactions.csv", "probabilities.csv", "bands.csv", runs.FAILED_RUNS_FILE)


def sensitivity(folder: Path) -> None:
    from covercrack_workflow.uq.analysis import analyse
    from covercrack_workflow.uq.sheets import sheets
    from covercrack_workflow.uq.stored import to_dataset

    samples = open_store(folder / "samples.zarr")
    study = study_of(samples)
    # If failed runs stop this job, an earlier report must not pass for this sample's.
    for name in (*_OPTIONAL_TABLES, "report.html"):
        (folder / name).unlink(missing_ok=True)
    failures = runs.failures(samples, [entry.name for entry in study.uncertain])
    if len(failures):
        write_csv(failures, folder / runs.FAILED_RUNS_FILE)

    result = analyse(samples, study.uncertain, study.sampling, study.analysis)
    write_store(result.dataset, folder / "sensitivity.zarr")
    surrogates = to_dataset(result.surrogates, study.uncertain, study.analysis.min_q2)
    surrogates.attrs["omitted_runs"] = result.dataset.attrs["omitted_runs"]
    write_store(surrogates, folder / "surrogate.zarr")
    for name, table in sheets(result.dataset).items():
        write_csv(table, folder / name)


def figures(folder: Path, stores: list[str]) -> None:
    from covercrack_workflow.figures.indices import draw_analysis
    from covercrack_workflow.figures.sweeps import draw_sweeps

    opened = _open(folder, stores)
    (folder / "figures").mkdir(exist_ok=True)
    if "sweeps" in opened:
        draw_sweeps(opened["sweeps"], folder / "figures")
    if "samples" in opened:
        draw_analysis(opened["sensitivity"], opened["samples"], folder / "figures")


def service_life(folder: Path) -> None:
    from covercrack_workflow.report.service_life import write

    samples, own = open_store(folder / "samples.zarr"), folder / "service_life"
    own.mkdir(exist_ok=True)
    write(study_of(samples), samples, own).write(own)


def report(folder: Path, stores: list[str]) -> None:
    from covercrack_workflow.report.page import write_report

    write_report(folder, _open(folder, stores))


def _open(folder: Path, stores: list[str]) -> dict[str, xr.Dataset]:
    """Only the stores named: an earlier version of the study may have left others."""
    names = [*stores, "sensitivity"] if "samples" in stores else stores
    return {name: open_store(folder / f"{name}.zarr") for name in names}
