"""Record what the first release wrote, into the folder `release` beside this script.

It was run once, with commit cca6e07: `./run python record_release.py` from a checkout of that
commit. Never run it with a later one. Its files stand for the results that users hold.
"""

import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import covercrack
import recording
from recording import CHECKOUT, call

RELEASE = Path(__file__).resolve().parent / "release"
STUDY = Path("results/pinned")
POINTS = {"cover": [6.5, 8.0, 10.5], "threshold": 0.3}


def record():
    for name in ("study.yaml", "cases.csv"):
        shutil.copy(RELEASE / name, name)
    shutil.copy(CHECKOUT / "config/examples/synthetic_pile_profiles.csv", RELEASE / "profiles.csv")
    call("run", "study.yaml", "--cores", 1)
    call("solve", RELEASE / "case.yaml", "--out", "solve/run.zarr")
    fit = ["fit", RELEASE / "profiles.csv"]
    call(*fit, "--convection-depth", 9, "--out", "fit/fits.csv")
    call(*fit, "--only", "Core=P01", "--model", "--out", "model/fits.csv")
    cached = recording.cached_run(STUDY / "sweeps.zarr")
    stores = [Path("solve/run.zarr"), cached, *sorted(STUDY.rglob("*.zarr"))]
    interface = {
        "stores_sha256": recording.pack(RELEASE / "stores.zip", stores),
        "defaults": covercrack.Case().resolved(),
        "ye_concrete": covercrack.Case(preset="ye_concrete").resolved(),
        "units": recording.parameter_units(),
        "study_keys": {block: list(keys) for block, keys in recording.study_keys().items()},
        "predictions": recording.predictions(STUDY / "surrogate.zarr", POINTS),
    }
    folders = {"study": STUDY, "solve": "solve", "fit": "fit", "model": "model"}
    files = {key: recording.describe_folder(Path(folder)) for key, folder in folders.items()}
    recording.write_json(RELEASE / "interface.json", interface)
    recording.write_json(RELEASE / "files.json", files)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        record()
