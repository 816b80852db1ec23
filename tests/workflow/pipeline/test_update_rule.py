"""The rule of an update, through real Snakemake, with the stand-in solver."""

import shutil
from pathlib import Path

import pytest

STUDY = """
name: s
uncertain: [{name: cover, distribution: uniform, low: 20, high: 40}]
sampling: {runs: 4}
"""
SECTION = "results/s/updated/section.json"


@pytest.mark.slow
def test_observations_solve_and_refit_nothing_and_leave_nothing_stale(project):
    project.write(STUDY + "observations: [{time: 1 year, cracked: no}]")
    project.call(target=SECTION)
    assert "The update is refused" in Path(SECTION).read_text("utf-8")

    shutil.rmtree(".snakemake")  # as when results are copied to another machine
    project.write(
        STUDY.replace("40}", "40, mean_sd: 3}")
        + "observations: [{time: 1 year, cracked: 1, of: 9}]"
    )
    planned = project.call("--dry-run", target=SECTION)
    assert "rule update" in planned
    assert "rule sensitivity" not in planned and "rule aggregate" not in planned

    project.write(STUDY)
    shutil.rmtree("results/s/samples.zarr")
    project.call()
    assert not Path("results/s/updated").exists() and len(project.solves()) == 4
