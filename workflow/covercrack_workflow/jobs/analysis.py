"""The jobs of analyse.smk. Each imports only what it needs, to start quickly."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from covercrack_workflow.files import disk
from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.shown_units import shown_in
from covercrack_workflow.stores import open_store, write_store
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq import runs

if TYPE_CHECKING:
    from covercrack_workflow.figures.drawings import Drawings


def sensitivity(
    samples: Path, sensitivity: Path, surrogate: Path, tables: Sequence[Path], failed_runs: Path
) -> None:
    from covercrack_workflow.uq.analysis import analyse
    from covercrack_workflow.uq.methods import Problem
    from covercrack_workflow.uq.stored import to_dataset
    from covercrack_workflow.uq.tables import tables_of

    sample = open_store(samples)
    study = study_of(sample)
    failures = runs.failures(sample, [entry.name for entry in study.uncertain])
    if len(failures):
        write_csv(failures, failed_runs)

    result = analyse(sample, Problem.of(study))
    write_store(result.dataset, sensitivity)
    attrs = {key: result.dataset.attrs[key] for key in ("study", "min_q2", "omitted_runs")}
    write_store(to_dataset(result.surrogate, study.uncertain, attrs), surrogate)
    frames = tables_of(result.dataset)
    for path in tables:
        write_csv(frames[path.stem], path)


def service_life(
    samples: Path, surrogate: Path, tables: Sequence[Path], figure: Sequence[Path], section: Path
) -> None:
    from covercrack_workflow.figures.service_life import draw_answer
    from covercrack_workflow.report.service_life import answer_section
    from covercrack_workflow.service_life.answer import assess
    from covercrack_workflow.service_life.tables import tables_of
    from covercrack_workflow.uq.stored import from_dataset

    sample = open_store(samples)
    study = study_of(sample)
    random = runs.random_runs(sample, len(study.uncertain), study.sampling)
    answer = assess(study, random, from_dataset(open_store(surrogate)))
    frames = tables_of(answer)
    for path in tables:
        write_csv(frames[path.stem], path)
    with shown_in(study.units):
        draw_answer(answer, study, figure)
        answer_section(answer, study, random).write(section)


def figures(stores: Sequence[Path], folder: Path, cores: int = 1) -> None:
    from covercrack_workflow.figures.drawings import draw_all

    opened = {path.stem: open_store(path) for path in stores}
    folder.mkdir(exist_ok=True)
    with shown_in(study_of(opened[stores[0].stem]).units):
        draw_all(_drawings(opened), folder, cores)


def _drawings(opened: Mapping[str, xr.Dataset]) -> "Drawings":
    from covercrack_workflow.figures import chosen_runs, cracks, indices, sweep_groups, sweeps

    drawings: Drawings = {}
    if "sweeps" in opened:
        drawings |= sweeps.drawings(opened["sweeps"])
        for sweep in sweep_groups.split(opened["sweeps"]):
            drawings |= cracks.drawings(chosen_runs.of_sweep(sweep))
    if "samples" in opened:
        drawings |= indices.drawings(opened["sensitivity"], opened["samples"])
        drawings |= cracks.drawings(chosen_runs.of_sample(opened["samples"], opened["sensitivity"]))
    return drawings


def report(
    stores: Sequence[Path],
    figures: Path,
    page: Path,
    answer: Path,
    sections: Sequence[Path] = (),
    images: Sequence[Path] = (),
    curves: Sequence[Path] = (),
) -> None:
    from covercrack_workflow.report.page import write_report

    opened = {path.stem: open_store(path) for path in stores}
    with shown_in(study_of(opened[stores[0].stem]).units):
        pictures = [*disk.matching(figures, "*.png"), *images]
        opening = write_report(opened, sections, pictures, curves, page)
    opening.write(answer)
