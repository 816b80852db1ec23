"""The wall time of whole studies on 2 cores, from no results to the report.

    ./run python tests/benchmarks/study_time.py [NAME ...] [--against CHECKOUT] [--turns 3]

With another checkout, the two take turns, so that both see the machine at the same pace. The script
then gives their ratio, and names the tables that differ.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[2]
OPTIONS = ("structure", "exposure", "concrete", "cement", "wb", "cover", "bar", "life")
DRAWINGS = {
    "deck": ("slab", "XD3", "C35/45", "CEM-III/B", 0.45, 60, 16, 100),
    "wall": ("wall", "XS2", "C35/45", "fly-ash", 0.45, 50, 20, 100),
    "beam": ("beam", "XD1", "C30/37", "CEM-I", 0.5, 45, 20, 50),
    "column": ("column", "XS1", "C30/37", "fly-ash", 0.5, 50, 20, 100),
    "pile": ("pile", "XS3", "C40/50", "CEM-III/B", 0.4, 75, 25, 100),
    "good": ("slab", "XS3", "C50/60", "CEM-III/B", 0.4, 80, 20, 50),
    "slow": ("slab", "XD1", "C30/37", "CEM-I", 0.55, 30, 10, 50),
}


def drawing_options(name):
    return [f"--{key}={value}" for key, value in zip(OPTIONS, DRAWINGS[name], strict=True)]


def measure(root, name):
    """The seconds, and the content of each table."""
    with tempfile.TemporaryDirectory() as folder:

        def covercrack(*words):
            command = [root / "run", "covercrack", *words]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

        study = f"{name}.yaml" if name in DRAWINGS else root / "config" / "config.yaml"
        if name in DRAWINGS:
            covercrack("init", study, *drawing_options(name))
        started = time.monotonic()
        covercrack("run", study, "--cores=2")
        seconds, tables = time.monotonic() - started, Path(folder).glob("results/**/*.csv")
        return seconds, {str(path.relative_to(folder)): path.read_bytes() for path in tables}


def compare(name, other, turns):
    ratios = []
    for turn in range(turns):
        found = {root: measure(root, name) for root in [ROOT, other][:: (-1) ** turn]}
        (seconds, ours), (their_seconds, theirs) = found[ROOT], found[other]
        ratios.append(seconds / their_seconds)
    differing = [table for table in theirs if ours.get(table) != theirs[table]]
    print(
        f"{name}: {median(ratios):.2f} times as long ({min(ratios):.2f} to {max(ratios):.2f}); "
        f"of {len(theirs)} tables, these differ: {', '.join(differing) or 'none'}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", choices=["default", *DRAWINGS])
    parser.add_argument("--against", type=Path, help="a checkout with its own `run` script")
    parser.add_argument("--turns", type=int, default=1)
    given = parser.parse_args()
    for name in given.names or ["default", *DRAWINGS]:
        if given.against:
            compare(name, given.against.resolve(), given.turns)
        else:
            seconds = median(measure(ROOT, name)[0] for _ in range(given.turns))
            print(f"{name}: {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    main()
