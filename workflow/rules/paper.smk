"""The paper's figures and the validation table: docs/gallery.md and docs/validation.md."""

from covercrack_workflow.paper import catalogue, supplied

OWN_STUDIES = ROOT / "config" / "paper"
PAPER_STUDIES = Path(str(config.get("paper_studies", OWN_STUDIES)))
PAPER_FOLDERS = {
    name: add_study(
        f"paper/studies/{name}",
        catalogue.study_file(name, PAPER_STUDIES, OWN_STUDIES),
        needs_fields=True,
    )
    for name in catalogue.STUDIES
}
PAPER_STORES = {
    name: f"{folder}/{catalogue.store_kind(name)}.zarr" for name, folder in PAPER_FOLDERS.items()
}
PAPER_FIGURES = {number: paper_figure_files(f"figure_{number}") for number in catalogue.FIGURES}


rule draw_figure:
    input:
        sources("paper", "figures"),
        store=lambda wildcards: PAPER_STORES[catalogue.FIGURES[int(wildcards.number)].study],
        measured=lambda wildcards: supplied.measured_files(config, int(wildcards.number)),
    output:
        files=paper_figure_files("figure_{number,[1-9]}"),
    log:
        "results/paper/logs/figure_{number}.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
    shell:
        job("paper.figure", "--number={wildcards.number}")


rule notched_beam:
    input:
        store=PAPER_STORES["first_crack"],
    output:
        beam="results/paper/notched_beam.zarr.zip",
    log:
        "results/paper/logs/notched_beam.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
    shell:
        job("paper.notched_beam")


rule validation:
    """Each claim with its source, our value and a verdict."""
    input:
        sources("paper", "figures"),
        stores=[path for name, path in PAPER_STORES.items() if name != "domain"],
        beam=rules.notched_beam.output,
        measured=lambda wildcards: supplied.measured_files(config),
        first_cracks=lambda wildcards: supplied.first_crack_files(config),
    output:
        table="results/paper/validation.csv",
        page="results/paper/validation.md",
        files=paper_figure_files("checks"),
    log:
        "results/paper/logs/validation.log",
    conda:
        ENVIRONMENT
    params:
        files=named_files,
    shell:
        job("paper.validation")


for number, files in PAPER_FIGURES.items():

    rule:
        name:
            f"figure_{number}"
        input:
            files,


rule paper:
    """All nine figures, and the validation table."""
    input:
        PAPER_FIGURES.values(),
        rules.validation.output,


rule paper_docs:
    """Copy the table, the captions and small pictures into docs/."""
    input:
        lambda wildcards: supplied.first_crack_files(config, required=True),
        files=list(rules.paper.input),
    log:
        "results/paper/logs/docs.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        files=named_files,
        docs=str(ROOT / "docs"),
    shell:
        job("paper.docs", "--folder={params.docs:q}")
