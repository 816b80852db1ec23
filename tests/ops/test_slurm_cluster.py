"""The SLURM profile on a real cluster: .ci/with-slurm ./run pytest -m slurm"""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

ROOT = Path(__file__).parents[2]
PROFILE = ROOT / "workflow/profiles/slurm"
# The test cluster keeps no accounts, and is quick to answer.
TEST_CLUSTER = (
    *("--slurm-status-command=squeue", "--slurm-init-seconds-before-status-checks=2"),
    *("--seconds-between-status-checks=2", "--slurm-no-account", "--latency-wait=5"),
)
SMALL = {"width": 40, "height": 40, "cover": 8, "bar_diameter": 10, "resolution": "draft"}
PLANE = {
    "case": SMALL | {"duration": 500, "mesh_size": 2},
    "sweeps": [{"threshold": [0.1, 0.3]}],
}
PRISM = {"length": 10, "anodic_length": 6, "length_scale": 6}
SOLID = {"case": SMALL | PRISM | {"corrosion": "impressed", "current_density": 6, "duration": 15}}

pytestmark = pytest.mark.slurm


@pytest.fixture(autouse=True)
def only_on_the_test_cluster():
    if "COVERCRACK_TEST_CLUSTER" not in os.environ:
        pytest.fail("these tests submit jobs; start them with .ci/with-slurm")


@pytest.fixture
def mpi_default(request, only_on_the_test_cluster):
    """Set the cluster's MpiDefault. With pmi2, srun gives PMI variables to all that it starts."""
    settings = Path("/etc/slurm/slurm.conf")  # .ci/with-slurm mounts a private one here
    original = settings.read_text()
    settings.write_text(original.replace("MpiDefault=none", f"MpiDefault={request.param}"))
    subprocess.run(["scontrol", "reconfigure"], check=True)
    inherited = subprocess.check_output(["srun", "env"], text=True)
    assert ("PMI_FD=" in inherited) == (request.param == "pmi2")
    yield
    settings.write_text(original)
    subprocess.run(["scontrol", "reconfigure"], check=True)


def snakemake(folder, study, *options):
    folder.mkdir(exist_ok=True)
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    command = [sys.executable, "-m", "snakemake", "stores", "--snakefile", ROOT / "Snakefile"]
    command += ["--configfile", "study.yaml", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)


def sweeps(folder, study, *options):
    done = snakemake(folder, study, *options)
    assert done.returncode == 0, done.stdout + done.stderr
    return xr.open_zarr(folder / "results/study/sweeps.zarr").load()


def simulation_jobs(folder):
    """What SLURM itself recorded of the simulations started from a folder, oldest first."""
    fields = {"state": "%T", "cpus": "%C", "memory": "%m", "limit": "%l", "partition": "%P"}
    columns = "|".join(["%Z", "%k", *fields.values()])
    command = ["squeue", "--noheader", "--states=all", "--sort=i", f"--format={columns}"]
    rows = (row.split("|") for row in subprocess.check_output(command, text=True).splitlines())
    return [
        dict(zip(fields, values, strict=True))
        for directory, comment, *values in rows
        if Path(directory) == folder and comment.startswith("rule_simulate")
    ]


def minutes(job):
    return int(job["limit"].removesuffix(":00"))


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    return sweeps(tmp_path_factory.mktemp("local"), PLANE, "--cores=1")


