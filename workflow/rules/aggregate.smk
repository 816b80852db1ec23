"""One store for a study's sweeps, and one for its sample."""


rule aggregate:
    input:
        planned_batches,
    output:
        store=directory("results/{study}/{kind,sweeps|samples}.zarr"),
    log:
        "results/{study}/logs/aggregate-{kind}.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
        # No rule makes this file: the planner writes it when the call starts.
        manifest=lambda wildcards: batch_folder(wildcards.study, wildcards.kind) / "design.json",
    shell:
        job("solving.aggregate", "--manifest={params.manifest:q}")
