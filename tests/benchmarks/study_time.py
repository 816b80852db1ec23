"""The wall time of whole studies on 2 cores, from no results to the report.

    ./run python tests/benchmarks/study_time.py [NAME ...] [--against CHECKOUT] [--turns 3]

With another checkout, the two take turns, so that both see the machine at the same pace. The script
then gives their ratio, and counts the tables that differ.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import yaml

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
    "quay": ("wall", "XS3", "C35/45", "CEM-I", 0.4, 70, 25, 50),
    "garage": ("slab", "XD3", "C35/45", "fly-ash", 0.45, 45, 12, 50),
    "pier": ("column", "XD3", "C40/50", "CEM-III/B", 0.45, 65, 25, 100),
    "membrane": ("slab", "XD3", "C35/45", "CEM-I", 0.45, 60, 20, 50),
}
# These are the deck's alternatives: each has a mean diffusivity and a mean ageing exponent.
MIXES = {"a": (8.9e-12, 0.3), "b": (5.6e-12, 0.6), "c": (1.4e-12, 0.45), "d": (4.4e-12, 0.4)}
IMPRESSED = {"resolution": "draft", "length_scale": "auto", "height": 200, "duration": "100 year"}
IMPRESSED |= {"corrosion": "impressed", "current_density": 2}
IMPRESSED |= {"stop_width": 0.3, "stop_at_delamination": True}
SINGLE_RUNS = {
    "thin-bars": {"preset": "C35/45", "section": "slab", "bar_diameter": 8, "bar_spacing": 150}
    | {"cover": 56},
    "five-bars": {"preset": "C30/37", "bars": 5, "bar_diameter": 16, "bar_spacing": 200}
    | {"cover": 24, "width": 1000},
}
NAMES = ["default", *DRAWINGS, "mixes", *SINGLE_RUNS]


def drawing_options(name):
    return [f"--{key}={value}" for key, value in zip(OPTIONS, DRAWINGS[name], strict=True)]


def alternatives():
    entries = [
        {
            "name": name,
            "uncertain": [
                {"name": "apparent_diffusivity", "distribution": "lognormal"}
                | {"mean": diffusivity, "cov": 0.35},
                {"name": "ageing_exponent", "distribution": "beta", "low": 0, "high": 1}
                | {"mean": exponent, "sd": 0.15},
            ],
        }
        for name, (diffusivity, exponent) in MIXES.items()
    ]
    return yaml.safe_dump({"alternatives": entries})


def measure(root, name):
    """The seconds, and the content of each table."""
    with tempfile.TemporaryDirectory() as folder:

        def covercrack(*words):
            command = [root / "run", "covercrack", *words]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

        study = root / "config" / "config.yaml" if name == "default" else Path(folder, "study.yaml")
        command = ["run", study, "--cores=2"]
        if name in SINGLE_RUNS:
            values = IMPRESSED | SINGLE_RUNS[name]
            command = ["solve", "--out=run.zarr", *(f"--set={k}={v}" for k, v in values.items())]
        elif name != "default":
            covercrack("init", study, *drawing_options("deck" if name == "mixes" else name))
        if name == "mixes":
            study.write_text(study.read_text() + alternatives())
        started = time.monotonic()
        covercrack(*command)
        seconds, tables = time.monotonic() - started, Path(folder).glob("results/**/*.csv")
        return seconds, {str(path.relative_to(folder)): path.read_bytes() for path in tables}


def compare(name, other, turns):
    times = []
    for turn in range(turns):
        found = {root: measure(root, name) for root in [ROOT, other][:: (-1) ** turn]}
        (seconds, ours), (their_seconds, theirs) = found[ROOT], found[other]
        times.append((seconds, their_seconds))
    ratios = [seconds / their_seconds for seconds, their_seconds in times]
    differing = [table for table in theirs if ours.get(table) != theirs[table]]
    print(
        f"{name}: {' s against '.join(f'{median(side):.0f}' for side in zip(*times, strict=True))}"
        f" s, {median(ratios):.2f} times as long ({min(ratios):.2f} to {max(ratios):.2f}); "
        f"{len(differing)} of {len(theirs)} tables differ",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", choices=NAMES)
    parser.add_argument("--against", type=Path, help="a checkout with its own `run` script")
    parser.add_argument("--turns", type=int, default=1)
    given = parser.parse_args()
    for name in given.names or NAMES:
        if given.against:
            compare(name, given.against.resolve(), given.turns)
        else:
            seconds = median(measure(ROOT, name)[0] for _ in range(given.turns))
            print(f"{name}: {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    main()
