"""A study's `observations`: what an inspection found. They change no run and no fit."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import pairwise
from typing import Any, Literal

from covercrack import Case, InputError, parameters
from covercrack.units import DAYS_PER_YEAR, convert, number_and_unit
from pydantic import BaseModel, ConfigDict, Field

from covercrack_workflow.study.entry_units import value_and_spread

# Each quantity that can be read, with a parameter that has the same unit.
READINGS = {"crack_width": "stop_width", "widest_crack": "stop_width", "bar_chloride": "threshold"}
# Each state that can be seen, with the event that starts it.
STATES = {
    "corroding": "initiation_time",
    "cracked": "cracking_time",
    "delaminated": "delamination_time",
}
WRONG, MODEL_ERROR = 0.05, 0.1  # both assumed
MOST_OBSERVATIONS = 60
_KINDS = (*READINGS, *STATES, "input")
_ANSWERS = {"yes": True, "y": True, "true": True, "no": False, "n": False, "false": False}
_CALENDAR_YEARS = (1900, 2100)
_EXAMPLE = "{time: 22 year, crack_width: 0.15, sd: 0.05}"


class Observation(BaseModel):
    """An entry of a study's `observations`: one reading, one yes or no, or one count."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    time: float | None = Field(None, description="Time since exposure began, such as `22 year`.")
    crack_width: float | None = Field(None, description="Opening of the cover over the bar, in mm.")
    widest_crack: float | None = Field(None, description="Widest single crack on any face, in mm.")
    bar_chloride: float | None = Field(
        None, description="Chloride in sound concrete that touches the bar, in % of binder."
    )
    corroding: bool | int | None = Field(None, description="Yes or no, or a count with `of`.")
    cracked: bool | int | None = Field(None, description="Yes or no, or a count with `of`.")
    delaminated: bool | int | None = Field(None, description="Yes or no, or a count with `of`.")
    of: int | None = Field(None, description="How many sections were examined for a count.")
    input: str | None = Field(None, description="An uncertain input, measured at the section.")
    value: float | None = Field(None, description="What was measured for `input`.")
    sd: float | None = Field(None, description="Standard deviation of the measurement's error.")
    wrong: float = Field(WRONG, description="The chance that a yes or no is wrong.")
    model_error: float = Field(
        MODEL_ERROR,
        description="Relative error of the model in a reading, or in the odds of a count.",
    )
    section: str | None = Field(None, description="The name of the inspected section.")
    place: str = Field("", description="Filled in: where it was written, for messages.")

    @property
    def key(self) -> str:
        """The key that says what was observed."""
        return next(key for key in _KINDS if getattr(self, key) is not None)

    @property
    def kind(self) -> Literal["reading", "input", "answer", "count"]:
        """Only a count tells about the whole structure. An answer is a yes or no."""
        if self.key in STATES:
            return "answer" if self.of is None else "count"
        return "reading" if self.input is None else "input"

    @property
    def quantity(self) -> str:
        """The series, event or input that was observed."""
        return self.input or STATES.get(self.key, self.key)

    @property
    def found(self) -> float:
        """The number that was found. A yes is 1, and a no is 0."""
        return float(getattr(self, "value" if self.input else self.key))

    @property
    def days(self) -> float:
        """An input needs no time, and then counts as known from the start."""
        return self.time or 0.0


def read_observation(entry: Any, case: Mapping[str, Any], place: str) -> Observation:
    """An entry as a user wrote it, in documented units. Raises InputError with the cure."""
    if isinstance(entry, Observation):
        return entry
    try:
        if not isinstance(entry, Mapping):
            raise ValueError(f"expected an entry such as {_EXAMPLE}, not {entry!r}")
        given = {key: value for key, value in entry.items() if value is not None}
        return Observation(**_converted(given, case), place=place)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def _converted(given: dict[str, Any], case: Mapping[str, Any]) -> dict[str, Any]:
    key = _kind_of(given)
    if key in STATES:
        given[key] = _ANSWERS.get(str(given[key]).strip().lower(), given[key])
    if isinstance(given[key], bool) and key in STATES:
        _check_keys(given, key, "a yes or no", ["time"], ["wrong", "section"])
    elif key in STATES:
        given[key] = _whole_number(key, given[key])
        _check_keys(given, key, "a count", ["time", "of"], ["model_error"])
        given["of"] = _whole_number("of", given["of"])
        if not given["of"] or given[key] > given["of"]:
            raise ValueError(
                f"{key} is {given[key]} of {given['of']}; `of` is all that were examined"
            )
    elif key == "input":
        _check_keys(given, key, "a measured input", ["value", "sd"], ["time", "section"])
        name = given[key] = parameters.lookup(str(given[key]).strip().lower()).name
        given["value"], given["sd"] = _measured(name, given["value"], given["sd"], case)
    else:
        _check_keys(given, key, "a reading", ["time", "sd"], ["model_error", "section"])
        try:
            given[key], given["sd"] = _measured(READINGS[key], given[key], given["sd"], case)
        except ValueError as error:
            raise ValueError(str(error).replace(READINGS[key], key)) from None
        if given[key] < 0:
            raise ValueError(f"{key} cannot be negative")
    for name, limit in (("wrong", 0.5), ("model_error", 1.0)):
        if name in given:
            given[name] = _share(name, given[name], limit)
    if "time" in given:
        given["time"] = _days(given["time"], case)
    return given | ({"section": str(given["section"]).strip()} if "section" in given else {})


