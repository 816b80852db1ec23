"""The runs of each of a study's alternatives, their comparison, and their costs."""

from covercrack_workflow.study.loading import ALTERNATIVE

ALTERNATIVE_FOLDERS = [
    add_study(folder, SETTINGS.study_file, SETTINGS.overrides | {ALTERNATIVE: name})
    for name, folder in STUDY.alternative_folders().items()
]
# With no uncertain inputs, an option is a sweep of its one case.
OPTION_STORE = f"{kinds(STUDY)[-1]}.zarr"
ALTERNATIVE_STORES = [f"{folder}/{OPTION_STORE}" for folder in ALTERNATIVE_FOLDERS]
HAS_COSTS = STUDY.costs is not None
HAS_OPTIONS = HAS_COSTS or bool(STUDY.alternatives)
COMPARES_LIVES = STUDY.has_samples and bool(STUDY.alternatives)


rule alternatives:
    input:
        sources("service_life", "updating", "uq", "figures", "report"),
        force_after_side_files,
        STORES,  # A call removes the decision if any of these is outdated.
        samples=[f"{RESULTS}/{OPTION_STORE}", *ALTERNATIVE_STORES],
        surrogate=[f"{RESULTS}/surrogate.zarr"] * HAS_OBSERVATIONS,
    output:
        decision=f"{RESULTS}/decision/section.json",
        table=[f"{RESULTS}/service_life/alternatives.csv"] * COMPARES_LIVES,
        figure=[f"{RESULTS}/service_life/alternatives.png"] * COMPARES_LIVES,
        section=[f"{RESULTS}/service_life/alternatives.json"] * COMPARES_LIVES,
        costs=[f"{RESULTS}/costs.csv"] * HAS_COSTS,
        costs_and_rates=[f"{RESULTS}/costs_and_rates.csv"] * HAS_COSTS,
        costs_figure=[f"{RESULTS}/decision/costs.png"] * HAS_COSTS,
    log:
        f"{RESULTS}/logs/alternatives.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
        side_files=[f"--{path.stem}={path}" for path, text in SIDE_FILES.items() if text],
    shell:
        job("alternatives.compare", "{params.side_files:q}")
