"""The forecast after a study's observations. They are in no store, so they solve and refit nothing."""

from covercrack_workflow.files import disk
from covercrack_workflow.pipeline import outdated
from covercrack_workflow.study.inspection import Inspection

UPDATED = f"{RESULTS}/updated"
HAS_OBSERVATIONS = bool(STUDY.observations)
INSPECTION = Inspection.of(STUDY).model_dump_json(indent=1) if HAS_OBSERVATIONS else None
INSPECTION_FILE = Path(RESULTS, outdated.INSPECTION)
with plain_errors():
    HAS_NEW_OBSERVATIONS = disk.content(INSPECTION_FILE) != (INSPECTION and INSPECTION.encode())


rule update:
    """The remaining life after an inspection. A conflict or a refusal leaves no tables."""
    input:
        sources("updating", "figures", "report"),
        force_new_update,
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
        tables=subpath(output.section, parent=True),
    shell:
        job("updating.update", "--inspection={params.inspection:q}", "--tables={params.tables:q}")
