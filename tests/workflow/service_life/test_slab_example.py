"""The slab of docs/structures.md, at draft resolution."""

from pathlib import Path

import covercrack
import numpy as np
from covercrack_workflow.study.loading import load_study

STUDY = Path(__file__).parents[3] / "config/examples/slab.yaml"


def test_close_bars_delaminate_and_distant_bars_crack_upwards():
    study = load_study(STUDY)
    ending = {"resolution": "draft", "stop_width": 0.1, "stop_at_delamination": True}
    close, distant = (
        covercrack.solve(study.case | ending | {"bar_spacing": spacing})
        for spacing in study.sweeps[0]["bar_spacing"]
    )
    assert close.status == distant.status == "stopped"
    assert close.delamination_time > close.initiation_time and np.isnan(close.cracking_time)
    assert distant.cracking_time > distant.initiation_time and np.isnan(distant.delamination_time)
    assert distant.widest_crack.sel(face="top")[-1] > 0.05 > close.widest_crack.max()
