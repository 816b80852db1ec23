"""The promises to users of the releases: commit cca6e07, and 62fc29f for format 2.

These tests use only the released interface. They allow additions and corrected numbers. A failure
means that a user's program or stored result would break: change the product, not the test.
"""

import csv
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from covercrack_workflow.stores import open_store

RELEASE = Path(__file__).parent / "release"


def _read(name):
    return json.loads((RELEASE / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def release():
    return RELEASE


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def interface():
    return _read("interface.json")


@pytest.fixture(scope="session")
def call():
    """Run a program of this environment, check its exit code, and return all that it printed."""

    def run(program, *words, cwd, code=0, **options):
        command = [Path(sys.executable).with_name(program), *map(str, words)]
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture
def held(tmp_path):
    """A folder of results as the release wrote them."""
    with zipfile.ZipFile(RELEASE / "stores.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


@pytest.fixture
def project(tmp_path):
    """A folder with the release's inputs, and no results."""
    for name in ("study.yaml", "cases.csv", "case.yaml", "profiles.csv"):
        shutil.copy(RELEASE / name, tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def assert_released_files():
    """Check that a folder has each file, column and variable that the release wrote there."""

    def check(kind, folder, only=""):
        files = {name: v for name, v in _read("files.json")[kind].items() if name.endswith(only)}
        assert files
        for name, released in files.items():
            path = folder / name
            assert path.exists(), f"{name} is not written"
            if "columns" in released:
                with open(path, encoding="utf-8-sig", newline="") as file:
                    header = next(csv.reader(file))
                # A program may count columns, so new ones go after the released ones.
                assert header[: len(released["columns"])] == released["columns"], name
            elif "variables" in released:
                store = open_store(path)
                assert set(released["attributes"]) <= set(store.attrs), name
                for variable, layout in released["variables"].items():
                    found = store[variable]
                    now = {"dims": list(found.dims), "units": found.attrs.get("units")}
                    now["units"] = layout["units"] and now["units"]  # a unit may be added
                    assert now == layout, f"{name}: {variable}"

    return check
