"""The rules, through real Snakemake, with the stand-in solver."""

import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from covercrack_workflow import cache
from covercrack_workflow.cli import main
from covercrack_workflow.pipeline.locks import Locks
from covercrack_workflow.stores import open_store

SAMPLE = """
name: a sample
uncertain: [{name: cover, distribution: uniform, low: 2e1, high: 40}]
sampling: {runs: 8}
"""


@pytest.mark.slow
def test_raising_runs_solves_only_the_new_ones(project):
    project.write(SAMPLE)
    project.call()
    first = open_store("results/a sample/samples.zarr")
    assert len(project.solves()) == 8
    assert not Path("results/a sample/sweeps.zarr").exists(), "the default study leaked in"

    project.call("--cores", "2", "--config", "sampling={runs: 16}")
    second = open_store("results/a sample/samples.zarr")
    assert len(project.solves()) == len(set(project.solves())) == 16
    xr.testing.assert_equal(second.isel(run=slice(8)), first)
    np.testing.assert_array_equal(second.initiation_time, second.cover)


@pytest.mark.slow
def test_only_what_is_missing_or_damaged_is_made_again(project):
    project.write("name: s\nsweeps: [{cover: [20, 25, 30]}, {cover: 2 cm}]")
    assert "to solve 3" in project.call("--dry-run")
    assert not Path("results").exists()
    project.call()
    assert sorted(project.solves()) == [20, 25, 30]
    assert "Nothing to be done" in project.call()
    before = open_store("results/s/sweeps.zarr")

    cut, flipped = (cache.run_path(run) for run in before.run_id.values[:2])
    cut.write_bytes(cut.read_bytes()[:-100])
    with zipfile.ZipFile(flipped) as archive:
        member = archive.getinfo("crack_width/0")
    content = bytearray(flipped.read_bytes())
    content[member.header_offset + len(member.FileHeader()) + 5] ^= 0x55
    flipped.write_bytes(content)
    Path("results/s/sweeps.zarr/crack_width/0.0").unlink()
    shutil.rmtree(".snakemake")
    project.call()
    assert project.solves()[3:] == [20, 25]
    xr.testing.assert_identical(open_store("results/s/sweeps.zarr"), before)


@pytest.mark.slow
def test_a_crash_is_recorded_and_tried_again(project, capsys):
    project.write("name: s\nsweeps: [{cover: [20, 21, 22, 23]}]")
    output = project.call(faults={"21": "raise", "22": "clog"})
    assert "failed runs (1 crashed, 1 clogged)" in output
    store = open_store("results/s/sweeps.zarr")
    assert list(store.status.values) == ["completed", "crashed", "clogged", "completed"]
    assert store.status_detail[1] == "ZeroDivisionError: no stiffness left"
    assert store.crack_width[1].isnull().all()
    clogged = store.isel(run=2)
    np.testing.assert_array_equal(clogged.crack_width.isnull(), store.time > clogged.end_time)
    np.testing.assert_allclose(clogged.final_crack_width, clogged.end_time / 2200)

    shutil.rmtree("results/_runs")
    main(["status", "study.yaml"])
    assert "Solved:  2\nLeft:    0\nFailed:  2" in capsys.readouterr().out

    project.call()
    assert project.solves()[4:] == [21]
    assert open_store("results/s/sweeps.zarr").status[1] == "completed"


def test_touching_removes_no_report(project):
    project.write("name: s")
    report = Path("results/s/report.html")
    report.parent.mkdir(parents=True)
    report.touch()
    assert "to solve 1" in project.call("--touch") and report.exists()


@pytest.mark.slow
def test_two_studies_at_once_solve_their_shared_runs_once(project):
    project.write("name: a\nsweeps: [{cover: [20, 21, 22]}]", "a.yaml")
    project.write("name: b\nsweeps: [{cover: [20, 21, 23]}]", "b.yaml")
    slow = dict.fromkeys(["20", "21"], "slow")
    calls = [project.start(study=name, faults=slow) for name in ("a.yaml", "b.yaml")]
    outputs = [call.communicate()[0] for call in calls]
    assert [call.returncode for call in calls] == [0, 0], outputs
    assert sorted(project.solves()) == [20, 21, 22, 23]
    for name in "ab":
        assert (open_store(f"results/{name}/sweeps.zarr").status == "completed").all()


def test_a_study_that_another_call_holds_is_refused(project):
    project.write("name: s")
    assert Locks(cache.RESULTS).acquire("study s")
    output = project.call(code=2)
    assert "another call is writing results/s" in output
    assert "Traceback" not in output


def test_one_bad_draw_stops_everything_before_any_solve(project):
    project.write(
        "sweeps: [{cover: [20]}]\n"
        "uncertain: [{name: cover, distribution: normal, mean: 30, sd: 15}]"
    )
    output = project.call(code=2)
    assert "study.yaml: uncertain: draw" in output
    assert "Traceback" not in output
    assert not Path("results").exists()


@pytest.mark.slow
def test_a_study_is_solved_after_the_environment_has_moved(project):
    project.write("case: {cover: 21}")
    project.call()
    project.write("case: {cover: 22}", "other.yaml")
    other_name = "python3" if Path(sys.executable).name == "python" else "python"
    project.call(study="other.yaml", python=Path(sys.executable).with_name(other_name))
    assert project.solves() == [21, 22]
