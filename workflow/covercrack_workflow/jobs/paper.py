"""The jobs of paper.smk."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from covercrack_workflow.figures import style
from covercrack_workflow.paper import catalogue, pages, runs
from covercrack_workflow.paper.measurements import read_first_cracks, read_measurements
from covercrack_workflow.paper.validation import write_validation
from covercrack_workflow.stores import open_store, write_store


def figure(number: int, store: Path, files: Sequence[Path], measured: Sequence[Path] = ()) -> None:
    module, function = catalogue.FIGURES[number].function.split(".")
    draw = getattr(import_module(f"covercrack_workflow.paper.{module}"), function)
    with style.context():
        draw(runs.load(store), read_measurements(measured)).write(files)


def notched_beam(store: Path, beam: Path) -> None:
    from covercrack.fem import specimens  # only the job that solves loads dolfinx

    write_store(specimens.notched_beam(runs.load(store).all[0].case.resolution), beam)


def validation(
    stores: Sequence[Path],
    beam: Path,
    table: Path,
    page: Path,
    files: Sequence[Path],
    measured: Sequence[Path] = (),
    first_cracks: Path | None = None,
) -> None:
    studies = {study.name: study for study in map(runs.load, stores)}
    depths = read_first_cracks(first_cracks) if first_cracks else None
    write_validation(
        studies, open_store(beam), read_measurements(measured), depths, table, page, files
    )


def docs(files: Sequence[Path], folder: Path) -> None:
    pages.refresh({path.name: path for path in files}, folder)
