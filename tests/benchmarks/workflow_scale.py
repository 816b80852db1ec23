"""Time, memory and inodes of the workflow at 1,000 and 10,000 runs.

    ./run python tests/benchmarks/workflow_scale.py [RUNS ...]

The cache is filled with copies of one real run of the base case at `draft`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import covercrack
from covercrack_workflow import cache
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.stores import open_store, write_store
from covercrack_workflow.study.loading import load_study

ROOT = Path(__file__).parents[2]
DEFAULT_STUDY = ROOT / "config" / "config.yaml"
# A child's peak memory starts from its parent's, so a small process stands between.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def snakemake(folder, runs, *options):
    """Seconds, and the peak megabytes of the call's largest process."""
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores=2", *options]
    command += ["--config", f"sampling={{runs: {runs}}}"]
    started = time.monotonic()
    call = subprocess.run(
        [sys.executable, "-c", MEASURE, *command], cwd=folder, capture_output=True
    )
    if call.returncode:
        raise SystemExit(call.stderr.decode())
    return time.monotonic() - started, int(call.stdout) / (1e6 if sys.platform == "darwin" else 1e3)


def measure(folder, runs, real_run):
    empty, _ = snakemake(folder, runs, "--dry-run")
    study = load_study(DEFAULT_STUDY, {"sampling": {"runs": runs}})
    for run in expand(study, "samples", str(DEFAULT_STUDY)).runs:
        path = cache.run_path(run.id, folder / "results")
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(real_run, path)
    full, _ = snakemake(folder, runs, "--dry-run")
    store = "results/default/samples.zarr"
    seconds, megabytes = snakemake(folder, runs, store)
    assert (open_store(folder / store).status == "completed").sum() == runs
    inodes = sum(len(folders) + len(files) for _, folders, files in os.walk(folder))
    cells = [f"{runs:,}", *(f"{value:.1f} s" for value in (empty, full, seconds))]
    print("|", " | ".join([*cells, f"{megabytes:.0f} MB", f"{inodes / runs:.2f}"]), "|", flush=True)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        real_run = Path(scratch, "run.zarr.zip")
        write_store(covercrack.solve({"resolution": "draft"}), real_run)
        print(f"One run is {real_run.stat().st_size / 1e3:.0f} kB.\n")
        print("| Runs | Dry run, none solved | Dry run, all solved | Aggregation | Peak memory "
              "| Inodes a run |")  # fmt: skip
        print("| ---: " * 6 + "|")
        for runs in map(int, sys.argv[1:] or (1000, 10000)):
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                measure(Path(folder), runs, real_run)


if __name__ == "__main__":
    main()
