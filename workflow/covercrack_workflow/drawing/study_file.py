"""The commented study file of a drawing, and the few lines that say how the drawing was read."""

import json
import textwrap
from collections.abc import Iterable, Sequence
from statistics import NormalDist
from typing import Any

from covercrack.contents import BINDER
from covercrack.parameters import lookup

from covercrack_workflow.drawing import members
from covercrack_workflow.drawing.entries import Entry, Inputs, tabled
from covercrack_workflow.drawing.quantities import shown_length
from covercrack_workflow.drawing.words import FIB, Drawing
from covercrack_workflow.study import priors

_KEYS = ("name", "distribution", "mean", "sd", "cov", "mean_sd", "low", "high")
_WITH_UNIT = ("mean", "sd", "mean_sd", "low", "high")
_COSTS = """\
# To compare costs, remove the # before these lines, and give your own prices for each m².
# costs:
#   period: {life:g} year
#   inflation: 1.8 %                # Life-365's default
#   discount: 2 %                   # Life-365's default
#   construction:
#   cover:                          # for each further mm
#   barrier:                        # each time that a membrane or a coating is laid
#   repair:
#   repair_interval: 10 year        # Life-365's default
"""


def reading(drawing: Drawing, inputs: Inputs) -> list[str]:
    """How the drawing was read, and what of it the study cannot use."""
    exposure, strength = drawing.exposure.row, drawing.strength
    cover = shown_length(drawing.cover.mean, drawing.in_inches)
    binder = f"{drawing.binder_content:.0f} kg/m³" + " (assumed)" * ("binder" not in drawing.given)
    site = f"{_typical(inputs, 'surface_chloride')} at the surface"
    for word, metres in (("away", drawing.distance), ("up", drawing.height)):
        site += "" if metres is None else f", {metres:g} m {word}"
    if drawing.temperatures:
        site += f"; {sum(drawing.temperatures) / len(drawing.temperatures):.3g} °C"
    elif "temperature" in inputs.case:
        site += f"; {inputs.case['temperature'][0]:g} °C (assumed)"
    age = inputs.case.get("ageing_reference_time", ["28 day"])[0]
    scatter = shown_length(drawing.cover.sd, drawing.in_inches, 2)
    rows = {
        "Member": members.described(drawing.member, drawing.in_inches),
        "Cover": f"{cover}, as built with an sd of {scatter}",
        "Exposure": f"{exposure.name} ({exposure.meaning}); {site}",
        "Concrete": f"{strength.name}, which is {strength.cylinder:.3g} MPa on cylinders; "
        f"w/b {drawing.wb:g}",
        "Binder": f"{drawing.binder}; {binder}",
        "Ingress": f"{'fib' if drawing.law == FIB else 'Life-365'}'s law; "
        f"{_typical(inputs, 'apparent_diffusivity')} at {_age(age)}; "
        f"ageing exponent {_typical(inputs, 'ageing_exponent')}",
        "Target": f"at most {100 * drawing.target:g} % within {drawing.life:g} years",
    }
    if drawing.steel:
        rows["Steel"] = f"{drawing.steel.name}, with {drawing.steel.factor:g} times the threshold"
    if drawing.crack:
        width = shown_length(drawing.crack, drawing.in_inches, 2)
        rows["Crack"] = f"{width} wide, along the bar; it is compared with sound cover"
    parts = (drawing.member, drawing.exposure, drawing, drawing.binder, inputs)
    notes = [note for part in parts for note in part.notes]
    indented = [(f"  {label:<10}", " " * 12, text) for label, text in rows.items()]
    return [
        line
        for first, later, text in (*indented, *(("  ", "  ", note) for note in notes))
        for line in textwrap.wrap(text, 98, initial_indent=first, subsequent_indent=later)
    ]


