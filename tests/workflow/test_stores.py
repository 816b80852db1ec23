"""Stores are whole or refused."""

import random
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from covercrack import InputError, results
from covercrack_workflow.files import archive
from covercrack_workflow.files.archive import DamagedStoreError
from covercrack_workflow.pipeline import checkpoints
from covercrack_workflow.stores import open_store, read_arrays, write_store
from zarr.storage import ZipStore

DATASET = xr.Dataset(
    {
        "width": (("time", "face"), [[0, 0], [np.nan, 0.3]], {"units": "mm"}),
        "zeros": ("time", [0, 0]),
        "never": ((), np.nan, {"units": "days"}),
        "status": np.array("clogged µ", dtype=object),
    },
    {"time": ("time", [0.0, 1.5], {"units": "days"}), "face": np.array(["top", "left"], object)},
    {"format_version": 1},
)
either_form = pytest.mark.parametrize("name", ["run [1].zarr", "run.zarr.zip"])


@either_form
def test_every_reader_gives_back_what_was_written(tmp_path, name):
    path = tmp_path / name
    write_store(DATASET.assign(older=1), path)
    write_store(DATASET, path)
    assert [entry.name for entry in tmp_path.iterdir()] == [name]
    xr.testing.assert_identical(open_store(path), DATASET)
    with warnings.catch_warnings(action="error"):
        plain = xr.open_zarr(path if path.is_dir() else ZipStore(path)).load()
    assert plain.to_dict()["coords"] == DATASET.to_dict()["coords"]
    np.testing.assert_array_equal(plain.width, DATASET.width)
    for variable, values in read_arrays(path, list(DATASET.variables)).items():
        np.testing.assert_array_equal(values, DATASET[variable].values, strict=True)


def test_the_loss_of_any_file_is_noticed(tmp_path):
    write_store(DATASET, tmp_path / "a.zarr")
    for file in [path for path in (tmp_path / "a.zarr").rglob("*") if path.is_file()]:
        content = file.read_bytes()
        file.unlink()
        with pytest.raises(DamagedStoreError):
            open_store(tmp_path / "a.zarr")
        file.write_bytes(content)


def test_a_changed_or_cut_zip_is_never_read_wrongly(tmp_path):
    path = tmp_path / "a.zarr.zip"
    write_store(DATASET, path)
    whole, members = path.read_bytes(), archive.read_members(path)
    noticed = 0
    for place in random.Random(1).sample(range(len(whole)), 200):
        path.write_bytes(whole[:place])
        assert not archive.looks_whole(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            assert archive.read_members(path) == members  # a zip has bytes that nothing reads
        except DamagedStoreError:
            noticed += 1
    assert noticed > 150


@either_form
def test_a_newer_format_is_refused_by_name(tmp_path, name):
    write_store(DATASET.assign_attrs(format_version=99), tmp_path / name)
    with pytest.raises(InputError, match=r"format version 99.*upgrade") as refusal:
        open_store(tmp_path / name)
    assert not isinstance(refusal.value, DamagedStoreError), "it would be deleted"


def test_a_failed_write_keeps_the_older_store(tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    write_store(DATASET, tmp_path / "a.zarr")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(OSError, match=r"No space.*a\.zarr'"):
        write_store(DATASET.assign(newer=1), tmp_path / "a.zarr")
    assert [entry.name for entry in tmp_path.iterdir()] == ["a.zarr"]
    xr.testing.assert_identical(open_store(tmp_path / "a.zarr"), DATASET)


def test_only_a_store_is_ever_replaced(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work")
    for path in (tmp_path, tmp_path / "thesis.tex"):
        with pytest.raises(InputError, match="not a zarr store"):
            write_store(DATASET, path)
    assert (tmp_path / "thesis.tex").read_text() == "years of work"


def test_the_solver_and_the_stores_agree_on_the_format():
    assert results.FORMAT_VERSION <= archive.FORMAT_VERSION


def test_a_checkpoint_is_kept_at_intervals_and_a_damaged_one_ignored(tmp_path, monkeypatch):
    checkpoint = checkpoints.CheckpointFile(tmp_path / "run.npz")
    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", np.inf)
    checkpoint.save({"time": np.array(1.0)})
    assert checkpoint.load() is None
    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0)
    checkpoint.save({"time": np.array(2.0)})
    assert checkpoint.load() == {"time": 2.0}
    checkpoint.path.write_bytes(checkpoint.path.read_bytes()[:-30])
    assert checkpoint.load() is None
