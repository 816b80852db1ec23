"""Kill the workflow at seeded random moments; the next call must finish and change nothing.

    ./run python tests/benchmarks/workflow_kills.py [--kills 20] [--target stores]

Each trial starts in an empty folder and sends SIGKILL to, in turn: every process of the call,
one of its jobs' processes, or Snakemake alone, whose jobs then run on beside the next call.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import xarray as xr
from covercrack_workflow.stores import open_store

SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
STUDY = """
name: kills
case: {resolution: draft, mesh_size: 2, duration: 100, width: 30, height: 30, bar_diameter: 8}
sweeps: [{cover: [6, 6.5, 7, 7.5, 8, 8.5]}]
"""
VICTIMS = ("everything", "one job", "Snakemake alone")


def start(folder, arguments):
    folder.mkdir(exist_ok=True)
    (folder / "study.yaml").write_text(STUDY)
    command = [sys.executable, "-m", "snakemake", arguments.target, "-s", SNAKEFILE]
    command += ["--cores", str(arguments.cores), "--configfile", "study.yaml"]
    with open(folder / "output.txt", "a") as output:
        return subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)


def finish(folder, arguments):
    if start(folder, arguments).wait() != 0:
        raise SystemExit((folder / "output.txt").read_text())
    return open_store(folder / "results/kills/sweeps.zarr")


def finished_runs(folder):
    """A run that was solved again would be a new file."""
    stats = {path.name: path.stat() for path in folder.glob("results/_runs/*/*.zarr.zip")}
    return {name: (stat.st_ino, stat.st_mtime_ns) for name, stat in stats.items()}


def kill(call, victim):
    """Returns the processes of the call, some of which may live on."""
    main = psutil.Process(call.pid)
    main.suspend()  # so that it starts no job between the listing and the kill
    jobs = main.children(recursive=True)
    chosen = {"everything": [main, *jobs], "one job": jobs[-1:] or [main]}.get(victim, [main])
    for process in chosen:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    if main not in chosen:
        main.resume()
    call.wait()
    return jobs


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def trial(folder, arguments, moment, victim, expected):
    """The number of runs finished before the kill, or None if the call ended before it."""
    call = start(folder, arguments)
    with suppress(subprocess.TimeoutExpired):
        call.wait(moment)
        return None
    jobs = kill(call, victim)
    before = finished_runs(folder)
    result = finish(folder, arguments)
    while any(map(is_alive, jobs)):
        time.sleep(0.1)
    assert before.items() <= finished_runs(folder).items(), "a finished run was lost or redone"
    xr.testing.assert_identical(result, expected)
    return len(before)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--target", default="stores", help="`all` includes the figures and report")
    arguments = parser.parse_args()
    rng = random.Random(arguments.seed)
    with tempfile.TemporaryDirectory() as scratch:
        started = time.monotonic()
        expected = finish(Path(scratch, "undisturbed"), arguments)
        span = time.monotonic() - started
        assert (expected.final_crack_width > 0).all()
        for number in range(arguments.kills):
            # One kill in each equal part of the call, so that every stage gets its share.
            part, victim, kept = (
                (number + rng.random()) / arguments.kills,
                VICTIMS[number % 3],
                None,
            )
            while kept is None:
                folder = Path(tempfile.mkdtemp(dir=scratch))
                kept = trial(folder, arguments, part * span, victim, expected)
                span *= 0.8 if kept is None else 1
            print(f"killed {victim} at {part:.0%}: kept {kept} runs, same numbers", flush=True)


if __name__ == "__main__":
    main()
