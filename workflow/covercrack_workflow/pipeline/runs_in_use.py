"""The runs that the stores and the study files of the current folder name.

What is left may be deleted. So whatever cannot be read raises an error, and is never skipped.
"""

import json
import os
import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from pathlib import Path

from covercrack import InputError

from covercrack_workflow.cache import CACHE, RESULTS
from covercrack_workflow.files.archive import is_unchecked_copy, read_members
from covercrack_workflow.files.text import read_text
from covercrack_workflow.files.yaml_files import read_yaml
from covercrack_workflow.pipeline.design import designs_of, read_manifest
from covercrack_workflow.pipeline.settings import STUDY_POINTERS
from covercrack_workflow.stores import open_store, read_arrays
from covercrack_workflow.study.model import Study

# Many other YAML files have a `name`.
_STUDY_KEYS = [key for key in Study.model_fields if key != "name"]
_STUDY_KEY = re.compile(rf"""(^|[{{,])\s*["']?({"|".join(_STUDY_KEYS)})["']?\s*:""", re.I | re.M)


def runs_in_use() -> set[str]:
    used: set[str] = set()
    for path in _walk(RESULTS, enter=lambda folder: folder.name != CACHE):
        if path.name.endswith((".zarr", ".zarr.zip")):
            used |= _runs_of_store(path)
        elif path.name == "design.json" and path.parents[1].name == "batches":
            # A call that was stopped has no store yet, and `--config` leaves no study file.
            used |= read_manifest(path)["cases"].keys()
    for path in _study_files():
        used |= {run for design in designs_of(path).values() for run in design.cases}
    return used


def _runs_of_store(path: Path) -> set[str]:
    if is_unchecked_copy(path):
        copy = open_store(path)
        return set(copy["run_id"].values.ravel()) if "run_id" in copy else set()
    if "run_id/.zarray" not in read_members(path, ["run_id"]):
        return set()
    return set(read_arrays(path, ["run_id"])["run_id"].ravel().tolist())


def _study_files() -> list[Path]:
    """The YAML files in this folder or below it, and any other that was run from here."""
    found = [
        path
        for path in _walk(Path(), enter=_may_hold_studies)
        if path.suffix.lower() in (".yaml", ".yml") and _is_study(path)
    ]
    for pointer in sorted(STUDY_POINTERS.glob("*.json")):
        try:
            found.append(Path(json.loads(pointer.read_bytes())["study"]))
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{pointer} is damaged; delete it") from None
    return list({path.resolve(): path for path in reversed(found) if path.exists()}.values())


def _may_hold_studies(folder: Path) -> bool:
    if folder.name.startswith(".") or folder.name == CACHE:
        return False
    return not any((folder / name).exists() for name in ("pyvenv.cfg", "conda-meta"))


def _is_study(path: Path) -> bool:
    """Whether a file is meant as a study, even if it is not a valid one."""
    # `covercrack fit` writes the first kind, to copy from. macOS leaves the second on some disks.
    if path.match("*.uncertain.yaml") or path.match("._*") or not path.is_file():
        return False
    try:
        keys = read_yaml(path).keys()
    except InputError:
        return bool(_STUDY_KEY.search(read_text(path)))
    return keys == {"name"} or any(get_close_matches(k, _STUDY_KEYS, cutoff=0.85) for k in keys)


def _walk(top: Path, enter: Callable[[Path], bool]) -> Iterator[Path]:
    """The files and folders below `top`. It follows links, and does not enter a store."""
    seen, folders = {top.resolve()}, [top]
    while folders:
        folder = folders.pop()
        for name in sorted(os.listdir(folder)):
            path = folder / name
            if path.is_symlink() and not path.exists() and top == RESULTS:
                raise InputError(f"{path} is a link to {path.readlink()}, which is missing")
            yield path
            if path.is_dir() and path.suffix != ".zarr" and enter(path):
                folders += [path] * (path.resolve() not in seen)
                seen.add(path.resolve())
