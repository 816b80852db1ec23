"""Match the headers of a table of cases or of an inspection, in the words that engineers use."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches

from covercrack import InputError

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
    # These are the columns of an inspection.
    "time": "age age_at_inspection exposure_time time_of_exposure alter",
    "date": "inspection_date date_of_inspection survey_date year datum fecha",
    "exposure_start": "start_of_exposure exposed_since",
    "of": "out_of examined sections_examined",
    "crack_width": "crack_opening rissbreite rissweite scheurwijdte",
    "widest_crack": "max_crack_width maximum_crack_width",
    "bar_chloride": "chloride_at_bar chloride_at_the_bar chloride_at_rebar chloride_at_bar_depth",
}
# Each of these could mean several parameters, or holds a value that needs thought.
_AMBIGUOUS = {
    "diffusion_coefficient chloride_diffusion_coefficient chloride_diffusivity d": (
        "apparent_diffusivity diffusivity"
    ),
    "strength concrete_strength fc fck fcm": "compressive_strength tensile_strength",
    "diameter bar_size dia": "bar_diameter",
    "w_c w_c_ratio water_cement_ratio": "water_binder_ratio",
    "salt": "salinity surface_chloride initial_chloride",
    "chloride chloride_content": "bar_chloride salinity surface_chloride initial_chloride",
    "time age years exposure_time service_life design_life": "time duration",
}
_LABEL = re.compile(
    r"((case|run|scenario)_?)?(id|no|nr|number|name|label|)|notes?|comments?|remarks?|description"
)
_UNIT_IN_NAME = re.compile(r"(pct|ppm)(_of)?(_binder|_cement|_concrete)?")


def is_label(column: Column) -> bool:
    """Return whether a column only names the cases or comments on them."""
    return bool(_LABEL.fullmatch(column.key)) and column.header != "%"


def by_name(columns: Iterable[Column], known: Mapping[str, str], cure: str) -> dict[str, Column]:
    """Return each column under its name, with the unit of its header. Refuse an unknown one."""
    named = {}
    for column in columns:
        start = f"{column.table.source}: the column"
        if not (found := matched(column, known)):
            cure = _suggestion(column.key, known) or cure
            raise InputError(f"{start} '{column.header}' is not known; {cure}")
        if found[0] in named:
            raise InputError(f"{start} '{found[0]}' is repeated; keep one")
        named[found[0]] = found[1]
    return named


def spellings(names: Iterable[str]) -> dict[str, str]:
    """Return the name that each known header stands for."""
    return {_squeezed(word): n for n in names for word in (*_SYNONYMS.get(n, "").split(), n)}


def matched(column: Column, known: Mapping[str, str]) -> tuple[str, Column] | None:
    """Return the name that a whole header stands for, and the column with the header's unit."""
    for header in filter(None, (column.header, column.subheader)):
        key, unit = split_header(header)
        words = re.sub("^(pct|percent)_(.*)", r"\2_pct", key).split("_")
        of_the_group = split_header(column.header.removesuffix(header).strip())[1]
        # The last words may be a unit, as in `cover_mm`.
        for count in range(len(words), 0 if unit is None else len(words) - 1, -1):
            name, rest = known.get(_squeezed("".join(words[:count]))), "_".join(words[count:])
            if name and (not rest or _unit_in_name(rest)):
                return name, replace(column, unit=unit or _unit_in_name(rest) or of_the_group)
    return None


def _squeezed(name: str) -> str:
    return without_accents(name).replace("_", "")


def _unit_in_name(words: str) -> str | None:
    if _UNIT_IN_NAME.fullmatch(words):
        return words.replace("pct", "%").replace("_", " ")
    return unit_named(words) if words else None


def _suggestion(key: str, known: Mapping[str, str]) -> str | None:
    names = list(dict.fromkeys(known.values()))
    meant = [n for keys, some in _AMBIGUOUS.items() if key in keys.split() for n in some.split()]
    close = [known[word] for word in get_close_matches(_squeezed(key), known, n=1, cutoff=0.8)]
    # `Nominal cover` and `cover_min` contain a name.
    inside = [name for name in names if set(name.split("_")) <= set(key.split("_"))]
    near = [n for n in meant if n in names] or close or inside or get_close_matches(key, names, n=1)
    return f"did you mean {' or '.join(map(repr, near))}?" if near else None
