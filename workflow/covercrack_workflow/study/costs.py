"""The `costs` block of a study. The stores do not hold it, so a change solves nothing."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from covercrack.units import DAYS_PER_YEAR, convert, number_and_unit
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from covercrack_workflow.study.service_life import Days, Fraction

Price = Annotated[float, BeforeValidator(lambda value: convert(value, "1")), Field(ge=0, le=1e15)]

# Costs can be compared only over one period and at one pair of rates.
THE_SAME_FOR_ALL = ("period", "inflation", "discount")
REPAIRED_AT = ("initiation", "cracking", "limit_width", "steel_loss")
_RATES = (-0.05, 0.25)
_MOST_YEARS = 200  # A smaller bare number was probably meant as years.


class Costs(BaseModel):
    """Prices for each m², in the user's currency and at today's level."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    period: Days | None = Field(
        None,
        ge=1,
        description="The age up to which costs count. Unset: the design life, or else `duration`.",
    )
    inflation: Fraction = Field(0.018, description="For each year. The default is Life-365's.")
    discount: Fraction = Field(
        0.02, description="The nominal rate for each year. The default is Life-365's."
    )
    construction: Price = Field(0.0, description="With the study's own cover.")
    cover: Price | None = Field(None, description="For each further mm of nominal cover.")
    barrier: Price | None = Field(None, description="Each time that a barrier is laid.")
    repair: Price = Field(description="Each time that a section is repaired.")
    repair_interval: Days = Field(
        10 * DAYS_PER_YEAR,
        ge=30,
        description="From one repair to the next. The default is Life-365's 10 years.",
    )
    repair_at: str = Field(
        "cracking",
        description="The limit state that brings the first repair.",
        json_schema_extra={"enum": list(REPAIRED_AT)},
    )
    propagation: Days | None = Field(
        None,
        ge=0,
        description="A fixed time from initiation to the first repair, in place of `repair_at`.",
    )
    repair_share: Fraction = Field(
        1.0, gt=0, le=1, description="The share of the area that each repair takes in."
    )

    @model_validator(mode="before")
    @classmethod
    def _blank_is_unset(cls, given: Any) -> Any:
        is_block = isinstance(given, Mapping)
        return {k: value for k, value in given.items() if value is not None} if is_block else given

    @field_validator("inflation", "discount")
    @classmethod
    def _is_a_rate(cls, rate: float) -> float:
        if not _RATES[0] <= rate <= _RATES[1]:
            raise ValueError(
                f"{100 * rate:g} % is outside {100 * _RATES[0]:g} to {100 * _RATES[1]:g} %; a bare "
                "number is a fraction, so write a rate as in '2 %'"
            )
        return rate

    @field_validator("period", "repair_interval", "propagation", mode="before")
    @classmethod
    def _is_not_in_bare_years(cls, given: Any) -> Any:
        days, unit = number_and_unit(given, "days")
        if not unit and 0 < days <= _MOST_YEARS:
            raise ValueError(f"a bare number is in days; for years write '{days:g} year'")
        return given

    @field_validator("repair_at")
    @classmethod
    def _is_a_limit_state(cls, name: str) -> str:
        name = "_".join(name.lower().replace("-", " ").split())
        if name not in REPAIRED_AT:
            raise ValueError(f"{name!r} is not one of {', '.join(REPAIRED_AT)}")
        return name

    @property
    def trigger(self) -> tuple[str, float]:
        """The limit state that leads to the first repair, and the days from it to that repair."""
        if self.propagation is not None:
            return "initiation_time", self.propagation
        return f"{self.repair_at}_time", 0.0

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """An alternative's own costs. Its `repair_at` ends the study's `propagation`."""
        kept = self.model_dump(exclude_unset=True)
        if "repair_at" in changes or "propagation" in changes:
            kept = {k: value for k, value in kept.items() if k not in ("repair_at", "propagation")}
        return self.model_validate(kept | dict(changes))
