"""The runs that the stores and the study files of the current folder name.

What is left may be deleted. So whatever cannot be read raises an error, and is never skipped.
"""

import json
import re
from difflib import get_close_matches
from pathlib import Path

from covercrack import InputError

from covercrack_workflow.cache import CACHE, RESULTS
from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import UncheckedCopyError, read_members
from covercrack_workflow.files.text import read_text
from covercrack_workflow.files.yaml_files import MAX_BYTES, parse_yaml
from covercrack_workflow.pipeline.design import designs_of, read_manifest
from covercrack_workflow.pipeline.settings import STUDY_POINTERS
from covercrack_workflow.stores import open_store, read_arrays
from covercrack_workflow.study.model import Study

# Many other YAML files have a `name`.
_STUDY_KEYS = [key for key in Study.model_fields if key != "name"]
_STUDY_KEY = re.compile(rf"""(^|[{{,])\s*["']?({"|".join(_STUDY_KEYS)})["']?\s*:""", re.I | re.M)


def runs_in_use() -> set[str]:
    used: set[str] = set()
    for path in disk.walk(
        RESULTS, enter=lambda folder: folder.name != CACHE and _is_no_store(folder)
    ):
        if not disk.exists(path) and path.is_symlink():
            raise InputError(f"{path} is a link to {path.readlink()}, which is missing")
        if path.name.endswith((".zarr", ".zarr.zip")):
            used |= _runs_of_store(path)
        elif path.name == "design.json" and path.parents[1].name == "batches":
            # A call that was stopped has no store yet, and `--config` leaves no study file.
            used |= read_manifest(path)["cases"].keys()
    for path in _study_files():
        used |= {run for design in designs_of(path).values() for run in design.cases}
    return used


def _runs_of_store(path: Path) -> set[str]:
    try:
        members = read_members(path, ["run_id"])
    except UncheckedCopyError:
        copy = open_store(path)
        return set(copy["run_id"].values.ravel()) if "run_id" in copy else set()
    if "run_id/.zarray" not in members:
        return set()
    return set(read_arrays(path, ["run_id"])["run_id"].ravel().tolist())


def _study_files() -> list[Path]:
    """The YAML files in this folder or below it, and any other that was run from here."""
    found = [
        path
        for path in disk.walk(Path(), enter=_may_hold_studies)
        if path.suffix.lower() in (".yaml", ".yml") and _is_study(path)
    ]
    for pointer in disk.matching(STUDY_POINTERS, "*.json"):
        try:
            found.append(Path(json.loads(pointer.read_bytes())["study"]))
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{pointer} is damaged; delete it") from None
    return list({path.resolve(): path for path in reversed(found) if disk.exists(path)}.values())


def _is_no_store(folder: Path) -> bool:
    return folder.suffix != ".zarr"


def _may_hold_studies(folder: Path) -> bool:
    if folder.name.startswith(".") or folder.name == CACHE or not _is_no_store(folder):
        return False
    return not any(disk.exists(folder / name) for name in ("pyvenv.cfg", "conda-meta"))


def _is_study(path: Path) -> bool:
    """Whether a file is meant as a study, even if it is not a valid one."""
    # `covercrack fit` writes the first kind, to copy from. macOS leaves the second on some disks.
    if path.match("*.uncertain.yaml") or path.match("._*") or not disk.is_file(path):
        return False
    text = read_text(path)
    try:
        keys = parse_yaml(text, str(path)) if len(text) <= MAX_BYTES else None
    except InputError:
        keys = None
    if not isinstance(keys, dict):
        return bool(_STUDY_KEY.search(text))
    return keys.keys() == {"name"} or any(
        get_close_matches(key, _STUDY_KEYS, cutoff=0.85) for key in keys
    )
