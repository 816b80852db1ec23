"""The commands, flags, exit codes, Snakemake targets and profiles of the release."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
import yaml
from scipy.special import erfc

EVERY_DISTRIBUTION = """\
case: {bar_diameter: 16, duration: 3 year, resolution: draft}
sweeps:
  - {threshold: [0.2, 0.4], salinity: [20, 35]}
  - {exposed_faces: [[top], [top, left]]}
uncertain:
  - {name: cover, distribution: lognormal, mean: 30, sd: 0.25 in, low: 15, high: 50}
  - {name: diffusivity, distribution: loguniform, low: 1e-12, high: 1e-11}
  - {name: threshold, distribution: beta, mean: 0.4, sd: 0.1, low: 0.1, high: 0.9}
  - {name: salinity, distribution: uniform, low: 20, high: 40}
  - {name: current_density, distribution: normal, mean: 1, sd: 0.1, low: 0.5}
  - {name: porosity, distribution: triangular, low: 0.12, mode: 0.15, high: 0.2}
analysis: {times: [1 year, 2 year], failed_runs: omit}
"""
# The keys and the spellings that the study of `third_release` does not use.
OTHER_KEYS = """\
case: {duration: 30 year, resolution: draft, binder_content: 360, concrete_density: 2350}
sweeps_at: case
uncertain:
  - {name: cover, distribution: normal, mean: 30, sd: 4, low: 15, high: 45, mean_sd: 2}
  - {name: threshold, distribution: lognormal, mean: 0.09 % concrete, cov: 0.25, source: measured}
sampling: {runs: 4}
service_life: {design_life: 25 year}
alternatives:
  - {name: higher threshold, case: {threshold: 1.2}}
  - name: slag cement
    uncertain: [{name: ageing_exponent, distribution: beta, mean: 0.45, sd: 0.2, low: 0, high: 1}]
observations:
  - {time: 22 year, widest_crack: 0.15, sd: 0.05, section: B7}
  - {time: 15 year, cracked: false}
  - {time: 22 year, bar_chloride: 0.9, sd: 0.15}
  - {time: 22 year, delaminated: 6, of: 80}
  - {input: cover, value: 28, sd: 3}
