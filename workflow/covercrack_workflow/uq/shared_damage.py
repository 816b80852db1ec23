"""An alternative that changes only ingress takes its damage stage from the study's runs."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from covercrack_workflow.study.alternatives import ONLY_INGRESS
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.chaos.fitting import REPLICATES
from covercrack_workflow.uq.limit_states import INITIATION
from covercrack_workflow.uq.methods import Problem
from covercrack_workflow.uq.runs import failed_at, inputs_of
from covercrack_workflow.uq.staged.damage import DamageEvidence
from covercrack_workflow.uq.staged.model import Evidence
from covercrack_workflow.uq.surrogate import StagedOutput, Surrogate


def with_damage_of(samples: xr.Dataset, checked: Surrogate, own: Surrogate) -> Surrogate:
    """`samples` are the study's, and `checked` is its surrogate. `own` is the alternative's."""
    study, runs = study_of(samples), samples.isel(run=failed_at(samples) > 0)
    problem, case, inputs = Problem.of(study), study.median_case(), inputs_of(runs, study.uncertain)
    # The inputs of ingress have other distributions in the alternative, so the fit must do without.
    common = [entry for entry in study.uncertain if entry.name not in ONLY_INGRESS]
    shown = DamageEvidence.of(common, ClosedForm(case, inputs), runs, problem.states)
    if own.stages is None or shown is None or INITIATION in own.withheld_curves:
        return own
    everyone = np.ones(runs.sizes["run"], dtype=bool)
    fitted = Evidence(case, common, inputs, None, shown).fit(
        everyone, REPLICATES, study.sampling.seed + 1
    )
    stages = replace(own.stages, damage=fitted.damage)
    fits = {
        key: replace(fit, model=stages)
        for key, fit in own.fits.items()
        if isinstance(fit, StagedOutput)
    }
    for (name, days), fit in checked.fits.items():
        if name != INITIATION:
            fits[name, days] = StagedOutput(stages, name, days, days, math.nan, fit.held_out)
    withheld = {name: why for name, why in checked.withheld_curves.items() if name != INITIATION}
    return Surrogate(
        stages, dict(fits), withheld_curves=withheld, damage_checks=checked.damage_checks
    )
