"""What users stored with the release opens whole."""

import hashlib
import json
import shutil
import warnings

import covercrack
import numpy as np
import pytest
import xarray as xr
from covercrack_workflow import open_study, plot_run
from covercrack_workflow.cache import open_run
from covercrack_workflow.stores import open_store
from covercrack_workflow.uq.stored import load_surrogate
from matplotlib.figure import Figure
from zarr.storage import ZipStore


def test_the_stores_were_never_written_again(release, interface, third_release, third_interface):
    for folder, recorded in ((release, interface), (third_release, third_interface)):
        digest = hashlib.sha256((folder / "stores.zip").read_bytes()).hexdigest()
        assert digest == recorded["stores_sha256"]


def open_all(folder):
    """Check that each store opens with all that it holds, and return the formats among them."""
    formats = set()
    for path in [*folder.rglob("*.zarr"), *folder.rglob("*.zarr.zip")]:
        store = open_store(path)
        plain = xr.open_zarr(path if path.is_dir() else ZipStore(path), decode_timedelta=False)
        formats.add(plain.attrs["format_version"])
        assert plain.attrs.items() <= store.attrs.items()
        for name, variable in plain.variables.items():
            np.testing.assert_equal(store[name].values.tolist(), variable.values.tolist(), name)
    return formats


def test_every_store_opens_with_all_its_values(held, assert_released_files):
    assert_released_files("study", held / "results/pinned", only=".zarr")
    assert_released_files("solve", held / "solve")
    assert open_all(held) == {1}


def test_every_store_of_the_third_release_opens_with_all_its_values(
    third_held, third_release, assert_released_files
):
    assert_released_files("study", third_held / "results/inspected", ".zarr", third_release)
    assert open_all(third_held) == {1, 2}


def test_a_study_of_the_third_release_opens_whole(third_held, third_interface, assert_whole):
    folder = third_held / "results/inspected"
    with warnings.catch_warnings(action="error", category=UserWarning):
        results = open_study(folder)
    assert_whole(results, folder)
    assert results.answer == third_interface["answer"]


def test_a_report_that_the_third_release_left_outdated_is_left_out(third_held, open_outdated):
    folder = third_held / "results/outdated"
    assert (folder / "report.html").exists() and (folder / "answer.json").exists()
    assert open_outdated(folder).sweeps.sizes["run"] == 1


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


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_third_release_s_surrogate_predicts_what_it_did(third_held, third_interface):
    assert_predicts(third_held / "results/inspected/surrogate.zarr", third_interface["predictions"])


@pytest.mark.parametrize(
    ("store", "files"), [(["solve/run.zarr"], 2), (["results/pinned/sweeps.zarr", "--run", 0], 1)]
)
def test_stored_fields_are_exported(held, call, store, files):
    call("covercrack", "export", *store, "--out", "paraview/old.pvd", cwd=held)
    assert (held / "paraview/old.pvd").read_text().count(".vtu") == files
    assert len(list((held / "paraview").rglob("*.vtu"))) == files


def test_plot_run_takes_a_dataset_a_store_or_an_id(held, third_held, monkeypatch):
    monkeypatch.chdir(third_held)
    run_id = open_store("results/inspected/sweeps.zarr").run_id[0].item()
    for run in (open_run(run_id), held / "solve/run.zarr", run_id):
        figure = plot_run(run)
        assert isinstance(figure, Figure) and figure.axes


@pytest.mark.parametrize(
    ("source", "out", "mark"),
    [
        (["results/inspected/sweeps.zarr", "--run", "0"], "cracks.pdf", b"%PDF"),
        (["{run_id}"], "cracks.svg", b"<svg"),
        (["{held}/solve/run.zarr"], "cracks.png", b"\x89PNG"),
        (["{held}/solve/run.zarr"], "cracks.gif", b"GIF8"),
    ],
    ids=["pdf", "svg", "png", "gif"],
)
def test_stored_fields_are_plotted(held, third_held, call, source, out, mark):
    run_id = open_store(third_held / "results/inspected/sweeps.zarr").run_id[0].item()
    words = [word.format(run_id=run_id, held=held) for word in source]
    call("covercrack", "plot", *words, "--out", out, cwd=third_held)
    assert mark in (third_held / out).read_bytes()[:500]


def test_clean_deletes_only_unused_runs_and_only_with_yes(held, third_held, call):
    cache = third_held / "results/_runs"
    [used] = cache.rglob("*.zarr.zip")
    shutil.copytree(held / "results/_runs", cache, dirs_exist_ok=True)
    [unused] = set(cache.rglob("*.zarr.zip")) - {used}

    listed = call("covercrack", "clean", cwd=third_held)
    assert unused.name[:20] in listed and used.name[:20] not in listed
    assert unused.exists()
    call("covercrack", "clean", "--yes", cwd=third_held)
    assert list(cache.rglob("*.zarr.zip")) == [used]
