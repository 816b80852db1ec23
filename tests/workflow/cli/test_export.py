"""`covercrack export`, read back as ParaView would."""

import shutil
from xml.etree import ElementTree

import covercrack
import meshio
import numpy as np
import pytest
import xarray as xr
from covercrack_workflow import cache
from covercrack_workflow.cli import main
from covercrack_workflow.stores import write_store

SMALL = {
    **{"width": 40, "height": 30, "cover": 10, "bar_diameter": 8, "corrosion": "impressed"},
    **{"duration": 2, "field_times": [1], "resolution": "draft", "mesh_size": 2},
}
SHAPES = {"half": {}, "whole": {"bar_position": "corner"}, "quarter": {"length": 10}}


@pytest.fixture(scope="module")
def solved():
    return {name: covercrack.solve(covercrack.make_case(SMALL | s)) for name, s in SHAPES.items()}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_export_fills_the_whole_body(solved, shape, tmp_path):
    run, out = solved[shape], tmp_path / "a & b" / "run.1.pvd"
    write_store(run, tmp_path / "run.zarr")
    assert main(["export", str(tmp_path / "run.zarr"), "--out", str(out)]) == 0
    steps = list(ElementTree.parse(out).iter("DataSet"))
    assert [float(step.get("timestep")) for step in steps] == [1, 2]
    early, mesh = (meshio.read(out.parent / step.get("file")) for step in steps)

    corners = mesh.points[mesh.cells[0].data]
    solid = shape == "quarter"
    edges = (corners[:, 1:] - corners[:, :1])[..., : 2 + solid]
    sizes = np.linalg.det(edges) / (6 * 10 if solid else 2)
    assert sizes.min() > 0
    assert sizes.sum() == pytest.approx(40 * 30)
    assert sizes @ mesh.cell_data["steel"][0] == pytest.approx(np.pi * 16, rel=0.02)
    assert len(np.unique(mesh.points.round(6), axis=0)) == len(mesh.points)

    own = slice(run.sizes["node"])
    np.testing.assert_array_equal(early.point_data["saturation"][own], run.saturation[0])
    np.testing.assert_array_equal(mesh.point_data["saturation"][own], run.saturation[1])
    if shape != "whole":
        # Rust pushes the two sides apart.
        x, moved = mesh.points[:, 0], mesh.point_data["displacement"][:, 0]
        assert moved[x == 20].max() == -moved[x == -20].min() > 0


def test_a_run_of_a_study_comes_from_the_cache(solved, tmp_path, capsys):
    results, out = tmp_path / "results", str(tmp_path / "out.pvd")
    for name in ("half", "whole"):
        write_store(solved[name], cache.run_path(name, results))
    columns = {"run_id": ["half", "whole"], "bar_position": ["centre", "corner"]}
    coords = {name: ("run", np.array(values, dtype=object)) for name, values in columns.items()}
    store = results / "study" / "sweeps.zarr"
    write_store(xr.Dataset(coords=coords | {"run": [0, 1]}), store)

    main(["export", str(store), "--run", "1", "--out", out])
    assert len(meshio.read(tmp_path / "out_0.vtu").points) == solved["whole"].sizes["node"]

    moved = shutil.copytree(store, tmp_path / "moved.zarr")
    refusals = {
        "corner": [store, "--out", out],
        "runs 0 to 1": [store, "--run", "2", "--out", out],
        "ends in .pvd": [store, "--run", "0", "--out", tmp_path / "out.vtu"],
        "single run": [cache.run_path("half", results), "--run", "0", "--out", out],
        "wrote to another folder": [moved, "--run", "0", "--out", out],
    }
    for message, words in refusals.items():
        with pytest.raises(SystemExit, match="2"):
            main(["export", *map(str, words)])
        assert message in capsys.readouterr().err
