"""The commands and a tiny study, through real Snakemake and real dolfinx."""

import json
import os
import subprocess
import sys
from pathlib import Path

import covercrack
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from covercrack_workflow import cache
from covercrack_workflow.cli import main
from covercrack_workflow.pipeline import checkpoints
from covercrack_workflow.stores import open_store

COVERCRACK = Path(sys.executable).with_name("covercrack")
TINY = """\
name: tiny
case: {resolution: draft, width: 30, height: 30, cover: 8, bar_diameter: 8, duration: 30,
       mesh_size: 2, corrosion: impressed, current_density: 2 µA/cm²}
sweeps: [{cover: [7, 9]}]
uncertain:
  - {name: current_density, distribution: uniform, low: 1.5, high: 3}
  - {name: salinity, distribution: uniform, low: 20, high: 40}
sampling: {runs: 16}
analysis: {times: [15, 30]}
"""


@pytest.mark.slow
def test_a_tiny_study_from_file_to_indices(project, capsys):
    Path("my study.yaml").write_text(TINY, encoding="utf-16")
    command = [COVERCRACK, "run", "my study.yaml", "--cores", "2"]
    call = subprocess.run(command, capture_output=True, text=True)
    assert call.returncode == 0, call.stderr

    # An impressed current removes 11.6 µm a year for each µA/cm², whatever the salinity.
    samples = xr.open_zarr("results/tiny/samples.zarr")
    depth = 11.6e-3 * samples.current_density * 30 / 365.25
    np.testing.assert_allclose(samples.mass_loss.sel(time=30), 100 * 4 * depth / 8, rtol=0.02)
    indices = pd.read_csv("results/tiny/sensitivity.csv")
    total = indices.query("output == 'mass_loss' and time == 30").set_index("parameter").ST
    np.testing.assert_allclose(total[["current_density", "salinity"]], [1, 0], atol=0.02)
    assert list(Path("results/tiny/figures").glob("*.png"))

    # A run's numbers do not depend on its batch, its process or the number of cores.
    last = samples.isel(run=-1)
    full = cache.open_run(last.run_id.values)
    alone = covercrack.solve(json.loads(full.attrs["case"]))
    assert alone.crack_width[-1] > 0.01
    np.testing.assert_array_equal(last.crack_width, alone.crack_width)
    np.testing.assert_array_equal(full.phase_field, alone.phase_field)

    again = subprocess.run(command, capture_output=True, text=True)
    assert "Nothing to be done" in again.stderr + again.stdout
    main(["check", "my study.yaml"])
    assert "Already solved:  18" in capsys.readouterr().out


@pytest.mark.slow
def test_three_kills_lose_nothing():
    script = Path(__file__).parents[2] / "benchmarks" / "workflow_kills.py"
    command = [sys.executable, script, "--kills", "3", "--cores", "1"]
    call = subprocess.run(command, capture_output=True, text=True)
    assert call.returncode == 0, call.stderr
    assert call.stdout.count("same numbers") == 3


def test_solve_shows_progress_and_writes_a_plain_zarr_store(project, capsys):
    project.write("cover: 30\nduration: 0.5 year\nresolution: draft\n", "case.yaml")
    assert main(["solve", "case.yaml", "--set", "cover=0.8 in", "--out", "new/a run.zarr"]) == 0
    printed = capsys.readouterr()
    run = xr.open_zarr("new/a run.zarr")
    assert json.loads(run.attrs["case"])["cover"] == 20.32
    assert all("units" in variable.attrs for variable in run.variables.values())
    assert "100%" in printed.err
    assert f"{float(run.crack_width[-1]):.3f} mm at day 182.625" in printed.out
    assert f"day {float(run.initiation_time):.4g}" in printed.out


def test_solve_ignores_a_launcher_that_is_gone_and_refuses_separate_copies(project):
    command = [COVERCRACK, "solve", "--set=duration=1", "--set=resolution=draft", "--out=a.zarr"]
    gone = {"PMI_FD": "9", "PMI_RANK": "1", "PMI_SIZE": "2"}
    subprocess.run(command, env=os.environ | gone, check=True)
    copies = os.environ | {"SLURM_STEP_NUM_TASKS": "2"}
    assert b"separate copies" in subprocess.run(command, env=copies, capture_output=True).stderr


def test_an_interrupted_3d_solve_resumes_to_the_same_numbers(project, capsys, monkeypatch):
    case = {"length": 10, "width": 30, "height": 30, "cover": 8, "bar_diameter": 8}
    case |= {"corrosion": "impressed", "current_density": 6, "duration": 4, "resolution": "draft"}
    project.write(json.dumps(case), "case.yaml")
    save = checkpoints.CheckpointFile.save
    saves = []

    def save_and_interrupt_once(checkpoint, state):
        save(checkpoint, state)
        saves.append(state)
        if len(saves) == 4:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0)
    monkeypatch.setattr(checkpoints.CheckpointFile, "save", save_and_interrupt_once)
    with pytest.raises(SystemExit):
        main(["solve", "case.yaml", "--out", "run.zarr"])
    assert not Path("run.zarr").exists()
    main(["solve", "case.yaml", "--out", "run.zarr"])
    assert "resuming" in capsys.readouterr().err
    assert not list(Path().glob("*.npz"))

    steps = []
    whole = covercrack.solve(case, progress=steps.append)
    assert len(saves) <= len(steps)
    assert whole.phase_field.max() > 0.1
    np.testing.assert_allclose(open_store("run.zarr").crack_width, whole.crack_width, rtol=1e-9)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "cover"], "NAME=VALUE"),
        (["--set", "cover=20", "--set", "Cover=30"], "repeated"),
        (["--set", "covr=20"], "--set: unknown parameter 'covr'; did you mean 'cover'"),
        (["study.yaml"], "covercrack run"),
        (["--out", "study.yaml"], "not a zarr store"),
    ],
)
def test_solve_refuses_before_solving(project, capsys, monkeypatch, words, message):
    monkeypatch.delattr(covercrack, "solve")
    main(["init"])
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "--out", "run.zarr", *words])
    assert message in capsys.readouterr().err


def test_init_writes_a_valid_study_and_overwrites_nothing(project, capsys):
    main(["init", "sea wall.yaml"])
    main(["check", "sea wall.yaml"])
    report = capsys.readouterr().out
    assert "results/sea wall" in report
    assert "Left to solve:   35" in report
    project.write("mine", "sea wall.yaml")
    with pytest.raises(SystemExit, match="2"):
        main(["init", "sea wall.yaml"])
    assert Path("sea wall.yaml").read_text() == "mine"
