"""Every parameter, with its default, unit, valid range and source.

These models are the one source of the defaults, the schema and the reference page.
The tables and sections named as sources are those of Korec et al., arXiv 2312.06209.
"""

from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

from covercrack.errors import InputError
from covercrack.strength_classes import STRENGTH_CLASSES
from covercrack.units import DAYS_PER_YEAR, convert

Face = Literal["top", "bottom", "left", "right"]
FACES: tuple[Face, ...] = ("top", "bottom", "left", "right")
History = tuple[tuple[float, float], ...]
LONGEST_DAYS = 365_250.0
CONTENTS = ("initial_chloride", "surface_chloride", "threshold")  # of chloride
EXISTING_CRACK = ("existing_crack_width", "existing_crack_depth", "existing_crack_opening")
BARRIER = ("barrier_life", "barrier_start", "barrier_interval", "barrier_thickness")
AUTO = "auto"  # a `length_scale` that follows the cover

PAPER_MATERIALS: dict[str, dict[str, Any]] = {
    "chen_mortar": {},  # the defaults
    "ye_concrete": {
        "compressive_strength": 42.5,
        "tensile_strength": 3.2,
        "youngs_modulus": 34.0,
        "fracture_energy": 100.0,
        "porosity": 0.19,
        "binder_content": 372.0,
        "threshold": 0.56,
    },
}
_USUAL_PRESETS = (*PAPER_MATERIALS, *STRENGTH_CLASSES)  # any other strength is one too
# What `ageing_law: life365` puts in place of the defaults.
LIFE365 = {
    "ageing_exponent": 0.2,  # Portland cement alone
    "age_at_exposure": 28.0,
    "ageing_end": 25 * DAYS_PER_YEAR,
    "reference_temperature": 20.0,
    "temperature_coefficient": 4210.0,
}


def _number(
    default: float | None, unit: str, low: float, high: float, source: str, meaning: str
) -> Any:
    extra: dict[str, Any] = {"unit": unit, "source": source, "kind": "number"}
    return Field(default, ge=low, le=high, description=meaning, json_schema_extra=extra)


def _count(default: int, low: int, high: int, meaning: str) -> Any:
    extra: dict[str, Any] = {"unit": "1", "source": "assumed", "kind": "count"}
    return Field(default, ge=low, le=high, description=meaning, json_schema_extra=extra)


def _setting(default: object, kind: str, source: str, meaning: str, unit: str = "") -> Any:
    extra: dict[str, Any] = {"unit": unit, "source": source, "kind": kind}
    return Field(default, description=meaning, json_schema_extra=extra)