@pytest.mark.parametrize("mpi_default", ["none", "pmi2"], indirect=True)
def test_a_study_gives_the_same_numbers_as_locally(tmp_path, local, mpi_default):
    # The profile as a user edits it, with the partition in its documented place.
    profile = tmp_path / "profile"
    profile.mkdir()
    text = (PROFILE / "config.yaml").read_text()
    edited = text.replace("# slurm_partition: standard", "slurm_partition: other")
    (profile / "config.yaml").write_text(edited)
    folder = tmp_path / "on the cluster"
    one_run_a_job = "--config", "batch_minutes=0.0001"

    cluster = sweeps(folder, PLANE, "--profile", profile, *TEST_CLUSTER, *one_run_a_job)

    assert (local["final_crack_width"] > 0.01).all()
    for name in ("crack_width", "mass_loss", "initiation_time", "cracking_time", "run_id"):
        xr.testing.assert_equal(cluster[name], local[name])
    jobs = simulation_jobs(folder)
    assert [(job["state"], job["partition"]) for job in jobs] == [("COMPLETED", "other")] * 2
    # Estimated from the cases, and so far below the profile's defaults.
    assert all(int(job["memory"].removesuffix("M")) < 1500 and minutes(job) < 10 for job in jobs)


@pytest.fixture(scope="module")
def one_rank(tmp_path_factory):
    return sweeps(tmp_path_factory.mktemp("one-rank"), SOLID, "--cores=1")


def on_two_ranks(launcher=None):
    options = ["--profile", PROFILE, *TEST_CLUSTER, "--config", "ranks=2"]
    if launcher:
        options += ["--set-resources", f"simulate_mpi:mpi={launcher!r}"]
    return options


@pytest.mark.parametrize(
    ("mpi_default", "launcher"),
    [("none", None), ("pmi2", None), ("none", "srun --mpi=pmi2")],
    indirect=["mpi_default"],
)
def test_a_3d_job_on_two_ranks_agrees_with_one(tmp_path, one_rank, mpi_default, launcher):
    two_ranks = sweeps(tmp_path, SOLID, *on_two_ranks(launcher))

    assert [(job["state"], job["cpus"]) for job in simulation_jobs(tmp_path)] == [
        ("COMPLETED", "2")
    ]
    assert one_rank["final_crack_width"].item() > 0.01
    for name in ("crack_width", "mass_loss"):
        expected = one_rank[name].values
        np.testing.assert_allclose(two_ranks[name], expected, rtol=0, atol=1e-6 * expected.max())


def test_separate_copies_are_refused_and_the_retry_asks_for_more(tmp_path):
    done = snakemake(tmp_path, SOLID, *on_two_ranks("srun --mpi=none"), "--retries=1")

    assert done.returncode != 0
    log = next(tmp_path.glob("results/study/logs/simulate-*.log")).read_text()
    assert "separate copies" in log and "solving" not in log
    first, second = simulation_jobs(tmp_path)
    assert first["state"] == second["state"] == "FAILED"
    assert minutes(second) == 2 * minutes(first)
    assert int(second["memory"].removesuffix("M")) == 2 * int(first["memory"].removesuffix("M"))


def test_a_job_that_preemption_cancels_is_submitted_again_and_counted(tmp_path, local):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(PLANE))
    command = [Path(sys.executable).with_name("covercrack"), "run", "study.yaml", "stores"]
    command += ["--profile", "slurm", *TEST_CLUSTER]
    with ThreadPoolExecutor() as background:
        study = background.submit(
            subprocess.run, command, cwd=tmp_path, capture_output=True, text=True, timeout=600
        )
        while not study.done() and [j["state"] for j in simulation_jobs(tmp_path)] != ["RUNNING"]:
            time.sleep(0.2)
        subprocess.run(["srun", "--partition=urgent", "--cpus-per-task=2", "true"], check=True)
        done = study.result()

    assert done.returncode == 0, done.stderr
    assert "0 of 2 runs, 0 failed, waiting for the first job\n" in done.stderr
    assert "2 of 2 runs, 0 failed" in done.stderr
    assert "rule simulate" not in done.stderr and "The job" not in done.stderr
    cluster = xr.open_zarr(tmp_path / "results/study/sweeps.zarr")
    assert [job["state"] for job in simulation_jobs(tmp_path)] == ["PREEMPTED", "COMPLETED"]
    xr.testing.assert_equal(cluster["crack_width"], local["crack_width"])
