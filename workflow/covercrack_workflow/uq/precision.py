"""`runs: auto`: whether a round's runs are enough, and how many the next round has."""

import math
from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr
from covercrack import InputError

from covercrack_workflow.arrays import Band
from covercrack_workflow.study.designs import BLOCK
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.service_life import USUAL_TARGET
from covercrack_workflow.uq import curves
from covercrack_workflow.uq.analysis import fit_limit_states
from covercrack_workflow.uq.limit_states import INITIATION
from covercrack_workflow.uq.methods import Problem
from covercrack_workflow.uq.surrogate import Surrogate

_SPARE = 1.1  # An interval narrows with the root of the runs, but not surely.


def shortfall(study: Study, samples: xr.Dataset) -> tuple[int, str] | None:
    """The number of runs to go on to, and the limit state that needs them most.

    None if these runs are enough, or are the most.
    """
    sampling, problem = study.sampling, Problem.of(study)
    if sampling.runs >= sampling.most:
        return None
    try:
        surrogate = fit_limit_states(samples, problem)
    except InputError:  # Failed runs stop the study, and its analysis says so.
        return None
    name, excess = max(_excess_widths(study, samples, surrogate).items(), key=lambda pair: pair[1])
    if excess <= 1:
        return None
    # Only a Latin hypercube of twice the size keeps the runs of the smaller one.
    growth = 2 if sampling.design == "lhs" else min(_SPARE * excess**2, 2)
    runs = min(BLOCK * math.ceil(growth * sampling.runs / BLOCK), sampling.most)
    return runs, problem.answered[name].noun


def _excess_widths(study: Study, samples: xr.Dataset, surrogate: Surrogate) -> dict[str, float]:
    """Each limit state's interval at the design life, over the width that the study allows."""
    problem, question = Problem.of(study), study.service_life
    target = question.target_probability if question else USUAL_TARGET
    life = np.array([question.design_life if question else study.median_case().duration])
    population, confidence, seed = (
        problem.population,
        study.analysis.confidence,
        study.sampling.seed,
    )
    sections = population.inputs(population.ranks(curves.points_for(target), seed))
    days = curves.event_days(surrogate, sections, seed)
    predicted = {name: curves.predicted_band(days[name], life, confidence) for name in days}
    counted = curves.counted_probabilities(samples, population, life, confidence, problem.answered)
    chances = {name: found.best[0] for name, found in curves.combined(counted, predicted).items()}
    return _of_those_watched(study, chances, predicted)


def imprecise(study: Study, chances: Mapping[str, Band], validated: Collection[str]) -> list[str]:
    """The limit states whose `chances` at the design life fall short of `runs: auto`."""
    excesses = _of_those_watched(study, chances, validated) if study.sampling.auto else {}
    return [name for name, excess in excesses.items() if excess > 1]


def _of_those_watched(
    study: Study, chances: Mapping[str, Band], validated: Collection[str]
) -> dict[str, float]:
    """More runs of an alternative that shares its damage would sharpen only its initiation."""
    return {
        name: _excess_width(chance, study, is_validated=name in validated)
        for name, chance in chances.items()
        if name == INITIATION or not study.sampling.shares_damage
    }


def _excess_width(chance: Band, study: Study, *, is_validated: bool) -> float:
    """A small probability needs a narrower interval: under 10 %, one in proportion to it."""
    target = study.service_life.target_probability if study.service_life else USUAL_TARGET
    value, low, high = map(float, chance)
    value = (low + high) / 2 if math.isnan(value) else value  # Only its bounds are stated.
    allowed = study.sampling.half_width * min(max(value, target) / USUAL_TARGET, 1)
    if not is_validated:  # No more runs are spent on what is all but ruled out.
        return 0.0 if high <= allowed else math.inf
    return max(high - value, value - low) / allowed
