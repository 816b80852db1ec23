"""The rule of an update, through real Snakemake, with the stand-in solver."""

import json
import shutil
from pathlib import Path

import pytest
from covercrack_workflow.pipeline.outdated import INSPECTION

STUDY = """
name: s
uncertain: [{name: cover, distribution: uniform, low: 20, high: 40}]
sampling: {runs: 4}
"""
SECTION = "results/s/updated/section.json"


@pytest.mark.slow
def test_observations_solve_and_refit_nothing_and_leave_nothing_stale(project):
    entry = "{date: 1986-06-01, exposure_start: 1985-06-01, cracked: no, section: 1.10}"
    project.write(f"{STUDY}observations: [{entry}]")
    project.call(target=SECTION)
    assert "The update is refused" in Path(SECTION).read_text("utf-8")
    (seen,) = json.loads(Path("results/s", INSPECTION).read_bytes())["observations"]
    assert (seen["section"], seen["time"]) == ("1.10", 365)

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
