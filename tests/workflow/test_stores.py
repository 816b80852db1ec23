"""Stores are whole or refused."""

import errno
import json
import random
import resource
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from covercrack import InputError, results
from covercrack_workflow.cache import open_run, run_path
from covercrack_workflow.files import archive, plain_zarr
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
        "detail": ("time", np.array(["", "rust"], dtype=object)),
        "blank": np.array("", dtype=object),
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
        np.testing.assert_array_equal(values, DATASET[variable].values)
        assert values.shape == DATASET[variable].shape


def test_the_loss_of_any_file_is_noticed(tmp_path):
    write_store(DATASET, tmp_path / "a.zarr")
    for file in [path for path in (tmp_path / "a.zarr").rglob("*") if path.is_file()]:
        content = file.read_bytes()
        file.unlink()
        unchecked = file.name == ".checksums"
        with pytest.warns(match="no checksums") if unchecked else pytest.raises(DamagedStoreError):
            open_store(tmp_path / "a.zarr")
        file.write_bytes(content)


@pytest.fixture(scope="module", params=["run", "sweeps", "samples", "sensitivity", "surrogate"])
def real_store(request, tmp_path_factory):
    """A store of the first release, and the same data as they are written today."""
    folder = tmp_path_factory.mktemp("stores")
    with zipfile.ZipFile(Path(__file__).parents[1] / "compatibility/release/stores.zip") as packed:
        packed.extractall(folder)
    released = open_store(next(folder.rglob(f"{request.param}.zarr")))
    write_store(released, folder / "today.zarr")
    return released, folder / "today.zarr"


@pytest.mark.filterwarnings("ignore:.*(no checksums|specification)")
@pytest.mark.parametrize("zarr_format", [None, 2])
def test_xarray_can_save_a_store_again(real_store, tmp_path, zarr_format):
    released, path = real_store
    xr.open_zarr(path).to_zarr(tmp_path / "copy.zarr", zarr_format=zarr_format)
    xr.testing.assert_identical(open_store(tmp_path / "copy.zarr"), released)

    part = {dim: slice(1, None) if dim == "time" else 0 for dim in released.dims}
    xr.open_zarr(path).isel(part).to_zarr(tmp_path / "part.zarr", zarr_format=zarr_format)
    xr.testing.assert_identical(open_store(tmp_path / "part.zarr"), released.isel(part))


@pytest.mark.filterwarnings("ignore:.*(Duplicate name|specification)")
@pytest.mark.parametrize("zarr_format", [2, 3])
def test_a_zip_that_xarray_saved_is_not_damaged(tmp_path, zarr_format):
    path = run_path("abc", tmp_path)
    path.parent.mkdir(parents=True)
    with ZipStore(path, mode="w") as copy:
        DATASET.to_zarr(copy, zarr_format=zarr_format)
    with pytest.warns(match="no checksums"):
        xr.testing.assert_identical(open_run("abc", tmp_path), DATASET)
    assert read_arrays(path, ["status"])["status"].item() == "clogged µ"


def test_a_run_outlives_a_lack_of_file_handles(tmp_path):
    write_store(DATASET, run_path("abc", tmp_path))
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    with pytest.raises(OSError) as fault:
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (0, limits[1]))
            open_run("abc", tmp_path)
        finally:
            resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert fault.value.errno == errno.EMFILE
    xr.testing.assert_identical(open_run("abc", tmp_path), DATASET)


def test_a_store_has_the_members_that_xarray_would_write(real_store, tmp_path):
    _, path = real_store
    theirs = xr.open_zarr(path).load().drop_encoding()
    encoding = {
        name: {"compressors": None, "chunks": tuple(max(length, 1) for length in variable.shape)}
        for name, variable in theirs.variables.items()
    }
    theirs.to_zarr(tmp_path, zarr_format=2, encoding=encoding, write_empty_chunks=True)
    ours = archive.read_members(path)
    files = {str(file.relative_to(tmp_path)) for file in tmp_path.rglob("*") if file.is_file()}
    assert files == ours.keys()
    for name, content in ours.items():
        read = json.loads if Path(name).name.startswith(".z") else bytes
        assert read(content) == read((tmp_path / name).read_bytes()), name


def test_large_and_empty_arrays_are_read_alike_by_zarr(tmp_path, monkeypatch):
    monkeypatch.setattr(plain_zarr, "_LARGEST_CHUNK_BYTES", 100)
    values = np.arange(35.0).reshape(5, 7)
    dataset = xr.Dataset(
        {
            "rows": (("run", "time"), values),
            "columns": (("time", "run"), values.T),
            "long": ("node", np.arange(30)),
            "none": (("run", "nothing"), np.zeros((5, 0))),
        },
        attrs={"format_version": 1},
    )
    write_store(dataset, tmp_path / "a.zarr")
    assert (tmp_path / "a.zarr/columns/3.0").exists()
    xr.testing.assert_identical(xr.open_zarr(tmp_path / "a.zarr").load(), dataset)
    xr.testing.assert_identical(open_store(tmp_path / "a.zarr"), dataset)

    # The chunks that zarr chooses for a large array cut every axis.
    encoding = {"rows": {"compressors": None, "chunks": (2, 3)}}
    dataset[["rows"]].to_zarr(tmp_path / "b", zarr_format=2, encoding=encoding)
    files = (file for file in (tmp_path / "b").rglob("*") if file.is_file())
    members = {str(file.relative_to(tmp_path / "b")): file.read_bytes() for file in files}
    archive.write_members(members, tmp_path / "b.zarr")
    xr.testing.assert_identical(open_store(tmp_path / "b.zarr"), dataset[["rows"]])


def test_xarray_can_make_a_table_or_a_netcdf_file_of_a_store(real_store, tmp_path):
    released, path = real_store
    store = xr.open_zarr(path)
    for name, variable in store.data_vars.items():
        if variable.ndim:
            np.testing.assert_equal(
                variable.to_dataframe()[name].tolist(), released[name].values.ravel().tolist()
            )
    store.to_netcdf(tmp_path / "copy.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "copy.nc"), released)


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
    assert noticed > 100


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


def test_a_checkpoint_that_cannot_be_read_is_not_given_up(tmp_path):
    (tmp_path / "run.npz").mkdir()
    with pytest.raises(IsADirectoryError):
        checkpoints.CheckpointFile(tmp_path / "run.npz").load()
