"""A case: all parameters of one simulation, checked against each other."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ModelWrapValidatorHandler, PrivateAttr, ValidationError, model_validator

from covercrack import materials
from covercrack.cautions import cautions, without_effect
from covercrack.derived import ALTERNATIVES, completed, with_changes
from covercrack.errors import InputError
from covercrack.layout import layout
from covercrack.layout_checks import check_layout
from covercrack.parameters import BARRIER, Parameters, describe, lookup
from covercrack.sizing import estimate_nodes
from covercrack.units import DAYS_PER_YEAR, in_unit
from covercrack.values import read_value

MOST_NODES = 2_000_000
MOST_OUTPUT_TIMES = 10_000
MOST_FORCED_STEPS = 100_000
MOST_LAYINGS = 400
_ROUND_INTERVALS = (
    *(0.0001, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0),
    *(DAYS_PER_YEAR * years for years in (1 / 48, 1 / 24, 1 / 12, 1 / 4, 1 / 2, 1, 2, 5, 10)),
)
_WHY_NOT_BOTH = {
    "apparent_diffusivity": "diffusivity is the paper's θl·D, which is apparent_diffusivity × "
    "porosity × (1 + binding_ratio); a value fitted to a profile is the apparent one",
    "surface_chloride": "each sets the content at the exposed faces",
    "rust_volume_ratio": "each sets the volume of rust",
    "monthly_temperatures": "each sets the temperature",
}


class Case(Parameters):
    """The checked and frozen inputs of one simulation.

    Parameters
    ----------
    **values
        Changes to the paper's base case, by the names of the parameter reference. A bare number
        is in the unit shown there: mm for lengths, days for times, and % of binder for chloride.
        Text such as "0.8 in" is converted. Each parameter is then an attribute, in that unit.

    Raises
    ------
    InputError
        If a name is unknown, a value is out of range, or the values do not fit together.

    Examples
    --------
    >>> import covercrack
    >>> case = covercrack.Case(cover="1 in", duration="2 year")
    >>> case.cover, case.duration, case.bar_diameter
    (25.4, 730.5, 12.0)
    """

    _given: dict[str, Any] = PrivateAttr(default={})  # as read, with nothing derived

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            reasons = (str(e.get("ctx", {}).get("error", e["msg"])) for e in error.errors())
            raise InputError("; ".join(reasons)) from None

    def __eq__(self, other: object) -> bool:
        """Cases with equal values are equal, however those were given."""
        return isinstance(other, Case) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(frozenset(self.__dict__.items()))

    @model_validator(mode="wrap")
    @classmethod
    def _read_values(cls, written: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(written, Mapping):
            return validate(written)
        given = {name: read_value(name, value) for name, value in written.items()}
        _check_alternatives(given)
        values = completed(given)
        _check_derived(values, given)
        case = validate(values)
        case._given = given
        return case

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        check_layout(self)
        self._check_material()
        self._check_times()
        nodes = estimate_nodes(self, layout(self))
        if nodes > MOST_NODES:
            raise InputError(
                f"mesh_size: the mesh would have about {nodes:,} nodes, above the limit of "
                f"{MOST_NODES:,}; raise mesh_size or length_scale, or lower the resolution"
            )
        return self

    def _check_material(self) -> None:
        longest = materials.longest_length_scale(self)
        if self.length_scale > longest:
            raise InputError(
                f"length_scale: {self.length_scale:g} mm is too long for this strength and "
                f"fracture energy; use at most {longest:.3g} mm"
            )
        if self.mesh_size is not None and self.mesh_size > self.length_scale * 2 / 3:
            raise InputError(
                f"mesh_size: {self.mesh_size:g} mm is too coarse for length_scale "
                f"{self.length_scale:g} mm; use at most {self.length_scale * 2 / 3:.3g} mm"
            )
        if materials.rust_expansion(self) <= 0:
            raise InputError(
                "rust_density: this rust is smaller than the iron it comes from; lower "
                "rust_density or raise rust_molar_mass"
            )

    def _check_times(self) -> None:
        if self.ageing_law == "life365" and self.ageing_exponent > 0 and self.age_at_exposure < 1:
            raise InputError(
                "age_at_exposure: Life-365's diffusivity is infinite at age zero; give at least "
                "1 day"
            )
        if self.barrier_life is None:
            if given := [name for name in BARRIER if getattr(self, name)]:
                raise InputError(
                    f"{given[0]}: a barrier needs a barrier_life too, such as '20 year'; give one"
                )
        elif self.duration > MOST_LAYINGS * (self.barrier_interval or math.inf):
            raise InputError(
                f"barrier_interval: {self.barrier_interval:g} days gives more than {MOST_LAYINGS} "
                "layings; a bare number is in days, so write years as in '10 year'"
            )
        if self.field_times and self.field_times[-1] > self.duration:
            raise InputError(
                f"field_times: {self.field_times[-1]:g} days is after the duration of "
                f"{self.duration:g} days; remove it or run longer"
            )
        if self.stop_width is not None and self.stop_width < self.cracking_width:
            raise InputError(
                f"stop_width: {self.stop_width:g} mm would end the run before cracking_width, "
                f"{self.cracking_width:g} mm; raise it or lower cracking_width"
            )
        limits = {"output_interval": MOST_OUTPUT_TIMES, "max_time_step": MOST_FORCED_STEPS}
        for name, most in limits.items():
            interval = getattr(self, name)
            if interval is not None and self.duration / interval > most:
                raise InputError(
                    f"{name}: {interval:g} days divides the duration into more than {most:,} "
                    f"parts; use at least {self.duration / most:.3g} days"
                )

    def replace(self, /, **changes: Any) -> "Case":
        """Return the case that the same given values would make with these changes.

        Whatever was not given is derived again, such as the strengths of a `preset`. A change also
        removes the value that it stands in place of: `apparent_diffusivity` removes `diffusivity`.

        Parameters
        ----------
        **changes
            New values, with the names and units that `Case` takes.

        Examples
        --------
        >>> case = Case(cover=30, diffusivity=1e-12)
        >>> other = case.replace(preset="ye_concrete", apparent_diffusivity=5e-13)
        >>> other.cover, other.tensile_strength, other.diffusivity
        (30.0, 3.2, None)
        """
        return Case(**with_changes(self._given, changes))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """pydantic's unchecked copy. Its changes count as given, so that `replace` keeps them."""
        copy = super().model_copy(update=update, deep=deep)
        copy._given = with_changes(self._given, update or {})
        return copy

    def resolved(self) -> dict[str, Any]:
        """Return every value, ready for JSON. Equal dicts are the same simulation.

        Examples
        --------
        >>> Case(preset="ye_concrete").resolved()["tensile_strength"]
        3.2
        """
        values = self.model_dump(mode="json")
        return {name: values[name] for name in describe() if name != "preset"}

    def output_times(self) -> np.ndarray:
        """The `time` axis of a run that reaches its duration, in days."""
        interval = self.output_interval or max(
            step for step in _ROUND_INTERVALS if 60 * step <= self.duration
        )
        count = math.ceil(self.duration / interval - 1e-9)
        return np.append(np.round(interval * np.arange(count), 9), self.duration)

    def warnings(self) -> list[str]:
        """Return one sentence for each thing that is valid but probably not meant.

        Examples
        --------
        >>> Case(threshold=2).warnings()[0].split(":")[0]
        'threshold 2 % can never be reached'
        """
        unused = without_effect(self, self._given)
        return [
            *cautions(self, self._given).values(),
            *(f"{name} has no effect: {reason}" for name, reason in unused.items()),
        ]


