"""`runs: auto` through Snakemake. The stand-in solver never cracks, so no round is enough."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from covercrack_workflow.cli import main
from covercrack_workflow.pipeline.design import designs_of
from covercrack_workflow.pipeline.planner import Planner
from covercrack_workflow.pipeline.settings import read_settings
from covercrack_workflow.stores import open_store
from covercrack_workflow.uq.precision import shortfall

STUDY = """
case: {duration: 100 day, max_time_step: 200 day}
uncertain: [{name: cover, distribution: uniform, low: 20, high: 40}]
sampling: {design: targeted, runs: auto, most_runs: 56}
"""
AGAIN = "Call again to go on"


def run_ids():
    return list(open_store("results/study/samples.zarr").run_id.values)


@pytest.mark.slow
def test_snakemake_asks_for_another_call_and_covercrack_makes_it(project, capsys):
    project.write(STUDY)
    assert AGAIN in project.call(target="all")
    first = run_ids()
    assert len(first) == 24 and not Path("results/study/sensitivity.zarr").exists()
    assert main(["status", "study.yaml"]) == 0 and "may add more" in capsys.readouterr().out

    command = [Path(sys.executable).with_name("covercrack"), "run", project.folder / "study.yaml"]
    done = subprocess.run(
        [*command, "stores", "-c1", "--directory", project.folder.name],
        cwd=project.folder.parent,
        env=project.environment(),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and AGAIN not in done.stderr, done.stderr
    assert re.findall(r"after (\d+) runs, .* Going on to (\d+)", done.stderr) == [
        ("24", "48"),
        ("48", "56"),
    ]
    assert done.stderr.count("max_time_step has no effect") == 1
    assert run_ids()[:24] == first and len(run_ids()) == len(project.solves()) == 56
    # `check`, `status` and `clean` count the latest round.
    assert [run.id for run in designs_of(Path("study.yaml"))["study", "samples"].runs] == run_ids()

    project.write(STUDY + "analysis: {min_q2: 0.8}")  # Another study has the same runs.
    planner = Planner(read_settings({}, [], {}, Path("study.yaml")), shortfall)
    planner.add_study("study", "study.yaml")
    plan = planner.plan("study", "samples", 1)
    assert len(plan.design.runs) == 56 and not (plan.batches or planner.needs_another_call())
