"""The forecast after a study's observations. They are in no store, so they solve and refit nothing."""

UPDATED = f"{RESULTS}/updated"


rule update:
    """The remaining life after an inspection. A conflict or a refusal leaves no tables."""
    input:
        sources("updating", "figures", "report"),
        force_after_side_files,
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
