"""The promises to users of the releases.

`release` was recorded with commit cca6e07, `second_release` with 62fc29f, the first to write
format 2, and `third_release` with de9bb16.

These tests use only the released interface. They allow additions and corrected numbers. A failure
means that a user's program or stored result would break: change the product, not the test.
"""

import csv
import json
import re
import shutil
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from covercrack_workflow import StudyResults, open_study
from covercrack_workflow.stores import open_store

RELEASE = Path(__file__).parent / "release"
THIRD_RELEASE = Path(__file__).parent / "third_release"


def _read(name, release=RELEASE):
    return json.loads((release / name).read_text(encoding="utf-8"))


def _unpack(release, folder):
    with zipfile.ZipFile(release / "stores.zip") as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="session")
def release():
    return RELEASE


@pytest.fixture(scope="session")
def third_release():
    return THIRD_RELEASE


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def interface():
    return _read("interface.json")


@pytest.fixture(scope="session")
def third_interface():
    return _read("interface.json", THIRD_RELEASE)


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
    return _unpack(RELEASE, tmp_path)


@pytest.fixture
def third_held(tmp_path_factory):
    """A folder of results as the third release wrote them, without its pictures and logs."""
    return _unpack(THIRD_RELEASE, tmp_path_factory.mktemp("third"))


@pytest.fixture
def project(tmp_path):
    """A folder with the release's inputs, and no results."""
    for name in ("study.yaml", "cases.csv", "case.yaml", "profiles.csv"):
        shutil.copy(RELEASE / name, tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def assert_released_files():
    """Check that a folder has each file, column and variable that the release wrote there."""

    def check(kind, folder, only="", release=RELEASE):
        recorded = _read("files.json", release)[kind]
        files = {name: v for name, v in recorded.items() if name.endswith(only)}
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


@pytest.fixture(scope="session")
def assert_whole(third_interface):
    """Check that the results of the third release's study have every part."""

    def check(results, folder):
        assert results.folder.resolve() == folder.resolve()
        assert results.report.resolve() == folder.resolve() / "report.html"
        assert results.answer and all(isinstance(sentence, str) for sentence in results.answer)
        for name in ("sweeps", "samples", "sensitivity"):
            assert getattr(results, name).equals(open_store(folder / f"{name}.zarr")), name
        for name in third_interface["tables"]:
            written = pd.read_csv(folder / f"{name}.csv")
            assert len(written), name
            pd.testing.assert_frame_equal(results.tables[name][list(written)], written, obj=name)
        assert list(results.alternatives) == ["more cover"]
        alternative = results.alternatives["more cover"]
        assert isinstance(alternative, StudyResults)
        assert alternative.samples.sizes["run"] == results.samples.sizes["run"] == 12
        assert alternative.sweeps is None

    return check


@pytest.fixture(scope="session")
def open_outdated():
    """Open a folder that has new stores, and check that nothing older passes for current.

    An older file may have been deleted. If it is still there, a warning must tell of it.
    """

    def check(folder):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            results = open_study(folder)
        assert results.report is None
        assert not results.answer
        assert not results.tables
        assert results.sensitivity is None
        told = " ".join(str(each.message) for each in caught)
        if (folder / "report.html").exists():
            assert "report" in told
        if any(folder.rglob("*.csv")):
            assert re.search(r"table|\.csv", told)
        return results

    return check
