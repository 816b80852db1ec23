"""What `covercrack run` and `run_study` show, with the stand-in solver."""

import doctest
import fcntl
import html
import logging
import os
import pty
import re
import select
import signal
import subprocess
import sys
import termios
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import covercrack_workflow
import numpy as np
import pytest
import xarray as xr
from covercrack import InputError
from covercrack.cost import Cost
from covercrack_workflow import open_study, run_study
from covercrack_workflow.api import running
from covercrack_workflow.cache import run_path
from covercrack_workflow.cli import main
from covercrack_workflow.cli.watching import counter
from covercrack_workflow.cli.watching.listener import Listener
from covercrack_workflow.pipeline.design import designs_of
from covercrack_workflow.pipeline.planner import Plan
from covercrack_workflow.pipeline.rounds import Round
from covercrack_workflow.pipeline.run_states import SOLVING, RunState, RunStates, note_state
from covercrack_workflow.stores import write_store

RUN = [sys.executable, "-m", "covercrack_workflow.cli", "run", "study.yaml"]
HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"


def run(project, *options, code=0, faults=None):
    environment = project.environment(faults)
    done = subprocess.run([*RUN, *options], env=environment, capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr


class Terminal:
    """A command in a pseudo-terminal, in which Ctrl-C reaches all of its processes."""

    def __init__(self, command, environment):
        self.keyboard, self.device = pty.openpty()
        termios.tcsetwinsize(self.device, (24, 80))
        self.settings, self.shown = termios.tcgetattr(self.device), ""

        def take_control():
            fcntl.ioctl(0, termios.TIOCSCTTY, 0)
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        self.process = subprocess.Popen(
            command,
            env=environment | {"TERM": "xterm"},
            start_new_session=True,
            preexec_fn=take_control,
            **dict.fromkeys(("stdin", "stdout", "stderr"), self.device),
        )

    def wait_for(self, pattern):
        deadline = time.monotonic() + 200
        while not re.search(pattern, self.shown):
            has_ended = self.process.poll() is not None
            if select.select([self.keyboard], [], [], 0.1)[0]:
                self.shown += os.read(self.keyboard, 65536).decode(errors="replace")
            else:
                assert not has_ended and time.monotonic() < deadline, self.shown


@pytest.mark.slow
def test_the_bar_counts_and_ctrl_c_leaves_a_study_that_resumes(project, capsys):
    project.write("name: s\nsweeps: [{cover: [20, 21, 22, 23, 24]}]")
    design = designs_of(Path("study.yaml"))["s", "sweeps"]
    costly_first = sorted(design.runs, key=lambda run: -run.cost.seconds)
    clogs, dies, solves, hangs, waits = (run.values["cover"] for run in costly_first)
    faults = {f"{clogs:g}": "clog", f"{dies:g}": "SIGSEGV", f"{solves:g}": "slow"}
    environment = project.environment(faults | {f"{hangs:g}": "hang"})
    terminal = Terminal([*RUN, "stores", "-c1", "--config", "batch_minutes=60"], environment)
    try:
        terminal.wait_for(r"━.* 3 of 5 runs, 2 failed, about \d+ s left")
        while hangs not in project.solves():
            time.sleep(0.05)
        main(["status", "study.yaml"])
        status = capsys.readouterr().out
        assert (
            "is running.\nRuns:    5\nSolved:  1\nLeft:    2, with 1 under way\nFailed:  2"
            in status
        )
        assert f"1 clogged:\n  run {costly_first[0].id}: a stand-in" in status
        assert f"run {costly_first[1].id}: the solver died: Segmentation fault" in status
        with pytest.raises(SystemExit, match="2"):
            main(["clean", "--yes"])
        assert "is running" in capsys.readouterr().err

        os.write(terminal.keyboard, b"\x03")
        terminal.wait_for("call again to go on.\r\n")
        assert terminal.process.wait(60) == 130
    finally:
        with suppress(ProcessLookupError):
            os.killpg(terminal.process.pid, signal.SIGKILL)
    assert termios.tcgetattr(terminal.device) == terminal.settings
    assert terminal.shown.rfind(SHOW_CURSOR) > terminal.shown.rfind(HIDE_CURSOR)
    assert not re.search("Traceback|rule simulate|error", terminal.shown)
    assert "rule simulate" in Path(re.search(r"log is (\S+)", terminal.shown)[1]).read_text()
    main(["status", "results/s"])
    assert "not running.\nRuns:    5\nSolved:  1\nLeft:    2\n" in capsys.readouterr().out

    lines = run(project, "stores", "-c1")
    assert project.solves()[4:] == [dies, hangs, waits]
    assert "\n2 of 5 runs, 1 failed" in lines and "\n5 of 5 runs, 1 failed" in lines
    assert "warning: results/s/sweeps.zarr has failed runs (1 clogged)" in lines
    assert not re.search("[\x1b\r]|rule simulate", lines)


def test_warnings_and_the_cause_of_a_failed_job_are_shown_once(project, capsys):
    project.write("case: {corrosion: impressed, threshold: 0.5}\nsweeps: [{cover: [20, 21]}]")
    lines = run(project, "-c1", code=1, faults={"21": "memory"})
    assert lines.count("warning: ") == 1 and "impressed" in lines
    assert lines.count("error: ") == 1 and "error: out of memory: the factorisation" in lines
    assert Path(re.search(r"its log is (\S+)\.", lines)[1]).exists()
    assert "Report" not in lines and "1 of 2 runs" in lines
    main(["status", "study.yaml"])
    assert "the factorisation needs 9 GB" in capsys.readouterr().out


def test_an_error_beside_a_failed_job_is_not_lost(project):
    listener = Listener(shows_log=False)
    job = {"event": "job_error", "jobid": 1, "rule_name": "a", "rule_msg": "first", "log": []}
    for record in (job, {"msg": "second", "exception": "WorkflowError"}, {"msg": "Exiting"}):
        listener._hear(logging.makeLogRecord({"levelno": logging.ERROR} | record))
    assert listener.errors() == ["second", "first\n  The job 'a' failed."]


def test_an_error_of_snakemake_itself_is_shown_once(project):
    project.write("name: s")
    lines = run(project, "no_such_target", code=1)
    assert lines.count("error: ") == 1 and "No rule to produce no_such_target" in lines


@pytest.mark.slow
def test_the_answer_is_the_reports_and_never_an_earlier_one(project, monkeypatch):
    for name, value in project.environment().items():
        monkeypatch.setenv(name, value)
    example = doctest.testmod(running)
    assert example.attempted and not example.failed
    assert sorted(os.listdir()) == [".snakemake", "results", "solves.txt"]
    results = open_study("results/covers")
    page = html.unescape(results.report.read_text(encoding="utf-8"))
    assert results.answer and all(sentence in page for sentence in results.answer)

    study = "name: covers\ncase: {resolution: draft, duration: 10 day}\nsweeps: [{cover: [20, 30]}]"
    project.write(study)
    closing = "".join(f"\n{sentence}\n" for sentence in results.answer)
    lines = run(project)
    assert f"{closing}\nReport: results/covers/report.html\n" in lines
    assert "Nothing to be done" in lines

    project.write(study.replace("20, 30", "20"))
    lines = run(project, "stores", "--verbose")
    assert "rule aggregate" in lines and "Report" not in lines and results.answer[0] not in lines
    assert sorted(os.listdir("results/covers")) == ["batches", "logs", "sweeps.zarr"]
    changed = open_study("results/covers")
    assert (changed.answer, changed.report, changed.sweeps.sizes["run"]) == ([], None, 1)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"case": {"covr": np.float64(20)}}, "^study: .*did you mean 'cover'"),
        ({"sweeps": [{"cover": {20, 30}}]}, "a set cannot be a value"),
        ({"sweeps": [{"table": Path("lost.csv")}]}, "^study: lost.csv: no such file"),
        ({"case": {"width": 100}, "sweeps": [{"cover": np.array([900])}]}, "^study: sweeps: entry"),
        ([], "expected a file or a mapping"),
    ],
)
def test_run_study_raises_one_message_for_bad_input(project, study, message):
    with pytest.raises(InputError, match=message):
        run_study(study)
    assert not list(Path().glob("*.yaml")) and not Path("results").exists()


