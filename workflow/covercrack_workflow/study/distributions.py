"""Uncertain inputs in physical terms, and the one transform from the unit cube to their values."""

import logging
import math
import re
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from covercrack import parameters
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, model_validator

from covercrack_workflow.arrays import Array
from covercrack_workflow.shown_units import shown
from covercrack_workflow.study.entry_units import NUMBERS, in_documented_unit, value_and_spread

Family = Literal["uniform", "loguniform", "normal", "lognormal", "beta", "triangular"]

_BOUNDS = ("low", "high")
_REQUIRED: dict[str, tuple[str, ...]] = {
    "uniform": _BOUNDS,
    "loguniform": _BOUNDS,
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "beta": ("mean", "sd", *_BOUNDS),
    "triangular": ("low", "mode", "high"),
}
# Keeps the quantiles of an unbounded distribution finite.
_TAIL = 1e-12
_LEAST_KEPT_PROBABILITY = 1e-6


def import_chaospy() -> Any:
    """It is slow to import, and sweeps and stored surrogates do without it.

    Its import sends the root logger to /dev/null, which would swallow a user's warnings.
    """
    root, guard = logging.getLogger(), logging.NullHandler()
    root.addHandler(guard)
    try:
        import chaospy
    finally:
        root.removeHandler(guard)
    return chaospy


class Marginal(BaseModel):
    """The distribution of one named input."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    name: str = Field(description="The parameter that is uncertain.")
    distribution: Family = Field(description="The family of its distribution.")
    mean: float | None = Field(
        default=None, description="Mean of the parameter, not of its logarithm, before truncation."
    )
    sd: float | None = Field(default=None, description="Standard deviation, likewise.")
    low: float | None = Field(
        default=None, description="Lower bound. Truncates a normal or lognormal distribution."
    )
    mode: float | None = Field(default=None, description="Peak of a triangular distribution.")
    high: float | None = Field(
        default=None, description="Upper bound. Truncates a normal or lognormal distribution."
    )

    @property
    def logarithmic(self) -> bool:
        return self.distribution in ("loguniform", "lognormal")

    def quantile(self, probability: ArrayLike) -> Array:
        """Map the unit interval to the parameter's values."""
        law, start, stop = self._truncated_law()
        inside = np.clip(np.asarray(probability, dtype=float), _TAIL, 1 - _TAIL)
        values = law.inv(np.minimum(start + (stop - start) * inside, np.nextafter(1, 0)).ravel())
        return np.clip(values.reshape(inside.shape), *self.support())

    def support(self) -> tuple[float, float]:
        unbounded_low = 0.0 if self.logarithmic else -math.inf
        return (
            unbounded_low if self.low is None else self.low,
            math.inf if self.high is None else self.high,
        )

    def describe(self) -> str:
        unit = shown(parameters.lookup(self.name).unit)
        numbers = [
            f"{key} {unit.of_spread(value) if key == 'sd' else unit.of(value):.4g}"
            for key, value in self._given().items()
        ]
        return ", ".join([self.distribution, *numbers])

    def _given(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in NUMBERS if getattr(self, key) is not None}

    def _truncated_law(self) -> tuple[Any, float, float]:
        """chaospy's distribution, and its cumulative probability at each bound."""
        chaospy = import_chaospy()
        low, high = self.support()
        mean, sd, mode = (self._given().get(key, math.nan) for key in ("mean", "sd", "mode"))
        match self.distribution:
            case "uniform":
                return chaospy.Uniform(low, high), 0.0, 1.0
            case "loguniform":
                return chaospy.LogUniform(math.log(low), math.log(high)), 0.0, 1.0
            case "triangular":
                return chaospy.Triangle(low, mode, high), 0.0, 1.0
            case "beta":
                centre = (mean - low) / (high - low)
                weight = centre * (1 - centre) * ((high - low) / sd) ** 2 - 1
                return chaospy.Beta(centre * weight, (1 - centre) * weight, low, high), 0.0, 1.0
            case "normal":
                law = chaospy.Normal(mean, sd)
            case "lognormal":
                log_variance = math.log1p((sd / mean) ** 2)
                law = chaospy.LogNormal(math.log(mean) - log_variance / 2, math.sqrt(log_variance))
        start = 0.0 if self.low is None else float(law.fwd(low))
        return law, start, 1.0 if self.high is None else float(law.fwd(high))

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        if problem := self._wrong_keys() or self._wrong_values():
            raise ValueError(f"the {self.distribution} distribution of {self.name} {problem}")
        return self

    def _wrong_keys(self) -> str | None:
        required, given = _REQUIRED[self.distribution], self._given()
        if missing := [key for key in required if key not in given]:
            return f"needs {', '.join(required)}; add {', '.join(missing)}"
        if extra := [key for key in given if key not in (*required, *_BOUNDS)]:
            return f"is set by {', '.join(required)}; remove {', '.join(extra)}"
        return None

    def _wrong_values(self) -> str | None:
        low, high = self.support()
        if self.low is not None and low == high:
            return f"has low = high = {low:g}; a fixed value belongs under `case`"
        if self.low is not None and low > high:
            return f"has low {low:g} above high {high:g}; swap them"
        if self.sd is not None and self.sd <= 0:
            return f"needs a positive sd, not {self.sd:g}; a fixed value belongs under `case`"
        if self.distribution == "loguniform" and low <= 0:
            return f"needs a positive low, not {low:g}; give the value, not its logarithm"
        if self.mode is not None and not low <= self.mode <= high:
            return f"needs its mode {self.mode:g} between low and high"
        if self.mean is None or self.sd is None:
            return None
        if self.distribution == "lognormal" and (self.mean <= 0 or low < 0):
            return "needs a positive mean and bounds; give the values, not their logarithms"
        if self.distribution == "beta":
            if not low < self.mean < high:
                return f"needs its mean {self.mean:g} between low and high"
            widest = math.sqrt((self.mean - low) * (high - self.mean))
            if self.sd >= widest:
                return f"needs sd below {widest:.4g} with this mean and these bounds"
        elif self.low is not None or self.high is not None:
            _, start, stop = self._truncated_law()
            if stop - start < _LEAST_KEPT_PROBABILITY:
                return "has almost no probability between low and high; check their units"
        return None


