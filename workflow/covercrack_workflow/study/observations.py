"""A study's `observations`: what an inspection found. They change no run and no fit."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from covercrack import InputError, parameters
from covercrack.contents import BINDER, CONCRETE, read_content
from covercrack.derived import MIX
from covercrack.units import DAYS_PER_YEAR, convert, number_and_unit
from pydantic import ConfigDict, Field, create_model

from covercrack_workflow.study.entry_units import value_and_spread
from covercrack_workflow.study.notation import bounds_in, day_of, quantity, yes_or_no
from covercrack_workflow.study.observables import FORMS, READINGS, STATES, Kind

# A reading in one of these units is read as a parameter with that unit is.
_READ_LIKE = {"mm": "stop_width", "% of binder": "threshold"}
WRONG, MODEL_ERROR = 0.05, 0.1  # both assumed
_KEYS = (*READINGS, *STATES, "input")
FILLED_IN = ("place", "bounds", "converted_from")  # the keys that nobody writes
_COUNT = re.compile(r"(\d+)(?:\.0)? ?(?:/|of|out of|von|van|sur|de|su|a[fv]) ?(\d+)")
_MOST_DOUBT = 0.1  # the share of a time that dates without a day or a month may leave open
_CALENDAR_YEARS = (1900, 2100)
_EXAMPLE = "{time: 22 year, crack_width: 0.15, sd: 0.05}"


def _optional(kind: Any, description: str) -> Any:
    return kind | None, Field(None, description=description)


_Found: Any = create_model(
    "_Found",
    time=_optional(float, "Time since exposure began, such as `22 year`."),
    date=_optional(str | int, "The date of the finding, such as 2024-05-13, in place of `time`."),
    exposure_start=_optional(str | int, "The date on which exposure began, for `date`."),
    **{key: _optional(float, f"{g.meaning}, in {g.unit}.") for key, g in READINGS.items()},
    **{key: _optional(bool | int, "Yes or no, or a count or a share with `of`.") for key in STATES},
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
    bounds: tuple[float | None, float | None] | None = Field(
        None, description="Filled in: the ends of `<0.1`, `>0.3` or `0.1-0.2`. An open end is None."
    )
    converted_from: str | None = Field(None, description="Filled in: the basis of a content.")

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
        """The number that was found. A yes is 1, a no is 0, and a range gives its middle."""
        return float(getattr(self, "value" if self.input else self.key))

    @property
    def ends(self) -> tuple[float | None, float | None]:
        """The least and the most that was found."""
        return self.bounds or (self.found, self.found)

    @property
    def amount(self) -> str:
        """Such as `0.15`, `under 0.1` or `0.1 to 0.2`."""
        low, high = self.ends
        if low is None or high is None:
            return f"{'under' if low is None else 'over'} {self.found:.4g}"
        return f"{low:.4g} to {high:.4g}" if self.bounds else f"{low:.4g}"

    @property
    def mix(self) -> set[str]:
        """The parameters that converted it to % of binder."""
        if self.converted_from == CONCRETE:
            return set(MIX)
        return {"binder_content"} if self.converted_from else set()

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
    if key in STATES and (answer := yes_or_no(given[key])) is not None:
        _check_keys(given, key, "answer")
        given[key] = answer
    elif key in STATES:
        given[key], given["of"] = _count(key, given)
    elif key == "input":
        _check_keys(given, key, "input")
        name = given[key] = parameters.lookup(str(given[key]).strip().lower()).name
        given |= _measurement("value", name, given, case)
    else:
        if str(given[key])[:1].isalpha() and not bounds_in(given[key]):  # such as hairline
            raise ValueError(
                f"{key}: {given[key]!r} is not a number; write what your inspection means by it as "
                "a bound, with `<` or `>` before a number, or as a range"
            )
        _check_keys(given, key, "reading")
        given |= _measurement(key, key, given, case)
    for name, limit in (("wrong", 0.5), ("model_error", 1.0)):
        if name in given:
            given[name] = _share(name, quantity(given[name]), limit)
    if "date" in given or "exposure_start" in given:
        dates = given.pop("date", None), given.pop("exposure_start", None)
        given["time"] = _days_between(*dates, quantity(given.get("time")), case)
    elif "time" in given:
        given["time"] = _days(quantity(given["time"]), case)
    return given | ({"section": section_name(given["section"])} if "section" in given else {})


def section_name(name: Any) -> str:
    if not isinstance(name, str):
        raise InputError(f"section: a name is text, not {name!r}; put it in quotes")
    return " ".join(name.split())


def _count(key: str, given: dict[str, Any]) -> tuple[int, int]:
    """How many were found and examined, from `6` or `7.5 %` with `of`, or from `6/80`."""
    text = str(given[key]).strip()
    both, share = _COUNT.fullmatch(text), re.fullmatch(r"(\d+\.?(\d*?)0*) ?(?:%|percent)", text)
    found = 0 if share else _whole_number(key, both[1] if both else given[key])
    _check_keys(({"of": both[2]} if both else {}) | given, key, "count")
    of = _whole_number("of", given.get("of", both and both[2]))
    if both and int(both[2]) != of:
        raise ValueError(f"{key} is {text}, but `of` is {of}; correct one of them")
    if share and of:
        percent, found = float(share[1]), round(float(share[1]) * of / 100)
        if abs(100 * found / of - percent) > 0.501 * 10 ** -len(share[2]):
            raise ValueError(
                f"{key} is {percent:g} % of {of}, which is {percent * of / 100:.4g} sections; "
                f"write the number that was counted, as in {found}/{of}"
            )
    if not of or found > of:
        raise ValueError(f"{key} is {found} of {of}; `of` is all that were examined")
    return found, of


def _measurement(
    key: str, name: str, given: Mapping[str, Any], case: Mapping[str, Any]
) -> dict[str, Any]:
    """The value under `key` and its sd, in the unit of the reading or input `name`."""
    bounds, sd = bounds_in(given[key]), quantity(given["sd"])
    written = [quantity(end) for end in bounds or [given[key]] if end is not None]
    read = _reading if name in READINGS else _measured
    values, sds = zip(*(read(name, value, sd, case) for value in written), strict=True)
    found: dict[str, Any] = {key: sum(values) / len(values), "sd": sds[0]}
    if bounds:
        low, high = (None if end is None else values[-i] for i, end in enumerate(bounds))
        if len(values) > 1 and values[0] >= values[1]:
            raise ValueError(f"{name}: a range must rise, unlike {written[0]} to {written[1]}")
        if name in READINGS and high == 0:
            raise ValueError(f"{name} cannot be under zero; write the least that could be seen")
        # No reading is negative, so a range from zero has only its upper end.
        is_from_zero = name in READINGS and low == 0 and high is not None
        found |= {key: high, "bounds": (None, high)} if is_from_zero else {"bounds": (low, high)}
    if (_READ_LIKE.get(READINGS[name].unit) if name in READINGS else name) in parameters.CONTENTS:
        bases = {read_content(value).basis for value in (*written, sd)} - {BINDER}
        found["converted_from"] = min(bases, default=None)
    return found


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
    (_, unit), (error, its_unit) = (number_and_unit(part, "1") for part in (value, sd))
    if unit and not its_unit and value_and_spread(name, f"1 {unit}", f"0.1 {unit}", case)[0] != 1:
        raise ValueError(
            f"the value is in {unit}, so write the unit of its sd too: {error:g} {unit}"
        )
    return value_and_spread(name, value, sd, case)


def _kind_of(given: Mapping[str, Any]) -> str:
    known = [key for key in Observation.model_fields if key not in FILLED_IN]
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
        "time": "the time since exposure began, such as `22 year`, or a `date` and the "
        "`exposure_start`, as in {table: ..., exposure_start: 1985-06-01}",
        "of": f"how many sections were examined; for one section, {key} is yes or no",
        "sd": "the standard deviation of the measurement's error",
        "value": "what was measured",
    }
    for name in form.needed:
        if name not in given and not (name == "time" and "date" in given):
            raise ValueError(f"{form.phrase} needs `{name}`: {cures[name]}")
    for name in given:
        if name not in (key, *form.keys):
            raise ValueError(f"{form.phrase} takes no `{name}`, but only {', '.join(form.keys)}")


def _whole_number(name: str, value: Any) -> int:
    text = str(value).strip().removesuffix(".0")
    if not text.isdecimal() or len(text) > 9:
        wanted = "a whole number" if name == "of" else "yes, no or a whole number, or like 6/80"
        is_date = bool(re.fullmatch(r"\d{4}-\d\d-\d\d|[^\W\d]{3}-\d\d|\d\d?-[^\W\d]{3}", text))
        cure = "; a spreadsheet has made it a date, so format the column as text" * is_date
        raise ValueError(f"{name} must be {wanted}, not {value!r}{cure}")
    return int(text)


def _share(name: str, value: Any, limit: float) -> float:
    try:
        share = convert(value, "1")
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    if not 0 <= share < limit:
        raise ValueError(f"{name} must be from 0 to under {limit:g}; for a tenth write 0.1 or 10 %")
    return share


def _days_between(date: Any, start: Any, time: Any, case: Mapping[str, Any]) -> float:
    """The time that the dates give. A `time` beside them must agree to within one of its units."""
    if date is None or start is None:
        raise ValueError("`date` and `exposure_start` give the time together; add the other one")
    (last, its_doubt), (first, doubt) = day_of(date), day_of(start)
    days, doubt = last - first, doubt + its_doubt
    if days <= 0:
        raise ValueError(f"the date {date} is not after the exposure_start, {start}")
    if doubt > _MOST_DOUBT * days:
        raise ValueError(f"the time from {start} to {date} is too unsure; give the whole dates")
    if time is not None:
        stated, step = _days(time, case), convert(f"1 {number_and_unit(time, 'days')[1]}", "days")
        if abs(stated - days) > doubt + step:
            raise ValueError(
                f"its time is {stated / DAYS_PER_YEAR:.4g} year, but its date is "
                f"{days / DAYS_PER_YEAR:.4g} year after the exposure_start; correct or remove one"
            )
    return days


def _days(time: Any, case: Mapping[str, Any]) -> float:
    try:
        if bounds_in(time):
            raise ValueError("give one time, not a bound or a range")
        days, (_, unit) = convert(time, "days"), number_and_unit(time, "days")
    except ValueError as error:
        cure = "; a date goes under `date`" * bool(re.search(r"\d{4}-|\d[./-]\d{4}", str(time)))
        raise ValueError(f"time is the time since exposure began: {error}{cure}") from None
    if days <= 0:
        raise ValueError("time is the time since exposure began, so it must be above zero")
    if _CALENDAR_YEARS[0] < days / DAYS_PER_YEAR < _CALENDAR_YEARS[1]:
        raise ValueError("time is the time since exposure began; a calendar year goes under `date`")
    duration = case.get("duration", parameters.lookup("duration").default)
    is_calendar_year = (
        duration > 10 * DAYS_PER_YEAR and _CALENDAR_YEARS[0] < days < _CALENDAR_YEARS[1]
    )
    if not unit and (days * DAYS_PER_YEAR <= 2 * duration or is_calendar_year):
        raise ValueError(
            f"a bare time of {days:g} means days since exposure began; write its unit, as in "
            "`22 year`, or in a table as `time (years)`; a calendar year goes under `date`"
        )
    return days
