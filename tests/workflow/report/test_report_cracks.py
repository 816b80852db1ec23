"""Which runs the report draws, and what it says where their fields are gone."""

import covercrack
import numpy as np
import pytest
import xarray as xr
from covercrack_workflow import cache
from covercrack_workflow.figures import chosen_runs, sweep_groups
from covercrack_workflow.stores import open_store, write_store

SAMPLE = """
case: {height: 300, duration: 100 year, stop_width: 0.3, surface_chloride: 3, diffusivity: %s}
uncertain: [{name: cover, distribution: uniform, low: 20, high: 120}]
sampling: {runs: 64}
"""
AS_BUILT = "service_life: {design_life: 50 year, cover: {mean: 50, sd: 8}}"


def chosen_of(results, study):
    """With no analysis, as after screening, so that the runs' own weights choose."""
    results.fill(study)
    samples = open_store(results.folder / "samples.zarr")
    return [one.run for one in chosen_runs.of_sample(samples, xr.Dataset())]


@pytest.mark.parametrize("diffusivity", [1e-15, 1e-13, 1e-11])
def test_the_typical_and_the_bad_run_are_quantiles_of_the_structure(results, diffusivity):
    """Thin cover is worse, whether no run corrodes, some crack, or all stop at one width."""
    covers = [float(run["cover"]) for run in chosen_of(results, SAMPLE % diffusivity)]
    np.testing.assert_allclose(covers, [70, 25], atol=2)
    covers = [float(run["cover"]) for run in chosen_of(results, SAMPLE % diffusivity + AS_BUILT)]
    assert covers[0] == pytest.approx(49.4, abs=2) and covers[1] < 39.5


def test_the_bad_run_has_a_crack_if_any_run_has(results):
    typical, bad = chosen_of(results, SAMPLE % 1e-14 + AS_BUILT)
    cracked = open_store(results.folder / "samples.zarr").dropna("run", subset=["cracking_time"])
    assert typical["initiation_time"].isnull() and bad["cover"] == cracked["cover"].max() < 35


def test_a_sweep_shows_its_ends_in_whatever_order_it_lists_them(results, tmp_path):
    (tmp_path / "cases.csv").write_text("cover\n30\n20\n40\n35\n")
    results.fill("sweeps: [{cover: [30, 40, 20], salinity: [35, 20]}, {table: cases.csv}]")
    sweeps = sweep_groups.split(open_store(tmp_path / "sweeps.zarr"))
    assert [[end.title for end in chosen_runs.of_sweep(sweep)] for sweep in sweeps] == [
        ["Cover 20 mm, salinity 20 g/L NaCl", "Cover 40 mm, salinity 35 g/L NaCl"],
        ["Case 3", "Case 2"],
    ]


def test_the_report_says_why_it_lacks_a_picture(results, tmp_path):
    study = "sweeps: [{cover: [20, 30]}]"
    page, _ = results.report(study, draw=True)
    assert "The cracks cannot be shown" in page and "results/_runs" in page

    small = {"width": 30, "height": 30, "cover": 8, "duration": 1, "mesh_size": 2}
    first = open_store(tmp_path / "sweeps.zarr")["run_id"].values[0]
    write_store(covercrack.solve(covercrack.make_case(small)), cache.run_path(first))
    page, _ = results.report(study, draw=True)
    assert "Cover 20 mm. Corrosion starts" in page and "Some cracks cannot be shown" in page
    assert (tmp_path / "figures/sweep_1_cover_cracks_first.png").exists()
    page, _ = results.report(study, failing={1: ("crashed", 0)})
    assert "Cover 30 mm: this run crashed" in page and "cannot be shown" not in page
