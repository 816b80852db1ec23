"""Make each read of a study fail in turn. No finished run may be lost, and the next call must end.

    ./run python tests/benchmarks/read_faults.py [--real NUMBER]

A read is an open, a read, a stat, a listing or a lock in the study's folder. Each fails once with
each of EIO, ESTALE, EMFILE and ENOLCK. The steps run in this process, with the stand-in solver.
The study's store holds one series, since one loop reads them all.

With --real, `covercrack run` is called instead, so Snakemake and the analysis take part. That is
slow, so it tries only that many places in the code, in a seeded order, with one error for each.
"""

import argparse
import errno
import hashlib
import io
import json
import os
import random
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, chdir, redirect_stderr, redirect_stdout, suppress
from itertools import cycle
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import covercrack
import xarray as xr
from covercrack_workflow import cache, open_study
from covercrack_workflow.cli import main as command
from covercrack_workflow.files.archive import read_members
from covercrack_workflow.jobs import solving
from covercrack_workflow.pipeline import aggregate, supervisor, worker
from covercrack_workflow.pipeline.batches import Batch
from covercrack_workflow.pipeline.planner import Planner, batch_folder
from covercrack_workflow.pipeline.settings import read_settings
from covercrack_workflow.processes import BAD_INPUT, SYSTEM_FAULT, plain_errors
from covercrack_workflow.stores import open_store

STAND_IN = Path(__file__).parents[1] / "workflow/pipeline/stand_in"
SOLVE = runpy.run_path(str(STAND_IN / "sitecustomize.py"))["solve"]
FAILING = SimpleNamespace(**runpy.run_path(str(STAND_IN / "failing_reads.py")))
ERRORS = (errno.EIO, errno.ESTALE, errno.EMFILE, errno.ENOLCK)
STORE = Path("results/s/sweeps.zarr")
CALL_NAME = re.compile(r"\d{8}T\w+")
CACHED_RUN = re.compile(r"_runs/../.*zip$")
FEW_VARIABLES = {
    "SERIES": {"crack_width": ("mm", "")},
    "FACE_SERIES": {},
    "_SCALARS": {"end_time": ("days", "")},
    "_READ": ("time", "crack_width", "end_time", "status", "status_detail"),
}
NEW_COVERS = ("22.0", "29.0")
CRASHING = {"STAND_IN_FAULTS": json.dumps({"29": "raise"})}


def write_study(*covers, name="s"):
    case = "{resolution: draft, duration: 10, output_interval: 5}"
    Path(f"{name}.yaml").write_text(f"case: {case}\nsweeps: [{{cover: {list(covers)}}}]")


class WorkerHere:
    """Takes the place of the worker's process."""

    def __init__(self, words, **_):
        self.stdout, self.returncode = io.StringIO(), 0
        try:
            with redirect_stdout(self.stdout), plain_errors():
                worker.Worker(Batch.read(Path(words[4]))).solve_all(words[6:])
        except SystemExit as stop:
            self.returncode = stop.code
        self.stdout.seek(0)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def terminate(self):
        pass


def call(name="s"):
    """What Snakemake does for the target `stores`."""
    planner = Planner(read_settings({}, [], {}, Path()))
    planner.add_study(name, f"{name}.yaml")
    plan, folder = planner.plan(name, "sweeps", 1), batch_folder(name, "sweeps")
    if plan.outdated:
        planner.start(local=True)
        for batch in plan.batches:
            solving.simulate(folder / f"{batch}.json", folder / f"{batch}.done")
        subprocess.run(["rm", "-rf", plan.store], check=True)  # these reads are not ours
        solving.aggregate(folder / "design.json", plan.store)
    return planner.failures()


def analyse():
    """The reads of the analysis and its pictures."""
    sweeps = open_study("results/s").sweeps
    return [cache.open_run(run).crack_width.values.tolist() for run in sweeps.run_id[:2]]


def shown(*words):
    with redirect_stdout(io.StringIO()) as output:
        command(words)
    return output.getvalue()


def status():
    return shown("status", "s.yaml"), shown("status", "results/s")


def clean():
    return shown("clean", "--yes")


def finished():
    write_study(20, 21)
    call()


def extended():
    """One run is new, and one crashes."""
    finished()
    write_study(20, 21, 22, 29)


