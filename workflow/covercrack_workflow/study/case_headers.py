"""Match the headers of a table of cases to parameters, in the words that engineers use."""

import re
from dataclasses import replace
from difflib import get_close_matches

from covercrack import InputError
from covercrack.parameters import describe

from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import split_header, unit_named, without_accents

# Each of these can mean only one parameter.
_SYNONYMS = {
    "cover": "cover_depth concrete_cover clear_cover cover_thickness depth_of_cover "
    "concrete_cover_depth betondeckung enrobage recubrimiento cobrimento recobrimento copriferro "
    "dekking betondekking daeklag overdekning tackskikt betonipeite",
    "bar_diameter": "rebar_diameter bar_dia rebar_dia reinforcement_diameter steel_diameter "
    "diameter_of_bar stabdurchmesser staafdiameter",
    "bar_spacing": "rebar_spacing stababstand",
    "bars": "number_of_bars no_of_bars bar_count",
    "width": "section_width beam_width breite largeur ancho largura larghezza breedte bredde bredd",
    "height": "section_height beam_height hohe hauteur altura altezza hoogte hojde hoyde hojd",
    "threshold": "chloride_threshold critical_chloride critical_chloride_content ccrit",
    "surface_chloride": "surface_chloride_content surface_chloride_concentration cs",
    "initial_chloride": "initial_chloride_content background_chloride",
    "apparent_diffusivity": "apparent_diffusion_coefficient dapp",
    "ageing_exponent": "aging_exponent",
    "current_density": "corrosion_current_density icorr",
    "water_binder_ratio": "w_b w_b_ratio water_to_binder_ratio",
    "poissons_ratio": "poisson_ratio",
}
# Each of these could mean several parameters, or holds a value that needs thought.
_AMBIGUOUS = {
    "diffusion_coefficient chloride_diffusion_coefficient chloride_diffusivity d": (
        "apparent_diffusivity",
        "diffusivity",
    ),
    "strength concrete_strength fc fck fcm": ("compressive_strength", "tensile_strength"),
    "diameter bar_size dia": ("bar_diameter",),
    "w_c w_c_ratio water_cement_ratio": ("water_binder_ratio",),
    "salt chloride chloride_content": ("salinity", "surface_chloride", "initial_chloride"),
    "time age years exposure_time service_life design_life": ("duration",),
}
_LABEL = re.compile(
    r"((case|run|scenario)_?)?(id|no|nr|number|name|label|)|notes?|comments?|remarks?|description"
)
_UNIT_IN_NAME = re.compile(r"(pct|ppm)(_of)?(_binder|_cement|_concrete)?")


def is_label(column: Column) -> bool:
    """Return whether a column only names the cases or comments on them."""
    return bool(_LABEL.fullmatch(column.key)) and column.header != "%"


def parameter_of(column: Column) -> tuple[str, Column]:
    """Return the parameter that a column holds, and the column with the unit of its header."""
    names = {_squeezed(name): name for name in describe()}
    known = {
        _squeezed(word): name for name in names.values() for word in _SYNONYMS.get(name, "").split()
    } | names
    for header in filter(None, (column.header, column.subheader)):
        key, unit = split_header(header)
        words = key.split("_")
        # The last words may be a unit, as in `cover_mm`.
        for count in range(len(words), 0 if unit is None else len(words) - 1, -1):
            name, rest = known.get(_squeezed("".join(words[:count]))), "_".join(words[count:])
            if name and (not rest or _unit_in_name(rest)):
                return name, replace(column, unit=unit or _unit_in_name(rest))
    raise InputError(f"unknown parameter '{column.key}'; {_suggestion(column.key, known)}")


def _squeezed(name: str) -> str:
    return without_accents(name).replace("_", "")


def _unit_in_name(words: str) -> str | None:
    if _UNIT_IN_NAME.fullmatch(words):
        return words.replace("pct", "%").replace("_", " ")
    return unit_named(words) if words else None


def _suggestion(key: str, known: dict[str, str]) -> str:
    meant = [name for keys, names in _AMBIGUOUS.items() if key in keys.split() for name in names]
    close = [known[word] for word in get_close_matches(_squeezed(key), known, n=1, cutoff=0.8)]
    # `Nominal cover` and `cover_min` contain a name.
    inside = [name for name in describe() if set(name.split("_")) <= set(key.split("_"))]
    near = meant or close or inside or get_close_matches(key, describe(), n=1)
    if not near:
        return "the parameter reference lists the names"
    return f"did you mean {' or '.join(map(repr, near))}?"