def make_case(values: Mapping[str, Any] | None = None) -> Case:
    """Make a `Case` from a mapping, such as one that was read from a file.

    Parameters
    ----------
    values : mapping, optional
        Changes to the paper's base case, with the names and units that `Case` takes.

    Returns
    -------
    Case

    Raises
    ------
    InputError
        If the values are not a valid case.

    Examples
    --------
    >>> import covercrack
    >>> covercrack.make_case({"cover": "3 cm"}).cover
    30.0
    """
    if values is not None and not isinstance(values, Mapping):
        raise InputError(f"a case is a mapping of parameter names to values, not {values!r}")
    return Case(**{lookup(name).name: value for name, value in (values or {}).items()})


def unchecked_values(case: Case, changes: Mapping[str, ArrayLike]) -> Parameters:
    """Like `case.replace`, for many points at once: the changes are arrays in documented units.

    Every derived value is computed again, and nothing is checked. The functions of `materials` and
    `schedule` take the result, and broadcast over its arrays.
    """
    arrays = {lookup(name).name: np.asarray(array, dtype=float) for name, array in changes.items()}
    return Parameters.model_construct(**completed(with_changes(case._given, arrays)))


def _check_alternatives(given: Mapping[str, Any]) -> None:
    for alternative, usual_names in ALTERNATIVES.items():
        for usual in filter(given.__contains__, usual_names):
            if given[usual] is not None and given.get(alternative) is not None:
                raise InputError(
                    f"{usual} and {alternative} are both given; keep one: "
                    + _WHY_NOT_BOTH[alternative]
                )
            needed = given.get(alternative) is None and lookup(usual).default is not None
            if given[usual] is None and needed:
                raise InputError(f"{usual}: the value is missing; give one, or give {alternative}")


def _check_derived(values: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    """A value that follows from valid ones can still be out of its own range."""
    for name, value in values.items():
        info = lookup(name)
        if value is None or info.low is None or info.high is None:
            continue
        if not info.low <= value <= info.high:
            origin = f"{given[name]} is" if name in given else "compressive_strength makes it"
            raise InputError(
                f"{name}: {origin} {value:.3g}{in_unit(info.unit)}, which is outside the valid "
                f"range {info.low:g} to {info.high:g}; correct that value"
            )
