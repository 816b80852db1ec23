"""The package as a user gets it: in a new environment, far from the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

ROOT = Path(__file__).parents[2]
# The study that `init` writes, cut down to a few seconds of solving.
SHORTER = "case={duration: 400, resolution: draft, mesh_size: 2}", "sampling={runs: 4}"

pytestmark = pytest.mark.install


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def wheel(folder):
    # By way of the source distribution, so that what it lacks is missed too.
    call("uv", "build", "--python", sys.executable, "--out-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(_):
    return f"git+{ROOT.as_uri()}"


def install(source, tmp_path):
    """The command in a new environment that has all the workflow, and how to call it."""
    environment, work = tmp_path / "new environment", tmp_path / "my studies"
    work.mkdir()
    call(sys.executable, "-m", "venv", "--without-pip", environment)
    call(
        *("uv", "pip", "install", "--python", environment / "bin/python"),
        *("--constraint", "envs/requirements.lock", source(tmp_path / "dist")),
        cwd=ROOT,
    )
    bundled = next(environment.glob("lib/*/site-packages/covercrack_workflow/_bundled"))
    for pattern in ("config/**/*.*", "workflow/rules/*.smk", "workflow/profiles/*/*.yaml"):
        shipped = {path.relative_to(bundled) for path in bundled.glob(pattern)}
        assert shipped == {path.relative_to(ROOT) for path in ROOT.glob(pattern)}
    covercrack = environment / "bin/covercrack"
    # Neither environment is on the PATH.
    bare = {"cwd": work, "env": {"PATH": os.defpath, "HOME": os.environ["HOME"]}}
    call(covercrack, "init", **bare)
    return covercrack, bare


def test_an_install_from_git_plans_a_study(tmp_path):
    covercrack, bare = install(git_url, tmp_path)
    assert "rule report" in call(covercrack, "run", "study.yaml", "--dry-run", **bare)


def test_an_installed_wheel_runs_a_study_in_an_empty_folder(tmp_path):
    covercrack, bare = install(wheel, tmp_path)
    run = covercrack, "run", "study.yaml", "--config", *SHORTER
    assert "Report: results/study/report.html" in call(*run, **bare)

    results = bare["cwd"] / "results/study"
    samples = xr.open_zarr(results / "samples.zarr")
    assert samples["status"].values.tolist() == ["completed"] * 4
    assert float(xr.open_zarr(results / "sweeps.zarr")["mass_loss"].max()) > 0
    assert "data:image/png" in (results / "report.html").read_text(encoding="utf-8")
    assert "Nothing to be done" in call(*run, **bare)
    assert "Left:    0" in call(covercrack, "status", "results/study", **bare)
    assert "Unused:       0" in call(covercrack, "clean", **bare)
    call(covercrack, "check", "study.yaml", "--plot", "section.png", **bare)
    call(covercrack, "plot", "results/study/sweeps.zarr", "--run", "0", "--out", "run.png", **bare)
    assert (bare["cwd"] / "section.png").exists() and (bare["cwd"] / "run.png").exists()