def with_a_crash():
    extended()
    call()


def without_cache():
    """Only the store's rows are left of two runs, and Snakemake is about to delete that store."""
    extended()
    shutil.rmtree("results/_runs")


def scattered():
    """Each run is named in one way only, and one is held only by the copy of a store."""
    write_study(20)
    call()
    shutil.rmtree("results/_runs")
    write_study(20, 21)
    call()
    shutil.rmtree("results/s")
    for name, cover in {"store": 22, "design": 23, "pointer": 24, "unused": 25}.items():
        write_study(cover, name=name)
        call(name)
        os.renames(f"{name}.yaml", f".hidden/{name}.yaml")
    for gone in ("store/batches", "design/sweeps.zarr", "pointer", "unused"):
        shutil.rmtree(f"results/{gone}")
    os.makedirs(".snakemake/studies")
    Path(".snakemake/studies/a.json").write_text(json.dumps({"study": ".hidden/pointer.yaml"}))


# How the folder is made, and the step whose reads fail.
SCENES = {
    "an extended study": (extended, call),
    "a deleted cache": (without_cache, call),
    "a finished study": (finished, call),
    "analysis": (finished, analyse),
    "status": (with_a_crash, status),
    "clean": (scattered, clean),
}


def attempt(step, meet=lambda *_: None):
    """What a step returns, or SystemExit if it ended with a message. It acts as one process."""
    with ExitStack() as process:
        for patch in (
            mock.patch.dict(os.environ, CRASHING),
            mock.patch.object(covercrack, "solve", SOLVE),
            mock.patch.object(
                supervisor, "subprocess", SimpleNamespace(Popen=WorkerHere, PIPE=0, DEVNULL=0)
            ),
            mock.patch.multiple(aggregate, **FEW_VARIABLES),
            mock.patch("atexit.register", process.callback),
            redirect_stdout(io.StringIO()),
            redirect_stderr(io.StringIO()),
        ):
            process.enter_context(patch)
        try:
            with FAILING.Reads(os.getcwd(), meet).watched(), plain_errors():
                return step()
        except SystemExit as stop:
            assert stop.code in (BAD_INPUT, SYSTEM_FAULT)
            return SystemExit


def files(ending=""):
    """A file that was made again has another number or date."""
    paths = (f"{folder}/{name}"[2:] for folder, _, names in os.walk(".") for name in names)
    stats = {path: os.stat(path) for path in paths if path.endswith(ending)}
    return {path: (stat.st_ino, stat.st_mtime_ns) for path, stat in stats.items()}


def remove_empty_folders():
    """One that is left would change the number of reads."""
    for folder, _, names in os.walk(".", topdown=False):
        if not names:
            with suppress(OSError):
                os.rmdir(folder)


def solves():
    """A run is finished only when it is stored, so the new ones may be solved a second time."""
    return [cover for cover in Path("solves.txt").read_text().split() if cover not in NEW_COVERS]


def stored():
    return hashlib.sha256(repr(sorted(read_members(STORE).items())).encode()).hexdigest()


class Scene:
    def __init__(self, prepare, step):
        """Make the folder, and see what happens in it without a fault."""
        self.step, self.reads, self.states = step, [], set()
        assert attempt(prepare) is not SystemExit
        remove_empty_folders()
        self.before = files()
        self.original = {path: Path(path).read_bytes() for path in self.before}
        self.answer = attempt(step, lambda *read: self.reads.append(self._name(*read)))
        assert self.answer is not SystemExit and attempt(call) is not SystemExit
        untouched = dict(files().items() & self.before.items())
        self.kept = [path for path in untouched if ".zarr" in path]
        self.store, self.solves = stored(), solves()
        self.restore()

    def _name(self, operation, path):
        return FAILING.place_in_code(operation), path

    def restore(self):
        now = files()
        for path in now.keys() - self.before.keys():
            os.remove(path)
        for path, _ in self.before.items() - now.items():
            os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
            Path(path).write_bytes(self.original[path])
        remove_empty_folders()
        self.before = files()

    def first_at_each_place(self):
        return list({place: n for n, (place, _) in reversed(list(enumerate(self.reads)))}.values())

    def check(self, number, error):
        """Let the read with this number fail."""
        count = iter(range(10**9))

        def meet(operation, path):
            if next(count) == number:
                raise OSError(error, os.strerror(error), path)

        about = f"{errno.errorcode[error]} at {self.reads[number]}"
        answer = attempt(self.step, meet)
        assert next(count) > number, f"never met: {about}"
        assert answer in (SystemExit, self.answer), f"a wrong answer after {about}: {answer}"
        after = files()
        for path in self.kept:
            assert after.get(path) == self.before[path], f"{path} was lost after {about}"
        if after == self.before:
            remove_empty_folders()
            return
        # Many faults leave the same files, and the next call is tried once from each such state.
        changed = {path for path, _ in after.items() ^ self.before.items()}
        state = frozenset(
            (CALL_NAME.sub("", path), path in after and hash(Path(path).read_bytes()))
            for path in changed
        )
        if state not in self.states:
            self.states.add(state)
            self._check_next_call(after, about)
        self.restore()

    def _check_next_call(self, after, about):
        assert attempt(call) is not SystemExit, f"the next call failed after {about}"
        now = files()
        for path in (*self.kept, *filter(CACHED_RUN.search, after)):
            assert now.get(path) == after[path], f"{path} was lost after {about}"
        assert solves() == self.solves, f"solved again after {about}"
        assert stored() == self.store, f"another store after {about}"