class Uncertain(Marginal):
    """An entry of a study's `uncertain` list: a numeric parameter and its distribution."""

    cov: float | None = Field(
        default=None,
        exclude=True,  # a stored study has the sd that it gives
        description="Coefficient of variation, in place of sd: 0.2 or `20 %` of the mean.",
    )
    mean_sd: float | None = Field(
        default=None,
        exclude=True,  # Only an update reads it, so it changes no store.
        description="How unsure the mean of the whole structure is, as a standard deviation. It is "
        "a part of the distribution's own spread. A count in `observations` needs it.",
    )
    source: str | None = Field(
        default=None,
        max_length=500,
        description="Where the distribution comes from. Start with `measured` if it is from this "
        "structure, or with `assumed`. Any other text counts as a published source.",
    )
    converted_from: Literal["% of concrete", "kg/m³"] | None = Field(
        default=None, description="Filled in for a content that was not given by binder."
    )

    @property
    def origin(self) -> Literal["measured", "published", "assumed", "unstated"]:
        """What the start of `source` says."""
        source = (self.source or "").strip().lower()
        if source.startswith("measured"):
            return "measured"
        if source.startswith("assumed"):
            return "assumed"
        return "published" if source else "unstated"

    @property
    def is_generic(self) -> bool:
        """Whether the distribution is published or assumed, and so not from this structure."""
        return self.origin in ("published", "assumed")

    @model_validator(mode="before")
    @classmethod
    def _in_documented_units(cls, entry: Any, info: ValidationInfo) -> Any:
        if not isinstance(entry, Mapping) or not isinstance(name := entry.get("name"), str):
            return entry
        if not parameters.lookup(name).numeric:
            raise ValueError(
                f"{name} is not continuous, so it cannot be uncertain; put it in `sweeps`"
            )
        # Inside a study, `info.data` has the blocks that come before `uncertain`.
        case = (info.data or {}).get("case", {})
        converted = in_documented_unit(entry, case)
        if (mean_sd := entry.get("mean_sd")) is not None:
            typical = entry.get("mean") or entry.get("high") or 0
            try:
                _, converted["mean_sd"] = value_and_spread(name, typical, mean_sd, case)
            except ValueError as error:
                raise ValueError(f"mean_sd of {error}") from None
        if isinstance(family := entry.get("distribution"), str):
            converted["distribution"] = re.sub(r"[-_ ]", "", family).lower()
        return converted
