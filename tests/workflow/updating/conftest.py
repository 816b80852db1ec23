from functools import cache

import numpy as np
import pytest
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.model import Study
from covercrack_workflow.updating.update import update
from covercrack_workflow.uq.analysis import observe
from covercrack_workflow.uq.methods import Problem

from ...benchmarks.made_up_runs import MadeUp


@cache
def fitted(stored, model):
    study = Study.model_validate_json(stored)
    runs = MadeUp(**dict(model)).store(study)
    times = study.median_case().duration * np.array([0.5, 1])
    return runs, Problem.of(study).fit(runs, observe(runs, times))


@pytest.fixture
def updated(tmp_path):
    """A study and its update, from runs that a made-up model fills."""

    def run(text, *observations, **model):
        path = tmp_path / "study.yaml"
        path.write_text(f"{text}\nobservations: [{', '.join(observations)}]", encoding="utf-8")
        study = load_study(path)
        runs, surrogate = fitted(study.model_dump_json(), tuple(model.items()))
        return study, update(study, runs, surrogate, Inspection.of(study))

    return run
