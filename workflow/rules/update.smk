"""The forecast after a study's observations. They are in no store, so they solve and refit nothing."""

import shutil

from covercrack_workflow.files.archive import write_text
from covercrack_workflow.study.inspection import Inspection

UPDATED = f"{RESULTS}/updated"
HAS_OBSERVATIONS = bool(STUDY.observations)
INSPECTION = Inspection.of(STUDY).model_dump_json(indent=1)
INSPECTION_FILE = Path(UPDATED, "inspection.json")


def update_is_outdated():
    """Whether the update on disk is of other observations, or of another study."""
    if not HAS_OBSERVATIONS:
        return Path(UPDATED).exists()
    return not INSPECTION_FILE.exists() or INSPECTION_FILE.read_text("utf-8") != INSPECTION


def outdate_the_update(wildcards):
    """Snakemake's own triggers would miss a change in results that were copied without it."""
    if workflow.is_main_process and update_is_outdated():
        workflow.dag.forcefiles.update([f"{UPDATED}/section.json", REPORT])
    return []


def start_update():
    """Remove an outdated update and its report, and write what the job of the new one reads."""
    plans = {kind: plan for (study, kind), plan in PLANNER.plans.items() if study == STUDY.name}
    has_new_runs = HAS_OBSERVATIONS and "samples" in plans and plans["samples"].outdated
    if plans and (has_new_runs or update_is_outdated()):
        shutil.rmtree(UPDATED, ignore_errors=True)
        for path in (REPORT, ANSWER):
            Path(path).unlink(missing_ok=True)
        if HAS_OBSERVATIONS:
            write_text(INSPECTION, INSPECTION_FILE)


rule update:
    """The remaining life after an inspection. A conflict or a refusal leaves no tables."""
    input:
        sources("updating", "figures", "report"),
        outdate_the_update,
        surrogate=f"{RESULTS}/surrogate.zarr",
        samples=f"{RESULTS}/samples.zarr",
    output:
        figure=f"{UPDATED}/updated.png",
        section=f"{UPDATED}/section.json",
    log:
        f"{RESULTS}/logs/update.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
        inspection=str(INSPECTION_FILE),
        tables=UPDATED,
    shell:
        job("updating.update", "--inspection={params.inspection:q}", "--tables={params.tables:q}")
