"""The words on a drawing, read and checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Self

from covercrack import InputError
from covercrack.contents import Content, read_content
from covercrack.parameters import lookup
from covercrack.strength_classes import STRENGTH_CLASSES, Strength, read_strength

from covercrack_workflow.drawing import members, quantities, sites
from covercrack_workflow.drawing.binders import ADDITIONS, Binder, read_binder
from covercrack_workflow.drawing.quantities import Range, fault, flag, in_unit, plain
from covercrack_workflow.study import priors
from covercrack_workflow.study.service_life import USUAL_TARGET, BuiltCover

FIB, LIFE365 = "fib", "life365"
WB, WB_WITH_CORES = Range(0.25, 0.65), Range(0.2, 1)
COVER, LIFE, BINDER = Range(19, 155, "mm"), Range(10, 200, "years"), Range(200, 700, "kg/m³")
_YEARLY_MEAN, _MONTHLY_MEAN = Range(-5, 35, "°C"), Range(-20, 45, "°C")
_TARGET, _MIGRATION = Range(0.001, 0.5), Range(1e-13, 1e-10, "m²/s")
_SURFACE, _BUILD_UP = Range(0.2, 12, "% of binder"), Range(0.1, 100, "years")
_CRACK, _STEEL_FACTOR = Range(0.01, 1, "mm"), Range(0.5, 50)
_LIKELY_POUNDS = 500  # Beside a strength in psi, a higher bare binder content may be in lb/yd³.
_PLACE = {"distance": Range(0, 1500, "m"), "height": Range(0, 20, "m")}
# What drawings put around a strength, and its spelling as a preset.
_STRENGTH_SPELLINGS = {
    r"^(?:grade|class) (?=[A-Z]+[ -]?\d)|,? ?(?:@|at) ?28[ -]?d(?:ays?)?$": "",
    r"(?<=\d),(?=\d\d?(?!\d))": ".",
    r"lb/in2": "psi",
    r"^C? ?(\d+ ?/ ?\d+) ?(?:MPa|N/mm2)?$": r"C\1",
    r"^f(?:cu|ck,? ?cube) ?=? ?(.*)": r"\1 on cubes",
}
# As in HA-30/B/20/IIIa, N40/20 and C35/45 XC4 XS3.
_DESIGNATION = re.compile(
    r"((?:HA|N|S)-?\d+(?=/)|C ?\d+/\d+(?=[/ ,-]+X))[/ ,-]+(.+)", re.IGNORECASE
)

# Each option has a short name for its value, and its help. `cement` has stand-ins.
NEEDED = {
    "structure": ("KIND", f"{', '.join(priors.STRUCTURES)}, or a word such as deck or pier"),
    "exposure": ("CLASS", f"{sites.choices()}; a list such as XD3/XF4"),
    "concrete": ("STRENGTH", "such as C32/40, '35 MPa', '5000 psi' or N40"),
    "cement": ("NAME", "such as 'CEM II/B-V', 'CEM III/A 42.5 N' or 'Type I/II'"),
    "wb": ("RATIO", f"water/binder ratio, {WB}"),
    "cover": ("LENGTH", f"nominal cover, {COVER}, or in inches as in '2 1/2 in'"),
    "bar": ("BAR", "a diameter in mm, or a name such as H16, '#5', 15M or H16-150"),
    "life": ("YEARS", f"design life, {LIFE}"),
}
OPTIONAL = {
    **{
        option: ("PERCENT", f"{name} in % of binder, beside or in place of --cement")
        for option, name in ADDITIONS.items()
    },
    "binder": ("CONTENT", "binder content in kg/m³, or as in '752 pcy'"),
    "migration": ("D", "a measured migration coefficient at 28 days, in m²/s"),
    "steel": ("STEEL", f"{', '.join(priors.STEELS)}, or the supplier's factor on the threshold"),
    "thickness": ("LENGTH", "of a slab or a wall"),
    "shape": ("SHAPE", "round or square, of a column or a pile"),
    "size": ("WxH", "of a beam, a column or a pile, as in 400x600 or '18 in', or its diameter"),
    "spacing": ("LENGTH", "of the bars, from centre to centre"),
    "crack": ("WIDTH", "of cracks from loads or shrinkage; it adds the alternative 'at a crack'"),
    "temperature": ("DEGREES", "the site's yearly mean, or 12 monthly means; °C, or as in '72 F'"),
    "distance": ("M", "from the edge of a salted road, or with --law life365 from the sea"),
    "height": ("M", "above a salted road"),
    "surface": ("CONTENT", "the site's surface chloride, in % of binder or as in '0.8 % concrete'"),
    "build_up": ("YEARS", "with --law life365: the time in which the surface content is reached"),
    "target": ("PROBABILITY", "the most that is acceptable, as in '5 %' or 'beta 1.5'"),
    "law": ("LAW", f"{FIB} (the default) or {LIFE365}"),
}


@dataclass(frozen=True)
class Drawing:
    """What a drawing says, in mm, years, kg/m³ and °C. What it leaves open is None or empty."""

    law: str
    member: members.Member
    exposure: sites.Exposure
    strength: Strength
    binder: Binder
    wb: float
    cover: BuiltCover
    life: float
    target: float
    binder_content: float
    migration: float | None  # m²/s
    temperatures: tuple[float, ...]
    distance: float | None  # m
    height: float | None  # m
    surface: Content | None
    build_up: float | None
    steel: priors.Steel | None
    crack: float | None
    in_inches: bool
    given: Mapping[str, Any]  # the options, as they were written
    notes: tuple[str, ...]

    @classmethod
    def read(cls, written: Mapping[str, Any], has_cores: bool = False) -> Self:
        """Check the options of `covercrack init`, and raise InputError with the cure."""
        words = {option: value for option, value in written.items() if value is not None}
        _check_options(words)
        law = priors.compact(str(words.get("law", FIB))).lower()
        law = re.sub("(?<=fib)(?:bulletin)?34", "", law)
        if law not in (FIB, LIFE365):
            raise fault("law", f"{words['law']!r} is not known; use {FIB} or {LIFE365}")
        nominal = quantities.nominal_cover(words["cover"], COVER)
        in_inches = quantities.is_in_inches(words["cover"])
        sd = priors.COMMON.cover_sd.value
        if law == LIFE365:
            sd = round(priors.LIFE365.scatter.cover * nominal, 2)
        cover = BuiltCover(mean=nominal, sd=sd)
        target = quantities.probability(words.get("target", USUAL_TARGET), _TARGET)
        strength, notes = _strength(words["concrete"])
        content = priors.COMMON.binder_content.value
        if "binder" in words:
            is_rich = quantities.split("binder", words["binder"])[0] > _LIKELY_POUNDS
            is_us = in_inches or (is_rich and strength.name.endswith(("psi", "ksi")))
            content = quantities.binder_content(words["binder"], BINDER, is_us)

        def optional(option: str, read: Any, *arguments: Any) -> Any:
            return read(words[option], *arguments) if option in words else None

        return cls(
            law=law,
            member=members.read_member(words, cover, target, in_inches),
            exposure=sites.read_exposure(words["exposure"]),
            strength=strength,
            binder=read_binder(words),
            wb=_ratio(words["wb"], has_cores),
            cover=cover,
            life=_within(words["life"], "life", LIFE),
            target=target,
            binder_content=content,
            migration=optional("migration", quantities.migration, _MIGRATION),
            temperatures=optional(
                "temperature", quantities.temperatures, _YEARLY_MEAN, _MONTHLY_MEAN
            )
            or (),
            distance=optional("distance", _within, "distance", _PLACE["distance"]),
            height=optional("height", _within, "height", _PLACE["height"]),
            surface=optional("surface", _surface, content, law),
            build_up=optional("build_up", _within, "build_up", _BUILD_UP),
            steel=optional("steel", _steel),
            crack=optional("crack", _crack, in_inches),
            in_inches=in_inches,
            given=words,
            notes=notes,
        )

    def refuse(self, options: tuple[str, ...], reason: str) -> None:
        """Raise InputError if the drawing gives one of these, which would go unused."""
        for option in options:
            if option in self.given:
                raise fault(option, f"it would have no effect, since {reason}; leave it out")


def _check_options(words: Mapping[str, Any]) -> None:
    known = [*NEEDED, *OPTIONAL]
    for option in words.keys() - known:
        near = get_close_matches(option, known, n=1)
        cure = f"did you mean '{near[0]}'?" if near else f"the options are {', '.join(known)}"
        raise InputError(f"a drawing has no option '{option}'; {cure}")
    has_binder = {"cement"} if words.keys() & ADDITIONS else set()
    if missing := [flag(name) for name in NEEDED if name not in words.keys() | has_binder]:
        raise InputError(f"a study from a drawing also needs {', '.join(missing)}")


def _within(written: Any, option: str, valid: Range) -> float:
    return valid.checked(option, in_unit(option, written, valid.unit))


def _ratio(written: Any, has_cores: bool) -> float:
    ratio = in_unit("wb", written, "1")
    if has_cores:  # the table of migration tests is then not needed
        return WB_WITH_CORES.checked("wb", ratio)
    cure = "the published diffusivities cover no more, so give cores with --fits"
    return WB.checked("wb", ratio, cure if ratio <= 1 else "it is a ratio, such as 0.45")


def _strength(written: Any) -> tuple[Strength, tuple[str, ...]]:
    """The strength, and a note on the rest of a whole designation."""
    text, rest = plain(written), ""
    for name in STRENGTH_CLASSES:  # as in C35_45
        if priors.compact(name) == priors.compact(text):
            return read_strength(name), ()
    for pattern, usual in _STRENGTH_SPELLINGS.items():
        text = re.sub(pattern, usual, text, flags=re.IGNORECASE)
    if whole := _DESIGNATION.fullmatch(text):
        text, rest = whole.groups()
    try:
        strength = read_strength(text)
    except ValueError as error:
        raise fault("concrete", str(error)) from None
    # The weakest draws of such a concrete would have no tensile strength.
    if strength.cylinder < read_strength(STRENGTH_CLASSES[0]).cylinder:
        raise fault("concrete", f"{text} is weaker than {STRENGTH_CLASSES[0]}, the lowest class")
    return strength, (f"'{rest}' in --concrete is not used.",) * bool(rest)


def _steel(written: Any) -> priors.Steel:
    name = re.sub(r" (?:steel|bars?|rebars?)$", "", plain(written), flags=re.IGNORECASE)
    if row := priors.row_named(priors.STEELS, name):
        return row
    if not re.fullmatch(r"\d{1,2}(?:[.,]\d+)?", name):
        raise fault(
            "steel",
            f"no published threshold is known here for {name!r}; use {', '.join(priors.STEELS)}, "
            "or give the supplier's factor on the threshold of black steel, as in 2.5",
        )
    factor = _within(name, "steel", _STEEL_FACTOR)
    return priors.Steel(name="the supplier's", factor=factor, source="the supplier's factor")


def _crack(written: Any, in_inches: bool) -> float:
    if in_inches and not quantities.split("crack", written)[1]:
        raise fault("crack", f"beside a cover in inches, write '{written} in' or '{written} mm'")
    return quantities.length("crack", written, _CRACK)


def _surface(written: Any, binder_content: float, law: str) -> Content:
    number, unit = quantities.split("surface", written)
    if law == LIFE365 and unit in ("", "%"):  # Life-365's own contents are by concrete.
        raise fault("surface", f"write '{number:g} % concrete' or '{number:g} % binder'")
    try:
        content = read_content(f"{number!r} {unit}")
    except ValueError as error:
        raise fault("surface", str(error)) from None
    density = lookup("concrete_density").default
    _SURFACE.checked("surface", content.in_percent_of_binder(binder_content, density))
    return content
