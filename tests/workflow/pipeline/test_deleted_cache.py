"""A study's stores stand in for results/_runs/ once that is deleted."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from covercrack import InputError
from covercrack_workflow.cache import open_run
from covercrack_workflow.cli import main
from covercrack_workflow.pipeline.planner import Planner
from covercrack_workflow.pipeline.settings import read_settings
from covercrack_workflow.stores import open_store

STUDY = """
name: s
sweeps: [{cover: [20, 21, 22]}]
uncertain: [{name: cover, distribution: uniform, low: 23, high: 40}]
sampling: {runs: 4}
"""


def planner(**options):
    made = Planner(read_settings(options, [], options, Path("study.yaml")))
    made.add_study("s", "study.yaml")
    return made


def covers_to_solve(plan):
    return sorted(case["cover"] for batch in plan.batches.values() for case in batch.cases.values())


@pytest.mark.slow
def test_a_finished_study_solves_only_what_is_new(project, capsys):
    project.write(STUDY)
    project.call(faults={"21": "clog"})
    sweeps, samples = (open_store(f"results/s/{kind}.zarr") for kind in ("sweeps", "samples"))
    shutil.rmtree("results/_runs")

    assert "Nothing to be done" in project.call()
    main(["check", "study.yaml"])
    assert "Left to solve:   0" in capsys.readouterr().out

    changes = ["analysis={min_q2: 0.5}", "service_life={design_life: 2 year}"]
    project.call("--config", *changes, "sampling={runs: 8}")
    assert len(project.solves()) == len(set(project.solves())) == 3 + 8
    xr.testing.assert_equal(open_store("results/s/sweeps.zarr"), sweeps)
    xr.testing.assert_equal(open_store("results/s/samples.zarr").isel(run=slice(4)), samples)

    shutil.rmtree("results/_runs")
    # What needs fields names the cure, and the cure solves that one run.
    run = sweeps.run_id.values[2]
    with pytest.raises(SystemExit, match="2"):
        main(["export", "results/s/sweeps.zarr", "--run", "2", "--out", "a.pvd"])
    assert f"--config 'fields=[{run}]'" in capsys.readouterr().err
    project.call("--config", f"fields=[{run}]", "name=renamed")
    assert project.solves()[11:] == [22]
    xr.testing.assert_equal(open_store("results/renamed/sweeps.zarr"), sweeps)
    assert "phase_field" in open_run(run)

    assert covers_to_solve(planner(fields="all").plan("s", "sweeps", 1)) == [20, 21]
    for_the_paper = planner()
    for_the_paper.add_study("s", "study.yaml", needs_fields=True)
    assert covers_to_solve(for_the_paper.plan("s", "sweeps", 1)) == [20, 21]
    with pytest.raises(InputError, match="has no run 'abc'"):
        planner(fields=["abc"]).plan("s", "sweeps", 1)


@pytest.mark.slow
def test_rows_outlive_a_killed_call_and_fit_other_times(project):
    project.write("name: s\nsweeps: [{cover: [20, 21, 22]}]")
    project.call(faults={"21": "clog", "22": "raise"})
    shutil.rmtree("results/_runs")
    project.write("name: s\nsweeps: [{cover: [20, 21, 22]}, {cover: 25, output_interval: 77}]")

    # The call is killed, and its store is gone, as it is while Snakemake makes it again.
    project.call(faults={"25": "SIGKILL"}, code=1)
    shutil.rmtree("results/s")

    project.call()
    assert sorted(project.solves()[3:]) == [22, 25, 25]
    store = open_store("results/s/sweeps.zarr")
    assert 77 in store.time and store.status[1] == "clogged"
    exact = (store.time / store.cover / 100).where(store.time <= store.end_time)
    np.testing.assert_allclose(store.crack_width, exact.T, rtol=1e-12)
    np.testing.assert_allclose(store.widest_crack.isel(face=3), 3 * exact.T, rtol=1e-12)

    shutil.rmtree("results/_runs")
    Path("results/s/sweeps.zarr/mass_loss/0.0").write_bytes(b"damaged")
    assert covers_to_solve(planner().plan("s", "sweeps", 1)) == [20, 21, 22, 25]


def test_rows_at_coarser_times_than_their_runs_are_not_interpolated(project):
    # Together these have over 1,000 output times, so the store keeps only the longer case's.
    short = "{cover: 20, duration: 100, output_interval: 0.1}"
    project.write(f"name: s\nsweeps: [{short}, {{cover: 21}}]")
    project.call()
    shutil.rmtree("results/_runs")
    # The stores of a study's alternatives lie deeper.
    shutil.move("results/s", "results/other/alternatives/s")
    assert covers_to_solve(planner().plan("s", "sweeps", 1)) == []
    project.write(f"name: s\nsweeps: [{short}]")
    assert covers_to_solve(planner().plan("s", "sweeps", 1)) == [20]
