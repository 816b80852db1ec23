"""The costs of each of a study's options, checked against what that option is."""

from collections.abc import Iterator, Mapping
from typing import Self

from covercrack import InputError
from covercrack.parameters import BARRIER
from covercrack.units import DAYS_PER_YEAR
from pydantic import BaseModel, ConfigDict

from covercrack_workflow.study.alternatives import AS_GIVEN
from covercrack_workflow.study.costs import THE_SAME_FOR_ALL, Costs
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.service_life import ServiceLife


class Pricing(BaseModel):
    """What the comparison needs from the study file. The options are the study and its variants."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    period: float  # days
    options: dict[str, Costs]
    warnings: list[str]

    @classmethod
    def of(cls, study: Study) -> Self | None:
        """None if the study has no costs."""
        if study.costs is None:
            return None
        usual = study.service_life.design_life if study.service_life else None
        options = {AS_GIVEN: study.costs}
        options |= {entry.name: study.costs.changed(entry.costs) for entry in study.alternatives}
        period = study.costs.period or usual or study.median_case().duration
        return cls(period=period, options=options, warnings=list(_warnings(study, options)))


def check_costs(study: Study, variants: Mapping[str, Study]) -> list[str]:
    """Raise InputError if the runs could not give the costs, and else return their warnings."""
    for entry in study.alternatives:
        if entry.costs and study.costs is None:
            raise InputError(
                f"alternatives: {entry.name}: its `costs` need the study's own; add them"
            )
        if common := entry.costs.keys() & THE_SAME_FOR_ALL:
            raise InputError(
                f"alternatives: {entry.name}: costs: all options must have one {min(common)}; give "
                "it in the study's own `costs`"
            )
    if (pricing := Pricing.of(study)) is None:
        return []
    years = f"{pricing.period / DAYS_PER_YEAR:.4g} year"
    if study.sweeps and not study.uncertain:
        raise InputError("costs: sweeps have none; write the variants as `alternatives`")
    if study.sampling.design == "morris":
        raise InputError("costs: a morris design gives no probabilities; use `design: sobol`")
    if study.observations and Inspection.of(study).last_day >= pricing.period:
        raise InputError(
            f"costs: they count from the last inspection, but the period ends before that, at an "
            f"age of {years}; raise it"
        )
    for name, option in {AS_GIVEN: study, **variants}.items():
        case, place = option.median_case(), "" if name == AS_GIVEN else f"alternatives: {name}: "
        if pricing.period > case.duration:
            raise InputError(
                f"{place}costs: the period is {years}, but the runs last "
                f"{case.duration / DAYS_PER_YEAR:.4g} year; set the case's duration to at "
                f"least {years}"
            )
        if (
            study.observations
            and pricing.options[name].construction < pricing.options[AS_GIVEN].construction
        ):
            raise InputError(
                f"{place}costs: after an inspection, only what its `construction` adds to the "
                "study's counts; give the study's price plus that of the new work"
            )
        has_depth = study.service_life and study.service_life.limit_depth
        if pricing.options[name].repair_at == "steel_loss" and not has_depth:
            raise InputError(f"{place}costs: repair_at: steel_loss needs service_life.limit_depth")
    if study.uncertain and not study.service_life:
        question_for(study, pricing).check(study.median_case(), study.uncertain)
    return pricing.warnings


def question_for(study: Study, pricing: Pricing | None) -> ServiceLife:
    """The study's own question or, if it only has costs, one about their period."""
    if study.service_life:
        return study.service_life
    assert pricing is not None
    return ServiceLife.model_validate({"design_life": pricing.period})


def _warnings(study: Study, options: Mapping[str, Costs]) -> Iterator[str]:
    given = study.case.keys() | study.medians().keys()
    changes = {entry.name: entry.changed for entry in study.alternatives}
    for name, costs in options.items():
        if "barrier_life" in given | changes.get(name, set()) and costs.barrier is None:
            yield f"costs: “{name}” has a barrier but no `barrier` price, so it counts as free"
    for entry in study.alternatives:
        unpriced = entry.changed - {*BARRIER, *["cover"] * (options[entry.name].cover is not None)}
        if unpriced and entry.is_a_choice and "construction" not in entry.costs:
            cure = "a `cover` price" if unpriced == {"cover"} else "it its own `construction` price"
            yield f"costs: “{entry.name}” counts as no dearer to build than the study; give {cure}"
    if any(
        c.propagation is not None and "repair_at" in c.model_fields_set for c in options.values()
    ):
        yield "costs: repair_at has no effect beside `propagation`, which times the first repair"
