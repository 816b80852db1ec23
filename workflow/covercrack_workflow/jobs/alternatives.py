"""The job of alternatives.smk."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import xarray as xr
from covercrack import InputError

from covercrack_workflow.arrays import Array
from covercrack_workflow.figures.alternatives import draw_alternatives
from covercrack_workflow.figures.costs import draw_costs
from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.report.alternatives import alternatives_section
from covercrack_workflow.report.decision import WHOLE_STRUCTURE, decision_section
from covercrack_workflow.service_life.answer import Answer, assess
from covercrack_workflow.service_life.comparison import comparison_table
from covercrack_workflow.service_life.decision import Decision, times_needed
from covercrack_workflow.service_life.options import Option
from covercrack_workflow.shown_units import shown_in
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.alternatives import AS_GIVEN
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.model import Study, study_of
from covercrack_workflow.study.pricing import Pricing, question_for
from covercrack_workflow.updating.options import updated_option
from covercrack_workflow.updating.update import update
from covercrack_workflow.uq.analysis import fit_limit_states
from covercrack_workflow.uq.methods import Problem
from covercrack_workflow.uq.runs import random_runs
from covercrack_workflow.uq.shared_damage import SharedDamage
from covercrack_workflow.uq.stored import from_dataset
from covercrack_workflow.uq.surrogate import Surrogate


def compare(
    samples: Sequence[Path],
    table: Path | None = None,
    figure: Path | None = None,
    section: Path | None = None,
    decision: Path | None = None,
    prices: Path | None = None,
    costs: Path | None = None,
    costs_and_rates: Path | None = None,
    costs_figure: Path | None = None,
    inspection: Path | None = None,
    surrogate: Path | None = None,
) -> None:
    """`samples` are the study's own store, and then those of its alternatives in their order.

    The next three files compare their service lives. With `prices`, there are the files of the
    costs. An `inspection` updates the decision, through the study's stored `surrogate`.
    """
    stores = [open_store(path) for path in samples]
    study = study_of(stores[0])
    named = dict(zip([AS_GIVEN, *(a.name for a in study.alternatives)], stores, strict=True))
    pricing = Pricing.model_validate_json(prices.read_bytes()) if prices else None
    found = Inspection.model_validate_json(inspection.read_bytes()) if inspection else None
    now, scope = found.last_day if found else None, ""
    times = times_needed(question_for(study, pricing), pricing, now)
    if study.uncertain:
        fitted = _Fitted(named, pricing)
        answers = fitted.answers(times)
        options = {n: Option.of_answer(fitted.studies[n], answer) for n, answer in answers.items()}
        if found and surrogate:
            options, scope = fitted.updated(found, from_dataset(open_store(surrogate)), times)
    else:
        assert pricing is not None
        options = _single_runs(named, pricing, times)
    judged = Decision(options, study.service_life, pricing, now)
    with shown_in(study.units):
        if table and figure and section:
            write_csv(comparison_table(answers), table)
            draw_alternatives(answers, study, figure)
            alternatives_section(answers, named, study).write(section)
        if costs and costs_and_rates and costs_figure:
            write_csv(judged.table(), costs)
            write_csv(judged.table_by_rate(), costs_and_rates)
            draw_costs(judged, costs_figure)
        if decision:
            decision_section(judged, study, scope).write(decision)


class _Fitted:
    """The study, the random runs and the surrogate of each option, by its name."""

    def __init__(self, samples: Mapping[str, xr.Dataset], pricing: Pricing | None) -> None:
        self.studies: dict[str, Study] = {}
        self._runs: dict[str, xr.Dataset] = {}
        self._surrogates: dict[str, Surrogate] = {}
        for name, sample in samples.items():
            study = study_of(sample)
            study = study.model_copy(update={"service_life": question_for(study, pricing)})
            with _blamed_on(name):
                surrogate = fit_limit_states(sample, Problem.of(study))
            if name == AS_GIVEN:
                shared = SharedDamage(sample, surrogate)
            self._surrogates[name] = (
                shared.added_to(surrogate) if study.sampling.shares_damage else surrogate
            )
            self.studies[name] = study
            self._runs[name] = random_runs(sample, len(study.uncertain), study.sampling)

    def answers(self, times: Array) -> dict[str, Answer]:
        return {name: assess(*self._of(name), times) for name in self.studies}

    def updated(
        self, found: Inspection, stored: Surrogate, times: Array
    ) -> tuple[dict[str, Option], str]:
        """The options after an inspection, and what it has updated, if anything."""
        study = self.studies[AS_GIVEN]
        result = update(study, self._runs[AS_GIVEN], stored, found)
        changed = {AS_GIVEN: set[str]()} | {a.name: a.changed for a in study.alternatives}
        options = {n: updated_option(result, *self._of(n), changed[n], times) for n in changed}
        scope = WHOLE_STRUCTURE if found.counts else "the inspected section"
        return options, scope if result.probable else ""

    def _of(self, name: str) -> tuple[Study, xr.Dataset, Surrogate]:
        return self.studies[name], self._runs[name], self._surrogates[name]


def _single_runs(
    runs: Mapping[str, xr.Dataset], pricing: Pricing, times: Array
) -> dict[str, Option]:
    options = {}
    for name, run in runs.items():
        needed = {pricing.options[which].trigger[0] for which in (name, AS_GIVEN)}
        with _blamed_on(name):
            options[name] = Option.of_run(study_of(run), run, times, needed)
    return options


@contextmanager
def _blamed_on(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"alternatives: {name}: {error}") from None
