"""A study's stores, filled by a made-up model whose answers are known. Nothing is solved.

Chloride follows the error function, sooner by a constant factor, as in front of a bar. The crack
then opens in proportion to the corrosion.
"""

from dataclasses import dataclass, field

import numpy as np
from covercrack import make_case, materials, schedule
from covercrack_workflow.pipeline.aggregate import _empty
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.service_life.answer import assess
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.study.population import Population
from covercrack_workflow.uq.analysis import fit_limit_states
from covercrack_workflow.uq.limit_states import CRACKING, INITIATION, LIMIT_WIDTH
from covercrack_workflow.uq.methods import Problem
from covercrack_workflow.uq.precision import shortfall
from scipy.optimize import brentq
from scipy.special import erfc

SHORTENING = 0.8  # of the closed form's matured time
FACE_SHARES = np.array([0.5, 0, 0.8, 0])  # each face's widest crack, against the crack width


@dataclass(frozen=True)
class MadeUp:
    growth: float = 3.75e-4  # mm a day at 1 µA/cm²
    scatter: float = 0.0  # of the logarithm of the growth, from run to run
    delaminates_at: float = np.inf  # this width
    # By row: the status, and the day on which the run ends. A crashed run has no numbers.
    failing: dict = field(default_factory=dict)
    detail: str = "made up"

    def store(self, study, kind="samples"):
        design = expand(study, kind, "study.yaml")
        store, rng = _empty(design.manifest()), np.random.default_rng(study.sampling.seed)
        arrays = {name: variable.values for name, variable in store.variables.items()}
        for row, run in enumerate(design.runs):
            growth = self.growth * np.exp(self.scatter * rng.normal())
            self._fill(arrays, row, make_case(run.values), growth)
        attrs = {"study": study.model_dump_json(), "solver_digest": "none", "versions": "{}"}
        return store.assign_attrs(attrs)

    def answer(self, study):
        """After the last round of `runs: auto`, with its number of runs."""
        while found := shortfall(study, store := self.store(study)):
            study = study.with_runs(found[0])
        return assess(study, store, fit_limit_states(store, Problem.of(study))), store.sizes["run"]

    def true_days(self, study, points=2**17):
        """Of many sections as built, to each limit state."""
        population, chunk = Population.of(study), min(points, 2**16)
        ranks = [population.ranks(chunk, 900 + seed) for seed in range(points // chunk)]
        inputs = population.inputs(np.vstack(ranks))
        sooner = inputs | {"apparent_diffusivity": inputs["apparent_diffusivity"] / SHORTENING}
        start = ClosedForm(study.median_case(), sooner).initiation_times()
        scatter = np.exp(self.scatter * np.random.default_rng(0).normal(size=points))
        rate = self.growth * inputs["current_density"] * scatter
        return {INITIATION: start, CRACKING: start + 0.05 / rate, LIMIT_WIDTH: start + 0.3 / rate}

    def _fill(self, arrays, row, case, growth):
        start, rate = initiation_time(case), growth * max(case.current_density, 1e-30)
        stop = case.stop_width or np.inf
        stop = min(stop, self.delaminates_at) if case.stop_at_delamination else stop
        end = min(case.duration, start + stop / rate)
        status = "completed" if end == case.duration else "stopped"
        status, end = self.failing.get(row, (status, end))
        arrays["status"][row], arrays["status_detail"][row] = status, self.detail
        if status == "crashed":
            return
        times = np.append(arrays["time"][arrays["time"] <= end], end)
        width = rate * np.maximum(times - start, 0)
        for name, values in {
            "crack_width": width,
            "widest_crack": np.outer(width, FACE_SHARES),
            "mass_loss": 3 * width,
            "corrosion_depth": 11.6 / 365.25 * case.current_density * width / rate,
            "bar_chloride": bar_chloride(case, times),
        }.items():
            arrays[name][row, : len(times) - 1] = values[:-1]
            arrays[f"final_{name}"][row] = values[-1]
        arrays["end_time"][row] = end
        widths = {
            "initiation": 0,
            "cracking": case.cracking_width,
            "delamination": self.delaminates_at,
        }
        for event, reached in widths.items():
            day = start + reached / rate
            arrays[f"{event}_time"][row] = day if day <= end else np.nan


def bar_chloride(case, days):
    matured = np.maximum(schedule.matured_time(case, days), 1e-12) / SHORTENING
    reach = 2 * np.sqrt(materials.MM2_PER_DAY * materials.apparent_diffusivity(case) * matured)
    room = materials.surface_content(case) - case.initial_chloride
    return case.initial_chloride + room * erfc((case.cover - case.exposure_depth) / reach)


def initiation_time(case):
    if case.corrosion == "impressed":
        return 0.0
    threshold = materials.critical_content(case)
    if bar_chloride(case, 10 * case.duration) <= threshold:
        return np.inf
    return brentq(lambda day: bar_chloride(case, day) - threshold, 0, 10 * case.duration)
