"""What users stored with the release opens whole."""

import hashlib
import json

import covercrack
import numpy as np
import pytest
import xarray as xr
from covercrack_workflow.cache import open_run
from covercrack_workflow.stores import open_store
from covercrack_workflow.uq.stored import load_surrogate
from zarr.storage import ZipStore


def test_the_stores_were_never_written_again(release, interface):
    digest = hashlib.sha256((release / "stores.zip").read_bytes()).hexdigest()
    assert digest == interface["stores_sha256"]


def test_every_store_opens_with_all_its_values(held, assert_released_files):
    assert_released_files("study", held / "results/pinned", only=".zarr")
    assert_released_files("solve", held / "solve")
    for path in [*held.rglob("*.zarr"), *held.rglob("*.zarr.zip")]:
        store = open_store(path)
        plain = xr.open_zarr(path if path.is_dir() else ZipStore(path), decode_timedelta=False)
        assert plain.attrs["format_version"] == 1
        assert plain.attrs.items() <= store.attrs.items()
        for name, variable in plain.variables.items():
            np.testing.assert_equal(store[name].values.tolist(), variable.values.tolist(), name)


def test_a_row_leads_to_its_cached_run(held, monkeypatch):
    monkeypatch.chdir(held)
    sweeps = xr.open_zarr("results/pinned/sweeps.zarr")
    by_cover = sweeps.isel(run=sweeps.sweep.values == 0).swap_dims(run="cover")
    run_id = by_cover.run_id.sel(cover=7).values
    run = open_run(run_id)
    assert run.phase_field.dims == ("field_time", "node")
    assert run.crack_width[-1] == by_cover.crack_width.sel(cover=7, time=120) > 0
    assert covercrack.make_case(json.loads(run.attrs["case"])).cover == 7
    xr.testing.assert_identical(open_run(run_id, results=held / "results"), run)
    with pytest.raises(covercrack.InputError):
        open_run("0" * 20)


def assert_predicts(path, predictions):
    assert {"crack_width", "cracking_time"} <= {each["output"] for each in predictions}
    for then in predictions:
        surrogate = load_surrogate(path, then["output"], time=f"{then['time']} day")
        now = {
            "q2": surrogate.q2,
            "capped": surrogate.predict(then["inputs"]),
            "uncapped": surrogate.predict(then["inputs"], capped=False),
            "spread": surrogate.predict_replicates(then["inputs"]).std(axis=1),
        }
        for name, values in now.items():
            np.testing.assert_allclose(values, then[name], rtol=1e-9, atol=1e-12, err_msg=name)


def test_a_surrogate_of_format_2_predicts_what_it_did(release):
    folder = release.with_name("second_release")
    assert open_store(folder / "surrogate.zarr.zip").attrs["format_version"] == 2
    predictions = json.loads((folder / "predictions.json").read_bytes())
    assert_predicts(folder / "surrogate.zarr.zip", predictions)


@pytest.mark.filterwarnings("ignore:.*predicts poorly")
def test_surrogates_predict_what_they_did(held, interface):
    path = held / "results/pinned/surrogate.zarr"
    assert_predicts(path, interface["predictions"])
    with pytest.raises(covercrack.InputError):
        load_surrogate(path, "crack_width").predict({"cover": 50, "threshold": 0.3})


@pytest.mark.parametrize(
    ("store", "files"), [(["solve/run.zarr"], 2), (["results/pinned/sweeps.zarr", "--run", 0], 1)]
)
def test_stored_fields_are_exported(held, call, store, files):
    call("covercrack", "export", *store, "--out", "paraview/old.pvd", cwd=held)
    assert (held / "paraview/old.pvd").read_text().count(".vtu") == files
    assert len(list((held / "paraview").rglob("*.vtu"))) == files