def in_process(scratch, names):
    total = 0
    for name in names:
        (folder := scratch / name).mkdir()
        with chdir(folder):
            scene = Scene(*SCENES[name])
            for number in range(len(scene.reads)):
                for error in ERRORS:
                    scene.check(number, error)
        total += len(scene.reads)
        places = len(scene.first_at_each_place())
        print(f"{name}: {len(scene.reads)} reads at {places} places, nothing lost", flush=True)
    print(f"{total} reads, {total * len(ERRORS)} faults")


def real_call(notes=None, place=None, error=0):
    path = os.pathsep.join([str(STAND_IN), os.environ.get("PYTHONPATH", "")])
    fault = {"STAND_IN_READS": json.dumps([str(notes), place, error])} if notes else {}
    return subprocess.run(
        [sys.executable, "-m", "covercrack_workflow.cli", "run", "s.yaml", "--cores=1"],
        env=os.environ | {"PYTHONPATH": path.rstrip(os.pathsep)} | fault,
        capture_output=True,
        text=True,
    )


def with_real_calls(scratch, count):
    """Of three runs, one is only a row of the store, one is in the cache, and one is new."""
    folder, original = scratch / "study", scratch / "original"
    folder.mkdir()
    with chdir(folder):
        write_study(20, 21)
        assert real_call().returncode == 0
        cache.run_path(open_store(STORE).run_id[0].item()).unlink()
        write_study(20, 21, 22)
        shutil.copytree(folder, original)
        notes = Path(tempfile.mkdtemp(dir=scratch))
        assert real_call(notes).returncode == 0
        expected, pictures = open_store(STORE), sorted(os.listdir("results/s/figures"))
    places = sorted(path.read_text() for path in notes.iterdir())
    random.Random(1).shuffle(places)
    print(f"{len(places)} places", flush=True)
    for place, error in zip(places[:count], cycle(ERRORS)):
        shutil.rmtree(folder)
        shutil.copytree(original, folder)
        with chdir(folder):
            before = files(".zarr.zip")
            faulty = real_call(tempfile.mkdtemp(dir=scratch), place, error)
            if faulty.returncode:
                following = real_call()
                assert following.returncode == 0, (place, following.stderr)
            assert before.items() <= files(".zarr.zip").items(), place
            assert sorted(solves()) == ["20.0", "21.0"], place
            xr.testing.assert_identical(open_store(STORE), expected)
            assert sorted(os.listdir("results/s/figures")) == pictures, place
            assert Path("results/s/report.html").exists(), place
        said = next((line for line in faulty.stderr.splitlines() if line.startswith("error")), "")
        print(f"{errno.errorcode[error]} at {place}: exit {faulty.returncode} {said}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--real", type=int, metavar="NUMBER")
    parser.add_argument("--scenes", nargs="+", choices=SCENES, default=list(SCENES))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.real:
            with_real_calls(Path(scratch).resolve(), arguments.real)
        else:
            in_process(Path(scratch).resolve(), arguments.scenes)


if __name__ == "__main__":
    main()