"""
DRAWING_FLAGS = ("structure", "exposure", "concrete", "cement", "wb", "cover", "bar", "life")
# Together they have each value that the manual lists, and both ends of each range.
DRAWINGS = [
    ("slab", "XD3", "C35/45", "CEM-III/B", 0.45, 60, 16, 100),
    ("beam", "XS1", "C12/15", "CEM-I", 0.6, 25, 8, 10),
    ("column", "XS2", "C90/105", "fly-ash", 0.4, 120, 40, 200),
    ("wall", "XD1", "C30/37", "CEM-III/B", 0.5, 50, 16, 50),
    ("pile", "XD2", "C35/45", "fly-ash", 0.45, 70, 25, 50),
]
DRAWN_INPUTS = {
    *("apparent_diffusivity", "ageing_exponent", "threshold", "current_density"),
    *("surface_chloride", "rust_volume_ratio", "compressive_strength", "cover"),
}


def test_the_run_script(checkout):
    if Path(sys.prefix) != Path(os.environ.get("COVERCRACK_ENV", checkout / ".venv")):
        pytest.skip("./run did not build this environment")
    version = subprocess.check_output([checkout / "run", "covercrack", "--version"], text=True)
    assert version[0].isdigit()


def test_solve(project, call, third_release, assert_released_files):
    changes = ["--set", "cover=9", "--set", "duration=20 day"]
    call("covercrack", "solve", "case.yaml", *changes, "--out", "solve/run.zarr", cwd=project)
    assert_released_files("solve", project / "solve")
    assert_released_files("solve", project / "solve", release=third_release)
    run = xr.open_zarr(project / "solve/run.zarr")
    # 2 µA/cm² for 20 days on an 8 mm bar, by Faraday's law.
    assert run.mass_loss.sel(time=20).item() == pytest.approx(0.0635, rel=0.02)


@pytest.mark.slow
def test_a_study(project, held, call, assert_released_files):
    then = xr.open_zarr(held / "results/pinned/samples.zarr").load()
    shutil.rmtree(held / "results")
    call("covercrack", "run", "study.yaml", "--cores", 1, cwd=project)
    assert_released_files("study", project / "results/pinned")
    now = xr.open_zarr(project / "results/pinned/samples.zarr")
    for name in ("cover", "threshold", "time"):
        np.testing.assert_allclose(now[name], then[name], rtol=1e-9, err_msg="the same seed")
    assert list((project / "results/pinned/logs").iterdir())
    for run_id in xr.open_zarr(project / "results/pinned/sweeps.zarr").run_id.values:
        assert (project / "results/_runs" / run_id[:2] / f"{run_id}.zarr.zip").is_file()


def test_init_writes_a_valid_study_and_overwrites_nothing(tmp_path, call):
    call("covercrack", "init", cwd=tmp_path)
    call("covercrack", "check", "study.yaml", cwd=tmp_path)
    call("covercrack", "init", "study.yaml", cwd=tmp_path, code=2)


def init(call, folder, drawing, *more):
    """Write deck.yaml from a drawing, and return its keys and the source of each input."""
    flags = [w for f, value in zip(DRAWING_FLAGS, drawing, strict=True) for w in (f"--{f}", value)]
    call("covercrack", "init", "deck.yaml", *flags, *more, cwd=folder)
    study = yaml.safe_load((folder / "deck.yaml").read_text(encoding="utf-8"))
    sources = {entry["name"]: entry["source"] for entry in study["uncertain"]}
    assert sources.keys() >= DRAWN_INPUTS
    assert "runs" in study["sampling"]
    assert study["service_life"].keys() >= {"design_life", "cover"}
    return study, sources


@pytest.mark.parametrize("drawing", DRAWINGS[1:], ids=lambda drawing: drawing[0])
def test_init_takes_every_word_of_a_drawing(tmp_path, call, drawing):
    study, _ = init(call, tmp_path, drawing)
    assert study["case"]["preset"] == drawing[2]


def test_a_study_from_a_drawing_is_valid_and_is_drawn(tmp_path, call):
    _, sources = init(call, tmp_path, DRAWINGS[0])
    assert "exposure_depth" in sources
    assert not any(source.startswith("measured") for source in sources.values())
    call("covercrack", "check", "deck.yaml", "--plot", "section.png", cwd=tmp_path)
    assert (tmp_path / "section.png").read_bytes().startswith(b"\x89PNG")


def test_init_takes_the_fits_that_the_third_release_wrote(third_held, call):
    drawing = ("pile", "XS3", "C35/45", "CEM-I", 0.35, 75, 25, 50)  # this w/b needs cores
    study, sources = init(call, third_held, drawing, "--fits", "fit/fits.csv")
    assert sources["apparent_diffusivity"].startswith("measured")
    assert sources["surface_chloride"].startswith("measured")
    assert study["case"].keys() >= {"initial_chloride", "exposure_depth", "ageing_reference_time"}
    assert "temperature" not in study["case"]
    call("covercrack", "check", "deck.yaml", cwd=third_held)


def test_check_takes_every_kind_of_observation_and_alternative(tmp_path, call):
    (tmp_path / "my.yaml").write_text(OTHER_KEYS)
    assert "results/my" in call("covercrack", "check", "my.yaml", cwd=tmp_path)


@pytest.mark.parametrize(
    "sampling",
    [
        "{design: lhs, runs: 4}",
        "{design: saltelli, runs: 28, second_order: true}",
        "{design: morris, runs: 14}",
    ],
)
def test_check_takes_every_distribution_and_design(tmp_path, call, sampling):
    (tmp_path / "my.yaml").write_text(f"{EVERY_DISTRIBUTION}sampling: {sampling}\n")
    assert "results/my" in call("covercrack", "check", "my.yaml", cwd=tmp_path)


def test_fit(project, call, third_release, assert_released_files):
    fit = ["covercrack", "fit", "profiles.csv"]
    call(*fit, "--convection-depth", 9, "--out", "fit/fits.csv", cwd=project)
    assert_released_files("fit", project / "fit")
    entries = yaml.safe_load((project / "fit/fits.uncertain.yaml").read_text(encoding="utf-8"))
    assert {"apparent_diffusivity", "surface_chloride"} <= {e["name"] for e in entries["uncertain"]}

    (project / "concrete.yaml").write_text("{preset: ye_concrete}")
    model = ["--model", "concrete.yaml", "--set", "binding_ratio=1"]
    call(*fit, "--only", "Core=P01", *model, "--out", "model/fits.csv", cwd=project)
    assert_released_files("model", project / "model")
    for kind in ("fit", "model"):
        assert_released_files(kind, project / kind, release=third_release)


def test_the_other_flags_of_fit(tmp_path, call):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("cores")
    sheet.append(["depth (mm)", "reading"])
    for depth in range(5, 60, 8):
        sheet.append([depth, 0.01 + 0.5 * erfc(depth / 2000 / np.sqrt(1e-12 * 20 * 3.15576e7))])
    book.save(tmp_path / "survey.xlsx")
    table = ["survey.xlsx", "--sheet", "cores", "--column", "chloride=reading", "--age", "20 year"]
    units = ["--unit", "concrete", "--binder", 400, "--density", 2400]
    curve = ["--min-depth", 6, "--background", 0.01, "--ageing-exponent", 0.3]
    call("covercrack", "fit", *table, *units, *curve, cwd=tmp_path)
    fit = pd.read_csv(tmp_path / "fits.csv").iloc[0]
    found = [fit.points, fit.apparent_diffusivity * 1e12, fit.surface_chloride]
    assert found == pytest.approx([6, 1, 0.51 * 2400 / 400], rel=1e-3)


def test_exit_code_1_is_a_failed_job(project, call):
    no_compiler = os.environ | {"CC": "false", "XDG_CACHE_HOME": str(project / "cache")}
    (project / "one.yaml").write_text("case: {resolution: draft, duration: 1}")
    call("covercrack", "run", "one.yaml", "stores", cwd=project, env=no_compiler, code=1)


def test_exit_code_2_is_bad_input(tmp_path, call):
    (tmp_path / "bad.yaml").write_text("case: {covr: 20}")
    assert "cover" in call("covercrack", "run", "bad.yaml", cwd=tmp_path, code=2)
    call("covercrack", "init", "--structure", "slab", cwd=tmp_path, code=2)


def test_exit_code_75_is_a_refusal_of_the_system(tmp_path, call):
    def full_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    call("covercrack", "init", cwd=tmp_path, code=75, preexec_fn=full_disk)


def test_exit_code_130_is_ctrl_c(tmp_path):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    (tmp_path / "long.yaml").write_text("case: {resolution: fine}")
    command = [Path(sys.executable).with_name("covercrack"), "run", "long.yaml", "--cores", "1"]
    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": as_in_a_terminal}
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **options) as running:
        assert any(re.search(r"0 of 1 run", line) for line in running.stderr)
        os.killpg(running.pid, signal.SIGINT)
        printed = running.stderr.read()
    assert running.returncode == 130, printed


def test_every_target_and_config_key_of_snakemake(project, checkout, call):
    shutil.copytree(checkout / "config/paper", project / "my-paper")
    (project / "measured").mkdir()
    (project / "measured/chen_width.csv").write_text("time (days),crack_width (mm)\n500,0.1\n")
    (project / "depths.csv").write_text("cover_over_diameter,xcrit_um\n1,20\n2,30\n3,40\n")
    targets = ["all", "stores", "paper", "validation", "paper_docs"]
    targets += [f"figure_{number}" for number in range(1, 10)]
    config = ["study=study.yaml", "name=larger", "sampling={runs: 32}", "ranks=2"]
    config += ["batch_minutes=0.25", "paper_studies=my-paper", "measurements=measured"]
    config += ["first_crack_depths=depths.csv"]
    options = ["--snakefile", checkout / "Snakefile", "--dry-run", "--cores", 2]
    planned = call("snakemake", *targets, *options, "--config", *config, cwd=project)
    files = ["larger/report.html", "paper/studies/chen/sweeps.zarr", "paper/checks.png"]
    files += ["paper/validation.md", "paper/validation.csv"]
    files += [f"paper/figure_7.{suffix}" for suffix in ("pdf", "png", "txt", "csv")]
    for name in [*(f"results/{file}" for file in files), "chen_width.csv", "depths.csv"]:
        assert name in planned


def test_the_slurm_profile_by_name_and_by_path(project, checkout, call):
    planned = call("covercrack", "run", "study.yaml", "--profile", "slurm", "-n", cwd=project)
    assert "results/pinned/report.html" in planned
    options = ["--snakefile", checkout / "Snakefile", "--configfile", "study.yaml", "--dry-run"]
    options += ["--profile", checkout / "workflow/profiles/slurm"]
    options += ["--workflow-profile", checkout / "profiles/default"]
    # Users' copies of the profile name these two rules.
    options += ["--set-resources", "simulate:runtime=241", "simulate_mpi:nodes=2"]
    assert "runtime=241" in call("snakemake", *options, cwd=project)