def test_the_time_left_follows_the_costs_of_the_runs(project, monkeypatch):
    project.write("name: s\nsweeps: [{cover: [20, 21, 22]}]")
    design = designs_of(Path("study.yaml"))["s", "sweeps"]
    design.runs[:] = [
        replace(run, cost=Cost(**vars(run.cost) | {"seconds": seconds}))
        for run, seconds in zip(design.runs, (6, 2, 1), strict=True)
    ]
    states = RunStates(design.cases, design.times)
    runs = counter.RunCounter(
        [Plan(design, Path("results/s/sweeps.zarr"), {}, [], True, [], states, Round(design.study))]
    )
    first, solved = design.runs[0].id, xr.Dataset({"status": "completed", "status_detail": ""})
    for now, happen, expected in [
        (0, lambda: None, "waiting for the first job"),
        (1000, lambda: note_state(first, RunState(SOLVING)), "time left not yet known"),
        (1600, lambda: write_store(solved, run_path(first)), "about 5 minutes left"),
    ]:
        happen()
        monkeypatch.setattr(counter.time, "monotonic", lambda now=now: now)
        runs.look()
        assert (runs.time_left(), runs.failed) == (expected, 0)


def test_importing_the_package_imports_nothing_heavy():
    code = "import sys, covercrack_workflow; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"covercrack", "numpy", "pydantic"} & set(loaded)
    assert all(getattr(covercrack_workflow, name).__doc__ for name in covercrack_workflow.__all__)
