"""A case: all parameters of one simulation, checked against each other."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import ValidationError, model_validator

from covercrack import materials, schedule
from covercrack.errors import InputError
from covercrack.layout import check_layout, layout
from covercrack.parameters import PRESETS, Corrosion, Ingress, MeshInputs, describe, lookup
from covercrack.sizing import estimate_nodes
from covercrack.units import DAYS_PER_YEAR
from covercrack.values import clean

MOST_NODES = 2_000_000
MOST_OUTPUT_TIMES = 10_000
MOST_FORCED_STEPS = 100_000
_ROUND_INTERVALS = (
    *(0.0001, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0),
    *(DAYS_PER_YEAR * years for years in (1 / 48, 1 / 24, 1 / 12, 1 / 4, 1 / 2, 1, 2, 5, 10)),
)
_RUST_BY_PARTS = ("rust_molar_mass", "rust_density", "rust_porosity")
_ALTERNATIVES = [
    (
        "apparent_diffusivity",
        "diffusivity",
        "diffusivity is the paper's θl·D, which is apparent_diffusivity × porosity × "
        "(1 + binding_ratio); a value fitted to a profile is the apparent one",
    ),
    ("surface_chloride", "salinity", "each sets the content at the exposed faces"),
    *(("rust_volume_ratio", part, "each sets the volume of rust") for part in _RUST_BY_PARTS),
]


class Case(Corrosion, MeshInputs, Ingress):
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

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            reasons = (str(e.get("ctx", {}).get("error", e["msg"])) for e in error.errors())
            raise InputError("; ".join(reasons)) from None

    @model_validator(mode="before")
    @classmethod
    def _read_values(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        values = {}
        for name, value in given.items():
            info = lookup(name)
            try:
                values[name] = clean(info, value)
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
        for name, usual, difference in _ALTERNATIVES:
            if values.get(name) is not None:
                if values.get(usual) is not None:
                    raise InputError(f"{usual} and {name} are both given; keep one: {difference}")
                values[usual] = None
            elif usual in values and values[usual] is None:
                raise InputError(f"{usual}: the value is missing; give one, or give {name}")
        return PRESETS[values.get("preset", "chen_mortar")] | values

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
        # Beyond this the degradation function is not convex, and damage does not localise.
        longest = 8 * materials.irwin_length(self) / (3 * math.pi)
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
        if self.corrosion == "impressed":
            return []
        most = max(self.initial_chloride, schedule.highest_boundary_content(self, self.duration))
        if self.initial_chloride >= self.threshold:
            return [
                f"initial_chloride {self.initial_chloride:g} % is not below the threshold of "
                f"{self.threshold:g} %, so all steel corrodes from the start"
            ]
        if most <= self.threshold:
            return [
                f"threshold {self.threshold:g} % can never be reached: this exposure brings the "
                f"concrete to at most {most:.3g} % of binder"
            ]
        return []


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
