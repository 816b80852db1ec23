"""The report's figures, drawn by more than one process."""

import multiprocessing
import os
import signal
import subprocess
import sys

import pytest
from covercrack import InputError
from covercrack_workflow.figures import style
from covercrack_workflow.figures.drawings import draw_all

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded")
KILLS_ITS_JOB = """
import os, pathlib, signal, time
from covercrack_workflow.figures.drawings import draw_all

def kill():
    print(os.getpid(), flush=True)
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(300)

draw_all({"a": kill}, pathlib.Path(), 2)
"""


def line():
    figure, [panel] = style.subplots()
    panel.plot([0, 1])
    return figure


def test_two_processes_draw_at_once_what_one_would(tmp_path):
    both = multiprocessing.get_context("fork").Barrier(2)

    def together():
        both.wait(60)
        return line()

    draw_all({"a": together, "b": together, "empty": lambda: None}, tmp_path, 2)
    draw_all({"alone": line}, tmp_path, 1)
    assert sorted(os.listdir(tmp_path)) == ["a.png", "alone.png", "b.png"]
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def refuse():
    raise InputError("no such run")


@pytest.mark.parametrize(
    ("fault", "error", "words"),
    [
        (refuse, InputError, "no such run"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), OSError, "killed while drawing"),
    ],
)
def test_a_fault_is_one_error_and_leaves_no_process(tmp_path, fault, error, words):
    before = multiprocessing.active_children()
    with pytest.raises(error, match=words):
        draw_all({"a": line, "b": fault}, tmp_path, 2)
    assert multiprocessing.active_children() == before


def test_no_process_outlives_a_killed_job():
    # The output ends only when every process that shares it has ended.
    job = subprocess.run([sys.executable, "-c", KILLS_ITS_JOB], capture_output=True, timeout=100)
    assert job.returncode == -signal.SIGKILL and job.stdout.strip().isdigit()
