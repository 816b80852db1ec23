"""On random geometries, the report calls no member sound whose fields show a crack."""

import covercrack
import numpy as np
import pytest
from covercrack_workflow import cache
from covercrack_workflow.files.archive import write_json
from covercrack_workflow.pipeline.aggregate import aggregate
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.report import sweeps
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.model import Study

QUICK = {"corrosion": "impressed", "exposed_faces": [], "current_density": 10, "duration": 60}
COARSE = {"resolution": "draft", "length_scale": 4, "mesh_size": 2.2, "bar_diameter": 10}


def random_geometry(seed):
    """In turn: a narrow web, a slab, corner bars and a row of bars."""
    rng = np.random.default_rng(seed)
    thin, thick = rng.uniform(7, 11), rng.uniform(20, 28)
    return [
        {"width": 10 + 2 * thin, "height": 70, "cover": thick},
        {"section": "slab", "bar_spacing": rng.uniform(25, 45), "height": 60, "cover": thick},
        {
            "bar_position": "corner",
            "bars": 2,
            "width": 70,
            "height": 60,
            "cover": thick,
            "side_cover": thin,
        },
        {"bars": 2, "bar_spacing": rng.uniform(22, 30), "width": 80, "height": 55, "cover": thick},
    ][seed % 4]


@pytest.mark.parametrize("seed", range(8))
def test_a_visible_crack_or_a_delamination_is_reported(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = Study(name="random", case=QUICK | COARSE | random_geometry(seed))
    design, run = expand(study, "sweeps", "random"), covercrack.solve(study.case)
    write_store(run, cache.run_path(design.runs[0].id))
    write_json(design.manifest(), tmp_path / "design.json")
    [sentence] = sweeps.section(aggregate(tmp_path / "design.json")).answer

    # Every case is corroded far enough to fail in some way, so each one tests the property.
    assert run.widest_crack.max() >= 0.05 or run.delamination_time.notnull()
    assert "the cover cracks after" in sentence
    assert ("It delaminates" in sentence) == bool(run.delamination_time.notnull())
