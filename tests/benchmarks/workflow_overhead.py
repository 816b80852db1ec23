"""The default study from an empty folder: its wall time, and what the workflow adds to a run.

    ./run python tests/benchmarks/workflow_overhead.py [CORES]

The overhead is the core time that the call holds until the stores are written, idle cores
included, less the time that the same cases take in one warm process.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from covercrack_workflow.processes import use_one_thread

ROOT = Path(__file__).parents[2]


def snakemake(folder, cores, target):
    command = [sys.executable, "-m", "snakemake", target, "-s", ROOT / "Snakefile", f"-c{cores}"]
    started = time.monotonic()
    call = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if call.returncode:
        raise SystemExit(call.stderr)
    return time.monotonic() - started, call.stderr + call.stdout


def solve_in_this_process():
    """The number of distinct runs, and the seconds that they take."""
    use_one_thread()
    import covercrack
    from covercrack_workflow.pipeline.design import expand
    from covercrack_workflow.study.loading import load_study
    from covercrack_workflow.study.points import kinds

    study = load_study(ROOT / "config" / "config.yaml")
    cases = {run.id: run.values for kind in kinds(study) for run in expand(study, kind, "").runs}
    covercrack.solve(study.case)
    started = time.monotonic()
    for values in cases.values():
        covercrack.solve(values)
    return len(cases), time.monotonic() - started


def main():
    cores = int(sys.argv[1]) if sys.argv[1:] else 2
    runs, solving = solve_in_this_process()
    with tempfile.TemporaryDirectory() as folder:
        stores, _ = snakemake(folder, cores, "stores")
        analysis, _ = snakemake(folder, cores, "all")
        again, output = snakemake(folder, cores, "all")
    assert "Nothing to be done" in output
    print(f"{runs} runs in one process:  {solving:.0f} s")
    print(f"stores on {cores} cores:        {stores:.0f} s")
    print(f"whole default study:      {stores + analysis:.0f} s")
    print(f"a second call:            {again:.1f} s")
    print(f"start-up and scheduling:  {(cores * stores - solving) / runs:.2f} s a run")


if __name__ == "__main__":
    main()
