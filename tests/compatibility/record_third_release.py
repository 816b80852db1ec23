"""Record what commit de9bb16 wrote and offered, into the folder `third_release` beside this script.

It was run once: `./run python record_third_release.py` from a checkout of that commit. Never run
it with a later one. Its files stand for the results that users hold.
"""

import inspect
import pkgutil
import re
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import covercrack
import covercrack_workflow
import recording
from recording import CHECKOUT, call

FOLDER = Path(__file__).resolve().parent / "third_release"
FIRST = FOLDER.with_name("release")
STUDY, OUTDATED = Path("results/inspected"), Path("results/outdated")
POINTS = {"cover": [6.5, 8.0, 10.5], "threshold": 0.3, "salinity": 65}
# The manual shows these besides `__all__`.
OTHER_NAMES = [
    *(f"covercrack:Case.{name}" for name in ("replace", "resolved", "warnings")),
    "covercrack_workflow.cache:open_run",
    "covercrack_workflow.stores:open_store",
    "covercrack_workflow.uq.stored:load_surrogate",
]


def arguments(name):
    """The arguments that may be given by place, by name, and those that must be given."""
    if name in ("covercrack:InputError", "covercrack:Checkpoint"):  # raised, and subclassed
        return None
    found = inspect.signature(pkgutil.resolve_name(name)).parameters.values()
    named = [each for each in found if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return {
        "by_place": [each.name for each in named if each.kind != each.KEYWORD_ONLY],
        "by_name": [each.name for each in named if each.kind != each.POSITIONAL_ONLY],
        "required": [each.name for each in named if each.default is each.empty],
    }


def presets():
    """What each preset and each ageing law changes in the base case."""
    page = (CHECKOUT / "docs/parameters.md").read_text(encoding="utf-8")
    names = ["ye_concrete", *re.findall(r"^\| `(C\d+/\d+)`", page, re.MULTILINE)]
    base = covercrack.Case().resolved()
    for given in [*({"preset": name} for name in names), {"ageing_law": "life365"}]:
        values = covercrack.Case(**given).resolved()
        yield {"given": given, "changed": {k: v for k, v in values.items() if v != base[k]}}


def study_defaults():
    """The default of each key that is one value. A block's defaults are those of its own keys."""
    return {
        block: {
            key: entry["default"]
            for key, entry in keys.items()
            if isinstance(entry.get("default"), str | int | float)
        }
        for block, keys in recording.study_keys().items()
    }


def leave_an_outdated_report():
    """A study whose store has a cover of 9 mm, beside the report and the answer for 7 mm."""
    case = (FIRST / "case.yaml").read_text(encoding="utf-8").replace("\n", "\n ")
    Path("outdated.yaml").write_text(f"case:\n {case}", encoding="utf-8")
    call("run", "outdated.yaml", "--cores", 1, "--config", "case.cover=7")
    call("run", "outdated.yaml", "stores", "--cores", 1, "--config", "case.cover=9")


def shrink(folder):
    """Take out the pictures and the logs, and put a stand-in in place of the report."""
    for pattern in ("*.png", "*.pdf", "*.log"):
        for path in list(folder.rglob(pattern)):
            path.unlink()
    report = folder / "report.html"
    assert report.exists()
    report.write_text("<!doctype html><title>A stand-in for the report</title>\n")


def record():
    for name in ("study.yaml", "inspection.csv"):
        shutil.copy(FOLDER / name, name)
    call("run", "study.yaml", "--cores", 1)
    call("solve", FIRST / "case.yaml", "--out", "solve/run.zarr")
    call("fit", FIRST / "profiles.csv", "--convection-depth", 9, "--out", "fit/fits.csv")
    call("fit", FIRST / "profiles.csv", "--only", "Core=P01", "--model", "--out", "model/fits.csv")
    leave_an_outdated_report()
    folders = {"study": STUDY, "solve": "solve", "fit": "fit", "model": "model"}
    files = {key: recording.describe_folder(Path(folder)) for key, folder in folders.items()}
    recording.write_json(FOLDER / "files.json", files)

    shrink(STUDY)
    shrink(OUTDATED)
    kept = [STUDY, OUTDATED, recording.cached_run(STUDY / "sweeps.zarr"), Path("fit/fits.csv")]
    results = covercrack_workflow.open_study(STUDY)
    packages = (covercrack, covercrack_workflow)
    names = [f"{package.__name__}:{name}" for package in packages for name in package.__all__]
    interface = {
        "stores_sha256": recording.pack(FOLDER / "stores.zip", kept),
        "exported": {package.__name__: package.__all__ for package in packages},
        "arguments": {name: found for name in names + OTHER_NAMES if (found := arguments(name))},
        "defaults": covercrack.Case().resolved(),
        "presets": list(presets()),
        "units": recording.parameter_units(),
        "study_keys": {block: list(keys) for block, keys in recording.study_keys().items()},
        "study_defaults": study_defaults(),
        "answer": results.answer,
        "tables": sorted(results.tables),
        "predictions": recording.predictions(STUDY / "surrogate.zarr", POINTS),
    }
    recording.write_json(FOLDER / "interface.json", interface)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        record()
