"""The job of update.smk."""

from collections.abc import Sequence
from pathlib import Path

from covercrack_workflow.figures.updated import draw_update
from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.report.briefs import with_brief
from covercrack_workflow.report.updated import update_section
from covercrack_workflow.shown_units import shown_in
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.model import study_of
from covercrack_workflow.updating.tables import TABLES, tables_of
from covercrack_workflow.updating.update import update as updated
from covercrack_workflow.uq.runs import random_runs
from covercrack_workflow.uq.stored import from_dataset


def update(
    samples: Path,
    surrogate: Path,
    inspection: Path,
    tables: Path,
    figure: Sequence[Path],
    section: Path,
) -> None:
    """`tables` is a folder, since the observations decide which tables there are."""
    for name in TABLES:
        (tables / f"{name}.csv").unlink(missing_ok=True)
    sample, stored = open_store(samples), open_store(surrogate)
    study, found = study_of(sample), Inspection.model_validate_json(inspection.read_bytes())
    runs = random_runs(sample, len(study.uncertain), study.sampling)
    result = updated(study, runs, from_dataset(stored), found)
    for name, frame in tables_of(result, stored.attrs["omitted_runs"]).items():
        write_csv(frame, tables / f"{name}.csv")
    with shown_in(study.units):
        draw_update(result, study, figure)
        with_brief(update_section(result, study), result).write(section)
