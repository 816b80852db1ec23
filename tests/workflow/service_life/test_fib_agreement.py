"""The real solver against the closed form: a small version of config/examples/fib_check.yaml."""

from pathlib import Path

import covercrack
import numpy as np
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.study.designs import Sampling, draw
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.uq.counting import reached_by

STUDY = Path(__file__).parents[3] / "config/examples/fib_check.yaml"


def test_a_thin_bar_initiates_as_fib_says():
    study = load_study(STUDY)
    case = covercrack.make_case(study.case)

    def closed_form(inputs):
        return ClosedForm(case, {name: inputs[name].values for name in inputs}).initiation_times()

    inputs = draw(study.uncertain, Sampling(runs=16))
    runs = [covercrack.solve(study.case | row) for row in inputs.to_dict("records")]
    simulated = np.array([float(run.initiation_time) for run in runs])
    expected = closed_form(inputs)
    assert 4 <= np.isfinite(simulated).sum() < 16
    # Run by run, which is far stricter than the sampling error of a probability.
    np.testing.assert_allclose(
        np.nan_to_num(simulated, nan=case.duration), np.minimum(expected, case.duration), rtol=0.05
    )

    times = np.linspace(0.1, 1, 10) * case.duration
    counted = reached_by(simulated, times, 0.95)
    exact = reached_by(closed_form(draw(study.uncertain, Sampling(runs=4096))), times, 0.95).value
    assert ((counted.low <= exact) & (exact <= counted.high)).all()
