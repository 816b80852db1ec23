"""A sample for each of a study's alternatives, and their comparison."""

from covercrack_workflow.study.loading import ALTERNATIVE

ALTERNATIVE_FOLDERS = [
    add_study(folder, SETTINGS.study_file, SETTINGS.overrides | {ALTERNATIVE: name})
    for name, folder in STUDY.alternative_folders().items()
]
ALTERNATIVE_SAMPLES = [f"{folder}/samples.zarr" for folder in ALTERNATIVE_FOLDERS]


rule alternatives:
    input:
        sources("service_life", "uq", "figures", "report"),
        samples=[f"{RESULTS}/samples.zarr", *ALTERNATIVE_SAMPLES],
    output:
        table=f"{RESULTS}/service_life/alternatives.csv",
        figure=f"{RESULTS}/service_life/alternatives.png",
        section=f"{RESULTS}/service_life/alternatives.json",
    log:
        f"{RESULTS}/logs/alternatives.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
    shell:
        job("alternatives.compare")
