"""What is usual on a cluster: no locks, a read-only home, clocks that differ, and closed pipes."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import pytest
from covercrack_workflow import open_study
from covercrack_workflow.cli import main
from covercrack_workflow.cli.run import snakemake_options, workflow_root
from covercrack_workflow.files import archive
from covercrack_workflow.library_internals import parse_snakemake_options
from covercrack_workflow.pipeline import calls
from covercrack_workflow.pipeline.design import designs_of
from covercrack_workflow.pipeline.outdated import remove_outdated
from covercrack_workflow.pipeline.planner import Planner
from covercrack_workflow.pipeline.settings import read_settings
from covercrack_workflow.stores import open_store, write_store

from ...benchmarks.made_up_runs import MadeUp

COMMAND = [sys.executable, "-m", "covercrack_workflow.cli"]
RUN = [*COMMAND, "run", "study.yaml", "stores", "--cores=1"]
STARTS_WITHOUT_LOCKS = """
import fcntl, os, sys
from pathlib import Path
from covercrack_workflow.pipeline.planner import Planner
from covercrack_workflow.pipeline.settings import read_settings
def no_locks(*_):
    raise OSError({}, "No locks available")
fcntl.lockf = os.lockf = no_locks
planner = Planner(read_settings({{}}, [], {{}}, Path()))
planner.add_study("study", "study.yaml")
planner.plan("study", "sweeps", 1)
planner.start()
print(flush=True)
sys.stdin.read()
""".format(errno.ENOLCK)  # noqa: UP032


def run(project, **environment):
    done = subprocess.run(
        RUN, env=project.environment() | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stderr


def unread(command, **keywords):
    """The exit code of a command whose output goes to a pipe that is closed."""
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as pipe:
        return subprocess.run(command, stdout=pipe, stderr=pipe, **keywords).returncode


def shift(folder, seconds):
    for path in Path(folder).rglob("*"):
        os.utime(path, (time.time() + seconds,) * 2)


def start():
    planner = Planner(read_settings({}, [], {}, Path()))
    planner.add_study("study", "study.yaml")
    planner.plan("study", "sweeps", 1)
    planner.start()


def test_a_study_needs_no_home_and_takes_no_profile_from_its_folder(project):
    project.write("case: {cover: 21}")
    Path("default").mkdir()
    Path("profiles/default").mkdir(parents=True)
    project.write("dry-run: true", "profiles/default/config.yaml")
    said = run(project, HOME=os.devnull, XDG_CACHE_HOME="")
    assert project.solves() == [21] and "profiles/default is not used" in said


def test_a_profile_in_the_folder_adds_to_ours_if_it_is_named(project):
    Path("profiles/default").mkdir(parents=True)
    project.write("retries: 7", "profiles/default/config.yaml")
    options = snakemake_options(Path("study.yaml"), ["--profile", "profiles/default"])
    _, parsed = parse_snakemake_options(options)
    assert parsed.retries == 7 and parsed.nolock


def test_a_folder_of_logs_does_not_hide_the_slurm_profile(project):
    Path("slurm").mkdir()
    bundled = str(workflow_root() / "workflow/profiles/slurm")
    assert snakemake_options(Path("study.yaml"), ["--profile", "slurm"])[-1] == bundled
    project.write("jobs: 1", "slurm/config.yaml")
    assert snakemake_options(Path("study.yaml"), ["--profile", "slurm"])[-1] == "slurm"


def test_a_study_ends_with_a_closed_pipe(project):
    project.write("case: {cover: 21}")
    assert unread(RUN, env=project.environment()) == 0
    assert Path("results/study/sweeps.zarr").exists()


@pytest.mark.slow
def test_a_study_ends_with_files_from_the_future(project):
    project.write("case: {cover: 21}")
    run(project)
    shift("results", 3600)
    project.write("case: {cover: 22}")
    run(project)
    assert open_store("results/study/sweeps.zarr").initiation_time.item() == 22


@pytest.mark.slow
def test_a_store_from_the_future_gets_its_report_even_with_no_standard_output(project):
    project.write("case: {cover: 21}")
    run(project)
    shift("results/study/sweeps.zarr", 120)
    command = ["sh", "-c", '"$@" >&-', "sh", *COMMAND, "run", "study.yaml", "--cores=1"]
    subprocess.run(command, env=project.environment(), check=True)
    assert Path("results/study/report.html").exists()


def test_what_is_closed_to_this_user_under_results_stops_no_study(project, monkeypatch):
    def stat(path, *, follow_symlinks=True, real=os.stat):
        if follow_symlinks and str(path) == "results/link":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, follow_symlinks=follow_symlinks)

    def scandir(path, real=os.scandir):
        if str(path) == "results/theirs":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path)

    project.write("case: {cover: 21}")
    Path("results/theirs").mkdir(parents=True)
    Path("results/link").symlink_to("/someone/else/results")
    Path("results/loop").symlink_to("loop")
    # The tests may run as root, to whom nothing is closed.
    monkeypatch.setattr(os, "stat", stat)
    monkeypatch.setattr(os, "scandir", scandir)
    monkeypatch.setattr(os, "getuid", lambda: -1)
    monkeypatch.setattr(os, "access", lambda path, _: str(path) != "results/theirs")
    start()
    assert Path("results/study/batches/sweeps/design.json").exists()


def test_a_fit_into_a_closed_pipe_writes_its_files(project):
    contents = {2: 2.5, 6: 1.7, 12: 0.9, 20: 0.3, 30: 0.05}
    rows = [f"{core},{x * (1 + core / 9)},{c}" for core in (1, 2, 3) for x, c in contents.items()]
    project.write("\n".join(["core,depth (mm),chloride (% binder)", *rows]), "cores.csv")
    fit = [*COMMAND, "fit", "cores.csv", "--age", "10 year", "--out", "fits.csv"]
    assert unread(fit, env=os.environ | {"PYTHONUNBUFFERED": "1"}) == 0
    assert Path("fits.csv").exists() and Path("fits.uncertain.yaml").exists()


def test_a_closed_pipe_hides_no_error(project):
    assert unread([*COMMAND, "check", "lost.yaml"]) == 2


def test_the_latest_call_and_not_a_date_says_which_store_is_current(project):
    for text, kind in [
        ("sweeps: [{cover: [20]}]", "sweeps"),
        ("uncertain: [{name: cover, distribution: uniform, low: 20, high: 30}]", "samples"),
    ]:
        shift(".", 3600)
        project.write(text + "\nsampling: {runs: 8}" * (kind == "samples"))
        planner = Planner(read_settings({}, [], {}, Path()))
        planner.add_study("study", "study.yaml")
        planner.plan("study", kind, 1)
        planner.start()
        study = designs_of(Path("study.yaml"))["study", kind].study
        write_store(MadeUp().store(study, kind), f"results/study/{kind}.zarr")
    results = open_study("results/study")
    assert results.sweeps is None and results.samples.sizes["run"] == 8


def test_an_outdated_table_that_cannot_be_removed_is_not_passed_over(project):
    folder = Path("results/study")
    archive.write_text("old", folder / "updated/remaining_life.csv")
    with (
        mock.patch("os.scandir", side_effect=OSError(errno.ESTALE, "Stale file handle")),
        pytest.raises(OSError, match="Stale"),
    ):
        remove_outdated(folder, [folder / "samples.zarr"])


def test_a_fast_clock_removes_no_file_that_another_job_is_writing(project, monkeypatch):
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + 3600)
    with archive.replacing(Path("note")) as first:
        first.write_text("first")
        archive.write_text("second", Path("note"))
    assert Path("note").read_text() == "first"


def test_without_locks_a_second_call_is_refused_until_the_first_is_killed(project, capsys):
    project.write("case: {cover: 21}")
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", STARTS_WITHOUT_LOCKS], **pipes) as first:
        first.stdout.readline()
        batches = sorted(Path("results/study/batches/sweeps").iterdir())
        main(["status", "study.yaml"])
        assert "the study is running" in capsys.readouterr().out
        with pytest.raises(ValueError, match="another call is writing results/study"):
            start()
        assert sorted(Path("results/study/batches/sweeps").iterdir()) == batches
        first.send_signal(signal.SIGKILL)
    start()
    assert len(list(Path("results/_runs/calls").iterdir())) == 1


@pytest.mark.parametrize(
    "elsewhere",
    [("socket.gethostname", "far away"), ("os.getuid", -1), ("os.readlink", "pid:[1]")],
    ids=["machine", "user", "container"],
)
def test_a_call_that_is_out_of_sight_runs_while_it_touches_its_file(
    project, monkeypatch, elsewhere
):
    monkeypatch.setattr(calls, "_SECONDS_BETWEEN_TOUCHES", 0.01)
    monkeypatch.setattr(calls, "_SILENT_SECONDS", 100)
    with mock.patch(elsewhere[0], return_value=elsewhere[1]):
        other = calls.CallFile(["s"])
    assert calls.running_study(["t"]) is None and calls.running_study(["s"]) == "s"

    monkeypatch.setattr(calls, "_SILENT_SECONDS", 0.05)
    killed = other.path.with_name("killed.json")
    killed.write_bytes(other.path.read_bytes())
    other.remove()
    shift("results", 3600)
    assert calls.running_study(["s"], tidy=True) is None and not killed.exists()
