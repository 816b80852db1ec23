"""Named variants of one study, which are compared on the same random numbers."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from covercrack import Case, schedule
from covercrack.derived import with_changes
from covercrack.parameters import BARRIER, EXISTING_CRACK, Chloride, Exposure, lookup
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

AS_GIVEN = "as given"  # the name of the study itself, among its alternatives
MOST_ALTERNATIVES = 6
# These decide when the steel corrodes, and act on the damage only through how fast that spreads.
ONLY_INGRESS = {*Chloride.model_fields, *Exposure.model_fields, "threshold", "threshold_factor"}
ONLY_INGRESS -= {"exposed_faces", "crack_transport", "crack_diffusivity", *EXISTING_CRACK, *BARRIER}


class Alternative(BaseModel):
    """An entry of a study's `alternatives`: what this variant changes."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    name: str = Field(description="Its name in the table and the figure.")
    case: dict[str, Any] = Field(
        default={},
        description="Changes to the case. A value replaces an uncertain input of that name, and "
        "with service_life.cover, `cover` is the nominal cover.",
    )
    uncertain: list[dict[str, Any]] = Field(
        default=[], description="Whole entries, which replace those of the same name or are added."
    )

    drawing: dict[str, Any] = Field(
        default={},
        exclude_if=lambda words: not words,  # so that other studies keep their stores
        description="Other words for the study's `drawing`, as in `{slag: 50}`. It gets the inputs "
        "that `covercrack init` would write for them.",
    )
    costs: dict[str, Any] = Field(
        default={}, exclude=True, description="Its own values for keys of the study's `costs`."
    )

    @field_validator("uncertain", mode="before")
    @classmethod
    def _one_or_many(cls, uncertain: Any) -> Any:
        return [uncertain] if isinstance(uncertain, Mapping) else uncertain

    @model_validator(mode="after")
    def _names_each_parameter_once(self) -> Self:
        for name in self.case:
            lookup(name)
        if both := self.case.keys() & set(map(_name, self.uncertain)):
            raise ValueError(f"'{self.name}' has {min(both)} in `case` and `uncertain`; keep one")
        return self

    @property
    def changed(self) -> set[str]:
        """The parameters that it gives a value or a distribution."""
        return {*self.case, *map(_name, self.uncertain)}

    @property
    def is_a_choice(self) -> bool:
        """An existing crack is a state that some sections are in, and nothing to choose."""
        return not self.changed & {*EXISTING_CRACK}

    def applied_to(
        self, given: Mapping[str, Any], inputs: Sequence[str], *, is_targeted: bool
    ) -> dict[str, Any]:
        """The keys of this variant's own study. `given` are the study's, as they were written."""
        if not inputs:
            case = with_changes(given.get("case", {}), self.case)
            return {"name": given["name"], "case": case, "units": "si"}
        changes, question = dict(self.case), dict(given["service_life"])
        if "cover" in changes and question.get("cover"):
            question["cover"] = {**question["cover"], "mean": changes.pop("cover")}
        replacing = {_name(entry): entry for entry in self.uncertain}
        # An entry gives way to a value or a distribution of itself, or of its stand-in.
        kept = with_changes(dict.fromkeys(inputs, 1.0), changes | dict.fromkeys(replacing, 1.0))
        written = (
            given["uncertain"] if isinstance(given["uncertain"], list) else [given["uncertain"]]
        )
        entries = {_name(entry): entry for entry in written} | replacing
        uncertain = {n: entry for n, entry in entries.items() if n in kept and n not in changes}
        pairs = given.get("correlations", [])
        return {
            "name": given["name"],
            "case": with_changes(given.get("case", {}), changes),
            "uncertain": list(uncertain.values()),
            "correlations": [
                pair
                for pair in pairs
                if all(n.strip().lower() in uncertain for n in pair["between"])
            ],
            "sampling": {
                **given.get("sampling", {}),
                "shared_with": list(inputs),
                "shares_damage": is_targeted
                and bool(self.changed)
                and {*changes, *replacing} <= ONLY_INGRESS,
            },
            "analysis": given.get("analysis", {}),
            "service_life": question,
            "units": "si",  # An alternative has no report of its own.
        }


def have_one_past(own: Case, other: Case, changed: set[str], day: float) -> bool:
    """Whether an alternative's case differs from the study's own only after this day."""
    days = day * (np.arange(1000) + 0.5) / 1000
    ours, theirs = (np.flatnonzero(schedule.is_under_barrier(case, days)) for case in (own, other))
    is_as_thick = own.barrier_thickness == other.barrier_thickness or not len(ours)
    return changed <= {*BARRIER} and np.array_equal(ours, theirs) and is_as_thick


def _name(entry: Mapping[str, Any]) -> str:
    return str(entry.get("name")).strip().lower()