def _measured(name: str, value: Any, sd: Any, case: Mapping[str, Any]) -> tuple[float, float]:
    (number, unit), (error, its_unit) = (number_and_unit(part, "1") for part in (value, sd))
    if unit and not its_unit and value_and_spread(name, value, f"1e-9 {unit}", case)[0] != number:
        raise ValueError(
            f"the value is in {unit}, so write the unit of its sd too: {error:g} {unit}"
        )
    return value_and_spread(name, value, sd, case)


def _kind_of(given: Mapping[str, Any]) -> str:
    known = [key for key in Observation.model_fields if key != "place"]
    for key in given:
        if key in parameters.describe() and key not in known:
            raise ValueError(f"write a measured input as {{input: {key}, value: ..., sd: ...}}")
        if key not in known:
            near = get_close_matches(str(key), known, n=1)
            cure = f"did you mean '{near[0]}'?" if near else f"the keys are {', '.join(known)}"
            raise ValueError(f"unknown key '{key}'; {cure}")
    kinds = [key for key in _KINDS if key in given]
    if not kinds:
        raise ValueError(f"it does not say what was found; add one of {', '.join(_KINDS)}")
    if len(kinds) > 1:
        raise ValueError(f"it has both {kinds[0]} and {kinds[1]}; give each its own entry")
    return kinds[0]


def _check_keys(
    given: Mapping[str, Any], key: str, kind: str, needed: list[str], optional: list[str]
) -> None:
    cures = {
        "time": "the time since exposure began, such as `22 year`",
        "of": f"how many sections were examined; for one section, {key} is yes or no",
        "sd": "the standard deviation of the measurement's error",
        "value": "what was measured",
    }
    for name in needed:
        if name not in given:
            raise ValueError(f"{kind} needs `{name}`: {cures[name]}")
    for name in given:
        if name not in (key, *needed, *optional):
            raise ValueError(f"{kind} takes no `{name}`, but only {', '.join(needed + optional)}")


def _whole_number(name: str, value: Any) -> int:
    text = str(value).strip().removesuffix(".0")
    if not text.isdecimal() or len(text) > 9:
        wanted = "a whole number" if name == "of" else "yes, no or a whole number"
        raise ValueError(f"{name} must be {wanted}, not {value!r}")
    return int(text)


def _share(name: str, value: Any, limit: float) -> float:
    try:
        share = convert(value, "1")
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    if not 0 <= share < limit:
        raise ValueError(f"{name} must be from 0 to under {limit:g}; for a tenth write 0.1 or 10 %")
    return share


def _days(time: Any, case: Mapping[str, Any]) -> float:
    try:
        days, (_, unit) = convert(time, "days"), number_and_unit(time, "days")
    except ValueError as error:
        raise ValueError(f"time is the time since exposure began: {error}") from None
    if days <= 0:
        raise ValueError("time is the time since exposure began, so it must be above zero")
    duration = case.get("duration", parameters.lookup("duration").default)
    is_calendar_year = (
        duration > 10 * DAYS_PER_YEAR and _CALENDAR_YEARS[0] < days < _CALENDAR_YEARS[1]
    )
    if not unit and (days * DAYS_PER_YEAR <= 2 * duration or is_calendar_year):
        raise ValueError(
            f"a bare time of {days:g} means days since exposure began; write its unit, as in "
            "`22 year`, or in a table as `time (years)`"
        )
    return days


def check_observations(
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
    if len(named := sorted({o.section for o in observations if o.section})) > 1:
        raise InputError(
            f"observations: the readings are from {len(named)} sections ({', '.join(named[:5])}), "
            "but an update follows one; choose it, as in "
            f"{{table: ..., section: {named[0]}}}, and give the others as a count"
        )
    if {"crack_width", "widest_crack"} <= {o.key for o in observations}:
        raise InputError(
            "observations: an update follows one width; give crack_width or widest_crack, not both"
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
        )
    if READINGS.get(seen.key) == "stop_width" and seen.found > (case.stop_width or seen.found):
        return (
            f"the runs end at a stop_width of {case.stop_width:g} mm, so they do not show a width "
            f"of {seen.found:g} mm; raise stop_width"
        )
    if seen.key == "bar_chloride" and case.corrosion == "impressed":
        return "under an impressed current the surrogate holds no chloride; remove bar_chloride"
    contents = [content for _, content in case.surface_history]
    if seen.key == "bar_chloride" and any(late < early for early, late in pairwise(contents)):
        return "the surrogate does not follow bar_chloride under a surface_history that falls"
    return None