class _Group(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


# fmt: off
class Geometry(_Group):
    """Geometry"""

    section: Literal["beam", "slab", "round"] = _setting(
        "beam", "choice", "section 3.2",
        "A `beam` has free sides. A `slab` is an endless row of bars at `bar_spacing`; `width` "
        "does not apply to it. A `round` section has a `diameter` and a ring of `bars`, and its "
        "one face is called `top`.")
    width: float = _number(100.0, "mm", 10, 5000, "section 3.2", "Width of the section.")
    height: float = _number(100.0, "mm", 10, 5000, "section 3.2", "Height of the section.")
    diameter: float | None = _number(
        None, "mm", 30, 5000, "assumed", "Diameter of a round section.")
    cover: float = _number(20.0, "mm", 2, 300, "section 3.4", "Clear cover over the bars.")
    bar_diameter: float = _number(12.0, "mm", 1, 80, "assumed", "Diameter of each bar.")
    bar_position: Literal["centre", "corner"] = _setting(
        "centre", "choice", "assumed",
        "`centre`: the row of bars is centred. `corner`: one bar lies in the top left corner, "
        "and several are spread evenly from corner to corner.")
    side_cover: float | None = _number(
        None, "mm", 2, 300, "assumed", "Cover beside corner bars. Unset: `cover`.")
    bars: int = _count(1, 1, 100, "Bars in the top row, or in the ring of a round section.")
    bottom_bars: int = _count(0, 0, 20, "Bars in a bottom row, placed like the top row.")
    bar_spacing: float | None = _number(
        None, "mm", 5, 2000, "assumed",
        "Centre-to-centre spacing, for a slab or a centred row of several bars.")
    restraint: float = _number(
        1.0, "1", 0, 1, "our extension",
        "The share of a slab's stretching and bending that its surroundings prevent. At 1 they are "
        "rigid, at 0 the slab is free, and in between they act as springs.")
    length: float | None = _number(
        None, "mm", 5, 5000, "section 3.5",
        "Length of a 3D prism. Unset: a 2D section in plane strain.")
    anodic_length: float | None = _number(
        None, "mm", 1, 5000, "section 3.5",
        "Length of bar, centred in the prism, that can corrode. Unset: all of it.")

    @property
    def dimension(self) -> int:
        return 2 if self.length is None else 3


class Concrete(_Group):
    """Concrete and steel"""

    preset: str = _setting(
        "chen_mortar", "choice", "Tables 1 and 2; EN 1992-1-1",
        "A material of the paper, a strength class, or a strength such as `5000 psi`, `35 MPa` or "
        "`N40`. It supplies the values under Presets wherever they are not given.")
    compressive_strength: float = _number(
        45.8, "MPa", 5, 250, "Table 1",
        "Mean cube strength. With a strength class as `preset`, the tensile strength, modulus and "
        "fracture energy follow it. With the paper's materials it has no effect.")
    tensile_strength: float = _number(4.1, "MPa", 0.3, 20, "Table 1", "Tensile strength.")
    youngs_modulus: float = _number(29.0, "GPa", 2, 100, "Table 1", "Young's modulus of concrete.")
    poissons_ratio: float = _number(0.18, "1", 0, 0.4, "Table 1", "Poisson's ratio of concrete.")
    fracture_energy: float = _number(67.0, "J/m²", 5, 2000, "Table 1", "Fracture energy.")
    length_scale: float = _number(
        3.0, "mm", 0.2, 30, "assumed",
        "Phase-field length ℓ; a crack band is about πℓ wide. `auto` is a seventh of the cover, "
        "with `rust_layer` at most half of the bar, "
        "and one value for a whole study.")
    porosity: float = _number(0.15, "1", 0.01, 0.6, "Table 2", "Porosity before rust forms.")
    water_binder_ratio: float | None = _number(
        None, "1", 0.2, 1, "Powers and Brownyard 1946",
        "Water over binder, by mass. It gives the porosity unless that is given, and with "
        "`ageing_law: life365` the diffusivity too.")
    binder_content: float = _number(
        575.0, "kg/m³", 50, 2000, "Table 2", "Binder per volume of concrete.")
    concrete_density: float = _number(
        2300.0, "kg/m³", 800, 6000, "assumed",
        "It converts chloride contents that are given by mass of concrete.")
    steel_modulus: float = _number(205.0, "GPa", 2, 500, "section 3.1", "Young's modulus of steel.")
    steel_poissons_ratio: float = _number(
        0.28, "1", 0, 0.45, "section 3.1", "Poisson's ratio of steel.")


class Chloride(_Group):
    """Chloride transport"""

    diffusivity: float | None = _number(
        2.7e-12, "m²/s", 1e-16, 1e-8, "Table 2",
        "The paper's θl·D in sound concrete. Not the value that a laboratory reports.")
    apparent_diffusivity: float | None = _number(
        None, "m²/s", 1e-16, 1e-8, "fib Bulletin 34",
        "Diffusivity of an error-function fit, in place of `diffusivity`, which is this times "
        "porosity × (1 + binding_ratio). With ageing, its value at `ageing_reference_time`.")
    crack_diffusivity: float = _number(
        1e-9, "m²/s", 1e-14, 1e-7, "Table 2",
        "Chloride diffusivity of cracked concrete, and of the water in an existing crack.")
    crack_transport: bool = _setting(
        True, "switch", "section 3.3", "Whether chloride moves faster in cracks from rust.")
    binding_rate: float = _number(1e-5, "1/s", 0, 1, "Table 2", "Binding rate α.")
    binding_ratio: float = _number(
        0.7, "1", 0, 50, "Table 2", "β: bound over free chloride at equilibrium.")
    chloride_molar_mass: float = _number(35.5, "g/mol", 30, 40, "Table 2", "Molar mass of Cl.")
    initial_chloride: float = _number(
        0.0, "% of binder", 0, 10, "section 2.1", "Total content at the start.")
    ageing_law: Literal["fib", "life365"] = _setting(
        "fib", "choice", "fib Bulletin 34; Life-365",
        "What (t0/t)^a scales at the age t. `fib`: the mean diffusivity up to that age. "
        "`life365`: the present diffusivity; it also selects Life-365's defaults, under Presets.")
    ageing_exponent: float = _number(
        0.0, "1", 0, 1, "fib Bulletin 34", "a of the ageing law, which Life-365 calls m.")
    ageing_reference_time: float = _number(
        28.0, "days", 1, LONGEST_DAYS, "fib Bulletin 34", "t0 of the ageing law.")
    age_at_exposure: float = _number(
        0.0, "days", 0, LONGEST_DAYS, "Life-365",
        "Age of the concrete at time zero, when the exposure starts.")
    ageing_end: float | None = _number(
        None, "days", 1, LONGEST_DAYS, "Life-365",
        "Age after which the present diffusivity stays constant. Unset: ageing never ends.")
    temperature: float | None = _number(
        None, "°C", -20, 80, "fib Bulletin 34",
        "Scales the chloride diffusivity of sound concrete by exp(b (1/T_ref - 1/T)). "
        "Unset: no scaling.")
    monthly_temperatures: tuple[float, ...] | None = _setting(
        None, "list", "Life-365",
        "Twelve mean temperatures in place of `temperature`, from the month in which the "
        "exposure starts. They repeat each year.", "°C")
    reference_temperature: float = _number(
        19.85, "°C", -20, 80, "fib Bulletin 34", "T_ref: 293 K.")
    temperature_coefficient: float = _number(
        4800.0, "K", 0, 20000, "fib Bulletin 34", "b of the temperature factor.")


class Exposure(_Group):
    """Exposure"""

    exposed_faces: tuple[Face, ...] = _setting(
        ("top",), "list", "section 3.4", "Faces that chloride enters: top, bottom, left, right.")
    salinity: float | None = _number(
        35.0, "g/L NaCl", 0, 400, "section 3.4", "Salt in the pore solution at exposed faces.")
    surface_chloride: float | None = _number(
        None, "% of binder", 0, 50, "fib Bulletin 34",
        "Total content at exposed faces, in place of `salinity`.")
    exposure_depth: float = _number(
        0.0, "mm", 0, 100, "section 3.2",
        "The boundary content holds down to this depth: the convection zone. "
        "Less than 0.05 mm counts as the surface.")
    surface_growth_time: float | None = _number(
        None, "days", 0.01, LONGEST_DAYS, "section 3.2",
        "The boundary content grows as √t and passes its given value at this time. "
        "Unset: it does not grow.")
    surface_history: History = _setting(
        (), "list", "assumed",
        "[time, factor] pairs that scale the boundary content: linear between pairs, constant "
        "beyond them.", "days")
    existing_crack_width: float = _number(
        0.0, "mm", 0, 5, "our extension",
        "Surface width of a crack that runs along each bar from the start. It carries chloride "
        "only, and does not count towards a limit state.")
    existing_crack_depth: float | None = _number(
        None, "mm", 1, 300, "assumed", "How deep that crack is. Unset: it reaches the steel.")
    existing_crack_opening: float = _number(
        0.03, "1", 0, 1, "fitted to Florida DOT report BA502",
        "The share of that crack's width that conducts chloride.")
    barrier_life: float | None = _number(
        None, "days", 1, LONGEST_DAYS, "our extension",
        "How long a membrane or a coating on the exposed faces lasts. Unset: there is none.")
    barrier_start: float = _number(
        0.0, "days", 0, LONGEST_DAYS, "assumed", "When that barrier is first laid.")
    barrier_interval: float | None = _number(
        None, "days", 1, LONGEST_DAYS, "assumed",
        "The time from one laying of it to the next. Unset: it is laid once.")
    barrier_thickness: float | None = _number(
        None, "mm", 0.1, 100_000, "assumed",
        "The depth of this concrete that resists chloride as much as it does. Unset: it is tight.")


class Corrosion(_Group):
    """Corrosion"""

    corrosion: Literal["nonuniform", "uniform", "impressed"] = _setting(
        "nonuniform", "choice", "section 3.3",
        "`nonuniform`: steel corrodes where the threshold is reached. `uniform`: a whole bar "
        "does, once any point of it initiates. `impressed`: all steel does, from time zero.")
    threshold: float = _number(
        0.22, "% of binder", 0.001, 20, "Table 2", "Total chloride content that starts corrosion.")
    threshold_factor: float = _number(
        1.0, "1", 0.1, 50, "our extension",
        "It multiplies `threshold`, for another steel or an inhibitor.")
    current_density: float = _number(
        0.8, "µA/cm²", 0, 2000, "section 3.3",
        "Current density on active steel; 1 µA/cm² removes 11.6 µm a year. "
        "Zero simulates chloride alone.")
    current_history: History = _setting(
        (), "list", "assumed",
        "[time, factor] pairs that scale the current density: linear between pairs, constant "
        "beyond them.", "days")
    current_history_from: Literal["exposure", "initiation"] = _setting(
        "exposure", "choice", "assumed", "The moment from which `current_history` counts time.")


class Rust(_Group):
    """Iron and rust"""

    rust_modulus: float = _number(440.0, "MPa", 1, 300000, "Table 3", "Young's modulus of rust.")
    rust_poissons_ratio: float = _number(0.4, "1", 0, 0.49, "Table 3", "Poisson's ratio of rust.")
    rust_porosity: float | None = _number(0.16, "1", 0, 0.9, "Table 3", "Porosity of rust.")
    rust_molar_mass: float | None = _number(
        106.85, "g/mol", 56, 500, "Table 3", "Molar mass of rust.")
    rust_density: float | None = _number(
        3560.0, "kg/m³", 1000, 7000, "Table 3", "Density of rust.")
    rust_volume_ratio: float | None = _number(
        None, "1", 1.05, 10, "Suda et al. 1993; Zhao et al. 2011",
        "Volume of rust over that of its iron, in place of the three values above. All of this "
        "volume fills the concrete's pores. Field samples average 2.96; the paper's rust is 5.0.")
    rust_layer: bool = _setting(
        False, "switch", "our extension",
        "Whether further rust forms an expanding layer on the bar once the pores there are "
        "nearly full. Without it, such a run ends `clogged`.")
    ferrous_diffusivity: float = _number(
        1e-11, "m²/s", 1e-14, 1e-8, "Table 3", "θl·D of Fe²⁺ in sound concrete.")
    ferric_diffusivity: float = _number(
        1e-11, "m²/s", 1e-14, 1e-8, "Table 3", "θl·D of Fe³⁺ in sound concrete.")
    ferrous_crack_diffusivity: float = _number(
        7e-10, "m²/s", 1e-14, 1e-7, "Table 3", "Diffusivity of Fe²⁺ in cracked concrete.")
    ferric_crack_diffusivity: float = _number(
        7e-10, "m²/s", 1e-14, 1e-7, "Table 3", "Diffusivity of Fe³⁺ in cracked concrete.")
    oxidation_rate: float = _number(
        0.1, "m³/(mol s)", 1e-5, 100, "Table 3", "Rate constant of Fe²⁺ → Fe³⁺.")
    precipitation_rate: float = _number(
        2e-4, "1/s", 1e-7, 1, "Table 3", "Rate constant of Fe³⁺ → rust.")
    oxygen_concentration: float = _number(
        0.28, "mol/m³", 1e-4, 10, "Table 3", "Oxygen in the pore solution.")


class RunControl(_Group):
    """Duration, output and numerics"""

    duration: float = _number(1095.75, "days", 0.01, LONGEST_DAYS, "section 3.4", "Time simulated.")
    cracking_width: float = _number(
        0.05, "mm", 1e-4, 10, "assumed", "The width that defines `cracking_time`.")
    stop_width: float | None = _number(
        None, "mm", 1e-4, 10, "assumed", "The run ends when a crack on any face is this wide.")
    stop_at_delamination: bool = _setting(
        False, "switch", "assumed", "Whether the run ends once cracks of neighbouring bars join.")
    output_interval: float | None = _number(
        None, "days", 1e-4, LONGEST_DAYS, "assumed",
        "Spacing of `time` in the results. Unset: a round interval that gives at least 60.")
    field_times: tuple[float, ...] = _setting(
        (), "list", "assumed", "Times at which to keep the fields, besides the end.", "days")
    resolution: Literal["draft", "standard", "fine"] = _setting(
        "standard", "choice", "assumed", "Mesh sizes, step control and tolerances together.")
    mesh_size: float | None = _number(
        None, "mm", 0.02, 30, "assumed",
        "Element size where cracks run; the other sizes scale with it. Unset: from `resolution`.")
    max_time_step: float | None = _number(
        None, "days", 1e-4, LONGEST_DAYS, "assumed", "Upper limit on the adaptive time step.")
# fmt: on


GROUPS = (Geometry, Concrete, Chloride, Exposure, Corrosion, Rust, RunControl)


class Member(Exposure, Geometry):
    """The values that say where the bars and the exposed faces are."""


class Ingress(Exposure, Chloride, Concrete):
    """The values that say how chloride enters sound concrete."""


class MeshInputs(RunControl, Rust, Member, Concrete):
    """The values that decide the mesh."""


class Parameters(Corrosion, MeshInputs, Ingress):
    """All values, which only a `Case` checks against each other."""


@dataclass(frozen=True)
class ParameterInfo:
    """What the reference page, the schema and the readers of values know of one parameter."""

    name: str
    group: str
    kind: str  # number, count, choice, switch or list
    default: Any
    unit: str
    low: float | None
    high: float | None
    choices: tuple[str, ...]
    source: str
    description: str
    annotation: Any  # the type with its bounds, for pydantic

    @property
    def numeric(self) -> bool:
        """Whether it is a real number, and so can be uncertain."""
        return self.kind == "number"


@cache
def describe() -> dict[str, ParameterInfo]:
    """Every parameter by name, in the order of the reference page."""
    found = {}
    for group in GROUPS:
        for name, field in group.model_fields.items():
            extra: Any = field.json_schema_extra
            bounds = {type(item).__name__: item for item in field.metadata}
            choices = _USUAL_PRESETS if name == "preset" else get_args(field.annotation)
            found[name] = ParameterInfo(
                name=name,
                group=str(group.__doc__),
                kind=extra["kind"],
                default=field.default,
                unit=extra["unit"],
                low=getattr(bounds.get("Ge"), "ge", None),
                high=getattr(bounds.get("Le"), "le", None),
                choices=choices if extra["kind"] == "choice" else (),
                source=extra["source"],
                description=str(field.description),
                annotation=field.rebuild_annotation(),
            )
    return found


def lookup(name: object) -> ParameterInfo:
    """The parameter of that name, or an InputError that suggests the nearest."""
    known = describe()
    if isinstance(name, str) and name in known:
        return known[name]
    near = get_close_matches(str(name).lower(), known, n=1)
    cure = f"did you mean '{near[0]}'?" if near else "the parameter reference lists the names"
    raise InputError(f"unknown parameter '{name}'; {cure}")


def to_number(name: str, value: object) -> float:
    """One value in the parameter's documented unit. The range is not checked."""
    info = lookup(name)
    if info.kind not in ("number", "count"):
        raise InputError(f"{name}: this parameter is not a number")
    try:
        return convert(value, info.unit)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
