"""From a study file to its stores, sensitivity indices, figures and report: docs/studies.md."""

from snakemake.utils import min_version

min_version("9.21")


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/alternatives.smk"
include: "workflow/rules/update.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/paper.smk"


onstart:
    with plain_errors():
        start_call(log)


onsuccess:
    with plain_errors():
        for failure in PLANNER.failures():
            logger.warning(f"warning: {failure}")
        if PLANNER.needs_another_call() and not CALL.only_touches:
            logger.warning(
                "This round of `runs: auto` is solved. Call again to go on.",
                extra={"asks_to_call_again": True},
            )


onerror:
    logger.info("Finished runs are kept.", extra={"is_closing": True})


rule all:
    default_target: True
    input:
        STORES,
        results_of_this_round,


rule stores:
    """Solve and aggregate, with no analysis."""
    input:
        STORES,
        ALTERNATIVE_STORES,
