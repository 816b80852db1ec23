"""What the record scripts share. It runs with each release, so it uses only what the first had."""

import hashlib
import json
import re
import subprocess
import zipfile
from pathlib import Path

import covercrack
import xarray as xr
from covercrack_workflow.uq.stored import load_surrogate

CHECKOUT = Path(covercrack.__file__).parents[2]
# What passes between jobs, hidden files, and the members of a store.
_INTERNAL = re.compile(
    r"(^|/)(logs/|batches/|\.)|(section|alternatives|inspection)\.json|\.zarr/",
)


def call(*words):
    subprocess.run(["covercrack", *map(str, words)], check=True)


def write_json(path, content, indent=1):
    text = json.dumps(content, indent=indent, ensure_ascii=False)
    path.write_text(f"{text}\n", encoding="utf-8")


def pack(archive_path, paths, root="."):
    """Put files and folders into a zip, named from `root`, and return its SHA-256."""
    with zipfile.ZipFile(archive_path, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            for file in [path] if path.is_file() else sorted(path.rglob("*")):
                if file.is_file() and file.name != ".snakemake_timestamp":
                    archive.write(file, file.relative_to(root))
    return hashlib.sha256(archive_path.read_bytes()).hexdigest()


def cached_run(store):
    """The file of a store's first run."""
    run_id = xr.open_zarr(store, decode_timedelta=False).run_id.values[0]
    return Path("results/_runs", run_id[:2], f"{run_id}.zarr.zip")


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


def prediction(path, output, time, inputs):
    surrogate = load_surrogate(path, output, time=time)
    return {
        "output": output,
        "time": time,
        "inputs": inputs,
        "q2": surrogate.q2,
        "capped": surrogate.predict(inputs).tolist(),
        "uncapped": surrogate.predict(inputs, capped=False).tolist(),
        "spread": surrogate.predict_replicates(inputs).std(axis=1).tolist(),
    }


def predictions(path, inputs):
    """What a surrogate predicts for each of its outputs and times."""
    store = xr.open_zarr(path, decode_timedelta=False)
    keys = zip(store.output.values, store.time.values.tolist(), strict=True)
    return [prediction(path, output, time, inputs) for output, time in keys]


def study_keys():
    """The keys of each block of a study file, each with its entry in the schema."""
    schema = json.loads((CHECKOUT / "config/study.schema.json").read_text(encoding="utf-8"))
    blocks = {"Study": schema, **schema["$defs"]}
    return {name: block["properties"] for name, block in blocks.items() if "properties" in block}


def parameter_units():
    page = (CHECKOUT / "docs/parameters.md").read_text(encoding="utf-8").split("## Presets")[0]
    rows = [line.split("|") for line in page.splitlines() if line.startswith("| `")]
    return {row[1].strip(" `"): row[3].strip() for row in rows}
