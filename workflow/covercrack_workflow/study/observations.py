"""A study's `observations`: what an inspection found. They change no run and no fit."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from covercrack import Case, InputError, parameters
from covercrack.units import DAYS_PER_YEAR, convert, number_and_unit
from pydantic import ConfigDict, Field, create_model

from covercrack_workflow.study.entry_units import value_and_spread
from covercrack_workflow.study.observables import FORMS, READINGS, STATES, Kind

# A reading in one of these units is read as a parameter with that unit is.
_READ_LIKE = {"mm": "stop_width", "% of binder": "threshold"}
WRONG, MODEL_ERROR = 0.05, 0.1  # both assumed
MOST_OBSERVATIONS = 60
_KEYS = (*READINGS, *STATES, "input")
_ANSWERS = {"yes": True, "y": True, "true": True, "no": False, "n": False, "false": False}
_CALENDAR_YEARS = (1900, 2100)
_EXAMPLE = "{time: 22 year, crack_width: 0.15, sd: 0.05}"


def _optional(kind: Any, description: str) -> Any:
    return kind | None, Field(None, description=description)


_Found: Any = create_model(
    "_Found",
    time=_optional(float, "Time since exposure began, such as `22 year`."),
    **{key: _optional(float, f"{g.meaning}, in {g.unit}.") for key, g in READINGS.items()},
    **{key: _optional(bool | int, "Yes or no, or a count with `of`.") for key in STATES},
)


class Observation(_Found):
    """An entry of a study's `observations`: one reading, one yes or no, or one count."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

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
        return next(key for key in _KEYS if getattr(self, key) is not None)

    @property
    def kind(self) -> Kind:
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
        _check_keys(given, key, "answer")
    elif key in STATES:
        given[key] = _whole_number(key, given[key])
        _check_keys(given, key, "count")
        given["of"] = _whole_number("of", given["of"])
        if not given["of"] or given[key] > given["of"]:
            raise ValueError(
                f"{key} is {given[key]} of {given['of']}; `of` is all that were examined"
            )
    elif key == "input":
        _check_keys(given, key, "input")
        name = given[key] = parameters.lookup(str(given[key]).strip().lower()).name
        given["value"], given["sd"] = _measured(name, given["value"], given["sd"], case)
    else:
        _check_keys(given, key, "reading")
        given[key], given["sd"] = _reading(key, given[key], given["sd"], case)
    for name, limit in (("wrong", 0.5), ("model_error", 1.0)):
        if name in given:
            given[name] = _share(name, given[name], limit)
    if "time" in given:
        given["time"] = _days(given["time"], case)
    return given | ({"section": str(given["section"]).strip()} if "section" in given else {})


def _reading(key: str, value: Any, sd: Any, case: Mapping[str, Any]) -> tuple[float, float]:
    unit = READINGS[key].unit
    try:
        if like := _READ_LIKE.get(unit):
            value, sd = _measured(like, value, sd, case)
        else:
            value, sd = convert(value, unit), convert(sd, unit)
    except ValueError as error:
        raise ValueError(str(error).replace(like, key) if like else f"{key}: {error}") from None
    if value < 0 or sd <= 0:
        raise ValueError(f"{key} cannot be negative, and its sd must be above zero")
    return value, sd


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
    kinds = [key for key in _KEYS if key in given]
    if not kinds:
        raise ValueError(f"it does not say what was found; add one of {', '.join(_KEYS)}")
    if len(kinds) > 1:
        raise ValueError(f"it has both {kinds[0]} and {kinds[1]}; give each its own entry")
    return kinds[0]


def _check_keys(given: Mapping[str, Any], key: str, kind: Kind) -> None:
    form = FORMS[kind]
    cures = {
        "time": "the time since exposure began, such as `22 year`",
        "of": f"how many sections were examined; for one section, {key} is yes or no",
        "sd": "the standard deviation of the measurement's error",
        "value": "what was measured",
    }
    for name in form.needed:
        if name not in given:
            raise ValueError(f"{form.phrase} needs `{name}`: {cures[name]}")
    for name in given:
        if name not in (key, *form.keys):
            raise ValueError(f"{form.phrase} takes no `{name}`, but only {', '.join(form.keys)}")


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
        )
    return READINGS[seen.key].fault(seen.found, case) if seen.kind == "reading" else None
