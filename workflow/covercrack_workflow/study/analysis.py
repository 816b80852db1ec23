"""A study's `analysis` options. None of them changes which runs are solved."""

from typing import Annotated, Any, Literal

from covercrack import InputError, parameters
from pydantic import BaseModel, ConfigDict, Field, field_validator


class Analysis(BaseModel):
    """How a sample is analysed."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    times: tuple[Annotated[float, Field(gt=0)], ...] | None = Field(
        default=None,
        min_length=1,
        max_length=200,
        description="Days at which the widths and the mass loss get indices. "
        "The end is always among them. Unset: ten or twelve equal steps.",
    )
    min_q2: float = Field(
        default=0.9,
        ge=0,
        lt=1,
        description="Indices are withheld where the surrogate's cross-validated Q² is below this.",
    )
    confidence: float = Field(
        default=0.95, ge=0.5, lt=1, description="The confidence level of every interval."
    )
    failed_runs: Literal["stop", "omit"] = Field(
        default="stop",
        description="Whether failed runs stop the analysis, or are left out of it and recorded.",
    )

    def check(self, duration: float) -> None:
        """Raise InputError if runs that last `duration` days cannot be analysed so."""
        if self.times and max(self.times) > duration * (1 + 1e-9):
            raise InputError(
                f"analysis: times: {max(self.times):g} days is after the duration of "
                f"{duration:g} days; remove it or run longer"
            )

    @field_validator("times", mode="before")
    @classmethod
    def _in_days(cls, times: Any) -> Any:
        if times is None:
            return None
        listed = times if isinstance(times, list | tuple) else [times]
        return sorted({parameters.to_number("duration", time) for time in listed})
