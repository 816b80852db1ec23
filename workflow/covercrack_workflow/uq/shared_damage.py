"""An alternative that changes only ingress takes its damage stage from the study's runs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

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
from covercrack_workflow.uq.staged.model import Evidence, Stage
from covercrack_workflow.uq.surrogate import Fit, Key, StagedOutput, Surrogate


@dataclass(frozen=True)
class SharedDamage:
    """`samples` are the study's, and `checked` is its surrogate."""

    samples: xr.Dataset
    checked: Surrogate

    def added_to(self, own: Surrogate) -> Surrogate:
        """`own` is the surrogate of an alternative."""
        checked = self.checked
        if own.stages is None or self._stage is None or INITIATION in own.withheld_curves:
            return own
        stages = replace(own.stages, damage=self._stage)
        fits: dict[Key, Fit] = {
            key: replace(fit, model=stages)
            for key, fit in own.fits.items()
            if isinstance(fit, StagedOutput)
        }
        for (name, days), fit in checked.fits.items():
            if name != INITIATION:
                fits[name, days] = StagedOutput(stages, name, days, days, math.nan, fit.held_out)
        curves, events = (
            {name: why for name, why in reasons.items() if name != INITIATION}
            for reasons in (checked.withheld_curves, checked.withheld_stages)
        )
        return Surrogate(stages, fits, {}, curves, events, checked.damage_checks)

    @cached_property
    def _stage(self) -> Stage | None:
        study, runs = study_of(self.samples), self.samples.isel(run=failed_at(self.samples) > 0)
        case, inputs = study.median_case(), inputs_of(runs, study.uncertain)
        # An alternative has other distributions for the inputs of ingress, so this must do without.
        common = [entry for entry in study.uncertain if entry.name not in ONLY_INGRESS]
        shown = DamageEvidence.of(common, ClosedForm(case, inputs), runs, Problem.of(study).states)
        everyone = np.ones(runs.sizes["run"], dtype=bool)
        evidence = Evidence(case, common, inputs, None, shown)
        return evidence.fit(everyone, REPLICATES, study.sampling.seed + 1).damage
