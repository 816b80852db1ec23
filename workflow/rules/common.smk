"""The study that was asked for, and what the other rule files share."""

import shlex
import sys
import zlib
from pathlib import Path

from snakemake.logging import logger

import covercrack_workflow
from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import write_text
from covercrack_workflow.library_internals import SnakemakeCall, allow_clock_skew
from covercrack_workflow.pipeline import outdated
from covercrack_workflow.pipeline.planner import Planner, batch_folder, receipts
from covercrack_workflow.pipeline.preemption import retry_preempted_jobs
from covercrack_workflow.pipeline.settings import read_settings
from covercrack_workflow.processes import collect_garbage_seldom, plain_errors
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.points import kinds
from covercrack_workflow.study.pricing import Pricing

collect_garbage_seldom()
allow_clock_skew()
CALL = SnakemakeCall(workflow)
ROOT = Path(workflow.basedir)
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")

# There is no `configfile:` directive: it would merge the default study into every other.
with plain_errors():
    SETTINGS = read_settings(
        config, CALL.config_files, CALL.config_options, ROOT / "config" / "config.yaml"
    )
    STUDY = load_study(SETTINGS.study_file, SETTINGS.overrides)


def shortfall(study, samples):
    from covercrack_workflow.uq import precision  # Only `runs: auto` needs the analysis here.

    return precision.shortfall(study, samples)


PLANNER = Planner(SETTINGS, shortfall)
add_study = PLANNER.add_study
RESULTS = add_study(STUDY.name, SETTINGS.study_file, SETTINGS.overrides)
STORES = [f"{RESULTS}/{kind}.zarr" for kind in kinds(STUDY)]

# What no store holds, so that a change solves and refits nothing. A call writes these files.
HAS_OBSERVATIONS = bool(STUDY.observations)
INSPECTION_FILE = Path(RESULTS, outdated.INSPECTION)
SIDE_FILES = {
    path: part and part.model_dump_json(indent=1)
    for path, part in (
        (INSPECTION_FILE, Inspection.of(STUDY) if HAS_OBSERVATIONS else None),
        (Path(RESULTS, outdated.PRICES), Pricing.of(STUDY)),
    )
}
with plain_errors():
    CHANGED_SIDE_FILES = [
        path for path, text in SIDE_FILES.items() if disk.content(path) != (text and text.encode())
    ]


def job(name, *options):
    """The command of a rule. The job gets the rule's named inputs and outputs as arguments."""
    python = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
    command = [python, "-P -m covercrack_workflow.jobs", name, "{params.files:q}", *options]
    return " ".join([*command, ">> {log[0]:q} 2>&1"])


def named_files(wildcards, input, output):
    return [
        f"--{name}={path}"
        for name, paths in [*input.items(), *output.items()]
        for path in ([paths] if isinstance(paths, str) else paths)
    ]


def sources(*parts):
    """Code as an unnamed input, so that editing a plot redraws it but refits and solves nothing."""
    package = Path(covercrack_workflow.__file__).parent
    files = [path for part in parts for path in sorted((package / part).rglob("*.*"))]
    return [path for path in files if "__pycache__" not in path.parts]


def paper_figure_files(stem):
    """A figure of the paper, with its numbers and its caption."""
    return [f"results/paper/{stem}.{suffix}" for suffix in ("pdf", "png", "csv", "txt")]


def planned_batches(wildcards):
    """The receipts that a store waits for. Only the main process plans, and only once."""
    key = wildcards.study, wildcards.kind
    if not CALL.is_main_process:
        with plain_errors():
            return receipts(*key)
    if key not in PLANNER.plans:
        with plain_errors():
            plan = PLANNER.plan(*key, CALL.local_cores)
        # `covercrack run` takes the plan from this record, to count its runs.
        logger.info(plan.summary(), extra={"plan": plan})
        for warning in plan.warnings:
            logger.warning(f"warning: {warning}")
        if plan.outdated:
            # Snakemake's own triggers miss a damaged store, and one copied without .snakemake/.
            CALL.force([str(plan.store)])
    return PLANNER.plans[key].receipts


def results_of_this_round(wildcards):
    """A round that may not be the last is only solved."""
    with plain_errors():
        folders = [STUDY.name, *STUDY.alternative_folders().values()]
        waits = any(PLANNER.round(folder).awaits_runs for folder in folders)
    return ALTERNATIVE_STORES if waits else ANALYSIS_TARGETS


def planned_batch(wildcards):
    with plain_errors():
        return PLANNER.batch(wildcards)


def forms_receipt(wildcards):
    """The name changes with all that would make Snakemake compile the forms again.

    If it had to remake a receipt that exists, it would do only that and call the study done.
    """
    batch = planned_batch(wildcards)
    tools = zlib.crc32(job("").encode() + Path(ENVIRONMENT).read_bytes())
    return f"results/_runs/forms/{batch.digest}-{batch.dimension}d-{tools:08x}.done"


def batch_file(wildcards):
    return batch_folder(wildcards.study, wildcards.kind) / f"{wildcards.batch}.json"


def batch_memory(wildcards, attempt):
    return planned_batch(wildcards).mem_mb(attempt)


def batch_runtime(wildcards, attempt):
    return planned_batch(wildcards).runtime(attempt)


def batch_ranks(wildcards):
    return planned_batch(wildcards).ranks


def force_after_side_files(wildcards):
    """Snakemake's own triggers would miss a change in results that were copied without it."""
    if CALL.is_main_process and CHANGED_SIDE_FILES:
        CALL.force([f"{RESULTS}/decision/section.json", REPORT])
        CALL.force([f"{UPDATED}/section.json"] * (INSPECTION_FILE in CHANGED_SIDE_FILES))
    return []


def start_call(log_files):
    """Claim the planned studies, remove what they outdate, and write what their jobs read."""
    PLANNER.start(local=CALL.local_cores is not None)
    if not CALL.only_touches and any(study == STUDY.name for study, _ in PLANNER.plans):
        changing = [plan.store for plan in PLANNER.plans.values() if plan.outdated]
        outdated.remove_outdated(Path(RESULTS), changing + CHANGED_SIDE_FILES)
        for path, text in SIDE_FILES.items():
            if text:
                write_text(text, path)
    if CALL.local_cores is None:
        retry_preempted_jobs()
    # `covercrack run` starts its progress bar on this record.
    logger.info("Starting the jobs.", extra={"log_files": log_files})