def study_text(
    name: str, drawing: Drawing, inputs: Inputs, of_cores: Sequence[str] | None = None
) -> str:
    cover, index = drawing.cover, -NormalDist().inv_cdf(drawing.target)
    nominal = shown_length(cover.mean, True) if drawing.in_inches else f"{cover.mean:g}"
    built = f"{priors.COMMON.cover_sd.source}'s for normal execution"
    built = built if drawing.law == FIB else "Life-365's"
    target = "assumed; " * ("target" not in drawing.given) + f"a reliability index of {index:.1f}"
    return "\n".join(
        [
            "# The drawing was read as:",
            *(f"#{line}" for line in reading(drawing, inputs)),
            "# Replace what is assumed with what you know of this structure.",
            f"name: {json.dumps(name)}",
            "",
            "case:",
            *(_line(key, *value_and_note) for key, value_and_note in inputs.case.items()),
            "",
            "# The inputs are taken as independent. `low` and `high` keep every draw a valid case.",
            "# `mean_sd` is the part of the scatter that all sections share. Where no source gives",
            "# it, it is assumed to be half of the variance. Only `observations` use it.",
            "# Start a source with `measured` when the values are from this structure.",
            *_comment(of_cores or ()),
            "uncertain:",
            *map(_entry_lines, inputs.uncertain.values()),
            "",
            "# `auto` adds runs until each probability is known to 2.5 points, or to `precision`.",
            "sampling: {design: targeted, runs: auto, seed: 1}",
            "",
            "service_life:",
            _line("design_life", f"{drawing.life:g} year"),
            _line("target_probability", drawing.target, target),
            _line(
                "cover",
                f"{{mean: {nominal}, sd: {cover.sd:g}}}",
                f"as built; the sd, in mm, is {built}",
            ),
            "",
            *_record(drawing, has_cores=of_cores is not None),
            *_at_a_crack(drawing),
            *_COSTS.format(life=drawing.life).splitlines(),
            "",
        ]
    )


def _record(drawing: Drawing, has_cores: bool) -> list[str]:
    given = {**drawing.given, **({"fits": True} if has_cores else {})}
    words = {option: _as_typed(value) for option, value in given.items()}
    return [
        "# The words that this file was written from. Changing them changes nothing above. An",
        "# alternative starts from them, as in `- {name: more slag, drawing: {slag: 70}}`.",
        "drawing:",
        *(
            f"  {option}: {json.dumps(value, ensure_ascii=False)}"
            for option, value in words.items()
        ),
        "",
    ]


def _as_typed(value: Any) -> Any:
    """Text stays text, and what is not printable cannot end its line."""
    if isinstance(value, bool):
        return value
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_as_typed(part) for part in value]
    return "".join(c if c.isprintable() else " " for c in str(value))


def _at_a_crack(drawing: Drawing) -> list[str]:
    if drawing.crack is None:
        return []
    opening = tabled("existing_crack_opening", "loguniform", priors.COMMON.existing_crack_opening)
    return [
        "alternatives:",
        "  - name: at a crack",
        f"    case: {{existing_crack_width: {drawing.crack:g}}}  # mm; along the bar, down to it",
        "    uncertain:",
        textwrap.indent(_entry_lines(opening), "    "),
        "",
    ]


def _typical(inputs: Inputs, name: str) -> str:
    """An input's mean with its unit, and whether it is assumed or measured."""
    entry = inputs.uncertain.get(name) or {"mean": inputs.case[name][0], "source": "measured"}
    unit = entry.get("unit", lookup(name).unit)
    origin = [word for word in ("assumed", "measured") if entry["source"].startswith(word)]
    return f"{entry['mean']:.2g}" + f" {unit}" * (unit != "1") + "".join(f" ({w})" for w in origin)


def _age(written: str | float) -> str:
    """Only a fit with the model gives the age as a number, which is in days."""
    number, _, unit = str(written).partition(" ")
    return f"{float(number):.3g} {unit or 'day'}s"


def _entry_lines(entry: Entry) -> str:
    own_unit, unit = lookup(entry["name"]).unit, entry.get("unit", BINDER)
    pairs = [
        f"{key}: {_written(entry[key], 3)}" + f" {unit}" * (unit != BINDER and key in _WITH_UNIT)
        for key in _KEYS
        if key in entry
    ]
    lines = [f"  - {{{', '.join(pairs[:2])},", f"     {', '.join(pairs[2:])},"]
    lines[0] += f"  # {own_unit}" * (own_unit != "1" and unit == BINDER)
    return "\n".join([*lines, f"     source: {json.dumps(entry['source'])}}}"])


def _comment(notes: Sequence[str]) -> list[str]:
    """The notes of the cores. They quote the user's names, which must not end the comment."""
    text = "".join(c if c.isprintable() else " " for c in " ".join(notes))
    return [f"# {line}" for line in textwrap.wrap(text and f"From `covercrack fit`: {text}", 98)]


def _line(key: str, value: Any, comment: str = "") -> str:
    text = f"  {key}: {_written(value, 6)}"
    return f"{text:<34}  # {comment}" if comment else text


def _written(value: Any, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    # With a point and a signed exponent, every YAML reader takes a small number for a number.
    return f"{value:.{digits - 1}e}" if 0 < value < 1e-3 else f"{value:.{digits}g}"
