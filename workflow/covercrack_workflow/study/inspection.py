"""What an update needs from a study file. The stores do not hold it, so it refits nothing."""

from collections.abc import Sequence
from typing import Self

from covercrack import Case, InputError
from covercrack.parameters import PAPER_MATERIALS
from covercrack.units import DAYS_PER_YEAR
from pydantic import BaseModel, ConfigDict

from covercrack_workflow.study.model import Study
from covercrack_workflow.study.observables import READINGS
from covercrack_workflow.study.observations import Observation
from covercrack_workflow.study.shared_means import Sharing

MOST_OBSERVATIONS = 60


class Inspection(BaseModel):
    """The observations, and the `mean_sd` of each uncertain input that has one."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    observations: list[Observation]
    mean_sds: dict[str, float]

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls(
            observations=study.observations,
            mean_sds={entry.name: entry.mean_sd for entry in study.uncertain if entry.mean_sd},
        )

    @property
    def counts(self) -> list[Observation]:
        """What tells about the whole structure."""
        return [seen for seen in self.observations if seen.kind == "count"]

    @property
    def singles(self) -> list[Observation]:
        """What tells about one section."""
        return [seen for seen in self.observations if seen.kind != "count"]

    @property
    def last_day(self) -> float:
        return max(seen.days for seen in self.observations)

    def sharing(self, study: Study) -> Sharing:
        built = study.service_life.cover if study.service_life else None
        return Sharing.of(study.uncertain, self.mean_sds, study.correlations, built)

    def check(self, study: Study) -> None:
        """Raise InputError if the study cannot be updated from this, whatever its runs show."""
        if not self.observations:
            return
        if self.mean_sds:
            self.sharing(study)
        if not study.uncertain:
            raise InputError("observations: nothing is uncertain for them to move; add `uncertain`")
        if study.sampling.design in ("saltelli", "morris") and not study.service_life:
            raise InputError(
                f"observations: an update needs a surrogate, and a {study.sampling.design} design "
                "fits none; use `design: sobol`"
            )
        inputs = [entry.name for entry in study.uncertain]
        _check_observations(self.observations, study.median_case(), inputs, bool(self.mean_sds))
        for seen in self.observations:
            if seen.mix:
                _check_mix(seen, study)


def _check_observations(
    observations: Sequence[Observation], case: Case, inputs: Sequence[str], shares_a_mean: bool
) -> None:
    """Raise InputError if no update of a study with these uncertain `inputs` could use them."""
    if len(observations) > MOST_OBSERVATIONS:
        raise InputError(
            f"observations: there are {len(observations)}, above the limit of {MOST_OBSERVATIONS}; "
            "give readings for one section, and the other sections as a count"
        )
    if moving := {"duration", "stop_width", "cracking_width"}.intersection(inputs):
        raise InputError(f"observations: {min(moving)} cannot be uncertain; give it in `case`")
    named = sorted({o.section.casefold(): o.section for o in observations if o.section}.values())
    if len(named) > 1:
        raise InputError(
            f"observations: the readings are from {len(named)} sections ({', '.join(named[:5])}), "
            "but an update follows one; choose it, as in "
            f"{{table: ..., section: {named[0]!r}}}, and give the others as a count"
        )
    found = {o.key for o in observations}
    if (widths := [key for key, g in READINGS.items() if g.is_width and key in found])[1:]:
        raise InputError(
            f"observations: an update follows one width; give {widths[0]} or {widths[1]}, not both"
        )
    for observation in observations:
        if fault := _fault(observation, case, inputs, shares_a_mean):
            raise InputError(f"observations: {observation.place}: {fault}")


def _fault(seen: Observation, case: Case, inputs: Sequence[str], shares_a_mean: bool) -> str | None:
    if seen.days > case.duration * (1 + 1e-9):
        return (
            f"its time of {seen.days / DAYS_PER_YEAR:.4g} year is after the runs end, at a "
            f"duration of {case.duration / DAYS_PER_YEAR:.4g} year; raise the case's duration"
        )
    if seen.kind == "count" and not shares_a_mean:
        return (
            "a count can only move what all the sections share, and no `uncertain` entry has a "
            "`mean_sd`; add it to each input whose mean in this structure is unsure"
        )
    if seen.input and seen.input not in inputs:
        return (
            f"{seen.input} is not uncertain, so a measurement cannot move it; add it to "
            f"`uncertain`, or give its value under `case`"
            + "; the width of a crack is `crack_width`"
            * (seen.input == "width")
        )
    if case.existing_crack_width and seen.kind == "reading":
        return (
            "the runs' widths leave out the existing crack, and their chloride is that at its tip, "
            "which no gauge or core shows; give the reading in a study without that crack"
        )
    if seen.kind != "reading":
        return None
    return READINGS[seen.key].fault(seen.ends[1] or seen.found, case)


def _check_mix(seen: Observation, study: Study) -> None:
    """A content is converted once, so its mix must be the structure's own, and one number."""
    start = f"observations: {seen.place}: {seen.input or seen.key} is in {seen.converted_from}"
    if varied := seen.mix.intersection(entry.name for entry in study.uncertain):
        raise InputError(
            f"{start}, so {min(varied)} cannot be uncertain; give it under `case`, or give the "
            "reading in % of binder"
        )
    if "binder_content" not in study.case | PAPER_MATERIALS.get(study.case.get("preset", ""), {}):
        raise InputError(
            f"{start}, and converting it needs your concrete's binder_content; give that in kg/m³ "
            "under the study's `case`, or give the reading in % of binder"
        )
