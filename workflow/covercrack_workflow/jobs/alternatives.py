"""The job of alternatives.smk."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr
from covercrack import InputError

from covercrack_workflow.figures.alternatives import draw_alternatives
from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.report.alternatives import alternatives_section
from covercrack_workflow.service_life.answer import assess
from covercrack_workflow.service_life.comparison import comparison_table
from covercrack_workflow.shown_units import shown_in
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.alternatives import AS_GIVEN
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.analysis import fit_limit_states
from covercrack_workflow.uq.methods import Problem
from covercrack_workflow.uq.shared_damage import with_damage_of
from covercrack_workflow.uq.surrogate import Surrogate


def compare(samples: Sequence[Path], table: Path, figure: Path, section: Path) -> None:
    """`samples` are the study's own, and then those of its alternatives in their order."""
    stores = [open_store(path) for path in samples]
    study = study_of(stores[0])
    named = dict(zip([AS_GIVEN, *(a.name for a in study.alternatives)], stores, strict=True))
    surrogates = {name: _surrogate(name, sample) for name, sample in named.items()}
    answers = {}
    for name, sample in named.items():
        variant, surrogate = study_of(sample), surrogates[name]
        if variant.sampling.shares_damage:
            surrogate = with_damage_of(stores[0], surrogates[AS_GIVEN], surrogate)
        answers[name] = assess(variant, sample, surrogate, np.empty(0))
    write_csv(comparison_table(answers), table)
    with shown_in(study.units):
        draw_alternatives(answers, study, figure)
        alternatives_section(answers, named, study).write(section)


def _surrogate(name: str, sample: xr.Dataset) -> Surrogate:
    try:
        return fit_limit_states(sample, Problem.of(study_of(sample)))
    except InputError as error:
        raise InputError(f"alternatives: {name}: {error}") from None
