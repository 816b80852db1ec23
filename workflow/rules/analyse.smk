"""From a study's stores to its indices, figures and report."""

from covercrack_workflow.pipeline import opening_words
from covercrack_workflow.study.service_life import TABLES as TABLES_OF_SERVICE_LIFE

REPORT = f"{RESULTS}/report.html"
ANSWER = f"{RESULTS}/{opening_words.FILE_NAME}"
SENSITIVITY = [f"{RESULTS}/sensitivity.zarr"] * STUDY.has_samples
TABLES = [f"{RESULTS}/{name}.csv" for name in STUDY.tables()]
SERVICE_LIFE = f"{RESULTS}/service_life"
ASKS_SERVICE_LIFE = STUDY.service_life is not None
# The tables that the report's explorer shows.
EXPLORED = (
    [f"{SERVICE_LIFE}/{name}.csv" for name in ("probabilities", "covers_and_times")]
    if ASKS_SERVICE_LIFE
    else [path for path in TABLES if STUDY.has_samples and Path(path).stem == "probabilities"]
)


rule sensitivity:
    """Indices, surrogates, bands and probabilities of the sample."""
    input:
        sources("uq"),
        samples=f"{RESULTS}/samples.zarr",
    output:
        sensitivity=directory(f"{RESULTS}/sensitivity.zarr"),
        surrogate=directory(f"{RESULTS}/surrogate.zarr"),
        tables=TABLES,
    log:
        f"{RESULTS}/logs/sensitivity.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
        # Not an output: it is written only if runs failed, and must outlive the job that they stop.
        failed_runs=f"{RESULTS}/failed_runs.csv",
    shell:
        job("analysis.sensitivity", "--failed_runs={params.failed_runs:q}")


rule service_life:
    input:
        sources("service_life", "figures", "report"),
        surrogate=f"{RESULTS}/surrogate.zarr",
        samples=f"{RESULTS}/samples.zarr",
    output:
        tables=[f"{SERVICE_LIFE}/{name}.csv" for name in TABLES_OF_SERVICE_LIFE],
        figure=[f"{SERVICE_LIFE}/service_life.{suffix}" for suffix in ("png", "pdf")],
        section=f"{SERVICE_LIFE}/section.json",
    log:
        f"{RESULTS}/logs/service_life.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
    shell:
        job("analysis.service_life")


rule figures:
    input:
        sources("figures"),
        stores=[*STORES, *SENSITIVITY],
    output:
        folder=report(directory(f"{RESULTS}/figures"), patterns=["{name}.png"], category="Figures"),
    log:
        f"{RESULTS}/logs/figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    # On two cores, the service life is worked out meanwhile.
    threads: 1 if ASKS_SERVICE_LIFE and CALL.local_cores == 2 else 2
    params:
        files=named_files,
    shell:
        job("analysis.figures", "--cores={threads}")


rule report:
    input:
        sources("report"),
        force_after_side_files,
        stores=[*STORES, *SENSITIVITY],
        figures=f"{RESULTS}/figures",
        curves=EXPLORED,
        sections=[
            *[f"{RESULTS}/decision/section.json"] * HAS_OPTIONS,
            *[f"{UPDATED}/section.json"] * HAS_OBSERVATIONS,
            *[f"{SERVICE_LIFE}/section.json"] * ASKS_SERVICE_LIFE,
            *[f"{SERVICE_LIFE}/alternatives.json"] * COMPARES_LIVES,
        ],
        images=[
            *[f"{RESULTS}/decision/costs.png"] * HAS_COSTS,
            *[f"{UPDATED}/updated.png"] * HAS_OBSERVATIONS,
            *[f"{SERVICE_LIFE}/service_life.png"] * ASKS_SERVICE_LIFE,
            *[f"{SERVICE_LIFE}/alternatives.png"] * COMPARES_LIVES,
        ],
    output:
        page=REPORT,
        answer=ANSWER,
    log:
        f"{RESULTS}/logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        files=named_files,
    shell:
        job("analysis.report")


ANALYSIS_TARGETS = [
    *rules.sensitivity.output * STUDY.has_samples,
    *rules.service_life.output * ASKS_SERVICE_LIFE,
    *rules.alternatives.output * HAS_OPTIONS,
    *rules.update.output * HAS_OBSERVATIONS,
    *rules.figures.output,
    REPORT,
    ANSWER,
]
