"""Record what the first release wrote, into the folder `release` beside this script.

It was run once, with commit cca6e07: `./run python record_release.py` from a checkout of that
commit. Never run it with a later one. Its files stand for the results that users hold.
"""

import hashlib
import json
import re
import shutil
import subprocess
import tempfile
import zipfile
from contextlib import chdir
from pathlib import Path

import covercrack
import xarray as xr
from covercrack_workflow.uq.stored import load_surrogate

RELEASE = Path(__file__).resolve().parent / "release"
CHECKOUT = Path(covercrack.__file__).parents[2]
STUDY = Path("results/pinned")
# What passes between jobs, hidden files, and the members of a store.
_INTERNAL = re.compile(r"^(logs|batches)\b|section\.json|(^|/)\.|\.zarr/")
POINTS = {"cover": [6.5, 8.0, 10.5], "threshold": 0.3}


def call(*words):
    subprocess.run(["covercrack", *map(str, words)], check=True)


def describe_store(path):
    store = xr.open_zarr(path, decode_timedelta=False)
    variables = {
        name: {"dims": variable.dims, "units": variable.attrs.get("units")}
        for name, variable in sorted(store.variables.items())
    }
    return {"attributes": sorted(store.attrs), "variables": variables}


def describe_folder(folder):
    """Each file, with the columns of a table or the variables of a store."""
    described = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if _INTERNAL.search(name.as_posix()):
            continue
        if path.suffix == ".zarr":
            described[str(name)] = describe_store(path)
        elif path.suffix == ".csv":
            header = path.read_text(encoding="utf-8-sig").splitlines()[0]
            described[str(name)] = {"columns": header.split(",")}
        elif path.is_file():
            described[str(name)] = {}
    return described


def predictions():
    store = xr.open_zarr(STUDY / "surrogate.zarr", decode_timedelta=False)
    for output, time in zip(store.output.values, store.time.values.tolist(), strict=True):
        surrogate = load_surrogate(STUDY / "surrogate.zarr", output, time=time)
        yield {
            "output": output,
            "time": time,
            "inputs": POINTS,
            "q2": surrogate.q2,
            "capped": surrogate.predict(POINTS).tolist(),
            "uncapped": surrogate.predict(POINTS, capped=False).tolist(),
            "spread": surrogate.predict_replicates(POINTS).std(axis=1).tolist(),
        }


def study_keys():
    """The keys of each block of a study file."""
    schema = json.loads((CHECKOUT / "config/study.schema.json").read_text(encoding="utf-8"))
    blocks = ("Analysis", "BuiltCover", "CaseTable", "Sampling", "ServiceLife", "Uncertain")
    keys = {block: list(schema["$defs"][block]["properties"]) for block in blocks}
    return {"Study": list(schema["properties"]), **keys}


def parameter_units():
    page = (CHECKOUT / "docs/parameters.md").read_text(encoding="utf-8").split("## Presets")[0]
    rows = [line.split("|") for line in page.splitlines() if line.startswith("| `")]
    return {row[1].strip(" `"): row[3].strip() for row in rows}


def pack(paths):
    with zipfile.ZipFile(RELEASE / "stores.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            for file in [path] if path.is_file() else sorted(path.rglob("*")):
                if file.is_file() and file.name != ".snakemake_timestamp":
                    archive.write(file)
    return hashlib.sha256((RELEASE / "stores.zip").read_bytes()).hexdigest()


def record():
    for name in ("study.yaml", "cases.csv"):
        shutil.copy(RELEASE / name, name)
    shutil.copy(CHECKOUT / "config/examples/synthetic_pile_profiles.csv", RELEASE / "profiles.csv")
    call("run", "study.yaml", "--cores", 1)
    call("solve", RELEASE / "case.yaml", "--out", "solve/run.zarr")
    fit = ["fit", RELEASE / "profiles.csv"]
    call(*fit, "--convection-depth", 9, "--out", "fit/fits.csv")
    call(*fit, "--only", "Core=P01", "--model", "--out", "model/fits.csv")
    first = xr.open_zarr(STUDY / "sweeps.zarr").run_id.values[0]
    cached = Path("results/_runs", first[:2], f"{first}.zarr.zip")
    interface = {
        "stores_sha256": pack([Path("solve/run.zarr"), cached, *sorted(STUDY.rglob("*.zarr"))]),
        "defaults": covercrack.Case().resolved(),
        "ye_concrete": covercrack.Case(preset="ye_concrete").resolved(),
        "units": parameter_units(),
        "study_keys": study_keys(),
        "predictions": list(predictions()),
    }
    folders = {"study": STUDY, "solve": "solve", "fit": "fit", "model": "model"}
    files = {key: describe_folder(Path(folder)) for key, folder in folders.items()}
    for name, content in (("interface.json", interface), ("files.json", files)):
        text = json.dumps(content, indent=1, ensure_ascii=False)
        (RELEASE / name).write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        record()
