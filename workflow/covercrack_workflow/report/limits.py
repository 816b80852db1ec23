"""What the model cannot tell, as it applies to one study."""

from itertools import islice

from covercrack import Case, make_case, materials

from covercrack_workflow.report import words
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.points import points
from covercrack_workflow.study.priors import FIELD_CHECKS, FROM_THE_MIX

# Between the field samples' volume ratio of about 3, and the paper's of 5.
_DENSE_RUST = 4.5
ASSUMED = "The model assumes saturated concrete and a prescribed corrosion current."
_UNCRACKED = (
    "The cover is assumed to be uncracked until rust cracks it. On cracks from loads in Florida's "
    "bridges, the chloride at depth was several times that in sound cover. Give "
    "existing_crack_width to see such a section."
)
_AT_A_CRACK = (
    "The existing crack runs along the bar and carries chloride only; its own width counts towards "
    "no limit state. Its chloride was checked against cores from wet marine concrete, to which its "
    "opening was fitted. In dry concrete it matters far less. The corrosion that follows is not "
    "checked, and Florida's bridges showed none at such cracks after about ten years. It starts "
    "on a narrow strip, so the bar may pit deeply before the cover cracks. A crack "
    "across the bars is not modelled. A probability is that of a section with the crack, however "
    "few sections have one."
)
_UNDER_A_BARRIER = (
    "A barrier works in full for its life, and then not at all. It keeps out water as well, so "
    "there is no convection zone under it, and it bridges any crack. It does not slow corrosion "
    "that has begun. Only the free chloride moves on under it, since the model never reverses "
    "binding; binding_ratio: 0 lets all of it move, which is the cautious side. None of this is "
    "checked against the field."
)
_OTHER_STEEL = (
    "threshold_factor only puts off the initiation. The steel then corrodes as fast as black "
    "steel, and its rust is the same."
)
_HELD = (
    "The slab is held rigidly in its plane. Under a thin cover it then needs about three times the "
    "corrosion that a free slab needs to crack. Make restraint uncertain to allow for that."
)


def limits(study: Study) -> tuple[str, list[str]]:
    """A few sentences for the report's opening, and the whole list."""
    cases = _some_cases(study)
    if any(1 + materials.rust_expansion(case) < _DENSE_RUST for case in cases):
        short = "Its dense rust is the less cautious choice, above all if corrosion is local."
        rust = (
            "The rust is denser than the paper's. That brings the first crack of small prisms "
            "near to laboratory tests, but it was chosen after the paper's rust had missed them, "
            "and it is the less cautious choice. Where only a short length of bar corrodes, cracks "
            "come sooner than the model says. Bars of 10 mm or less can crack too late as well."
        )
    else:
        short = "With the paper's rust, small prisms crack early against laboratory tests."
        rust = (
            "With the paper's rust, small prisms crack at several times less corrosion than in "
            "accelerated laboratory tests. Read their times to cracking as early estimates. The "
            "time to initiation is not affected."
        )
    whole = [
        "The concrete is saturated and chloride only diffuses. Wetting and drying enter only "
        "through the diffusivity, the surface content and the convection depth.",
        "The corrosion current is prescribed. It does not respond to oxygen, moisture or cracking, "
        "and the delay from initiation to cracking is about inversely proportional to it.",
        rust,
    ]
    brief = [ASSUMED, short]
    if any(case.existing_crack_width for case in cases):
        brief.append("Corrosion at an existing crack is not checked against the field.")
        whole.append(_AT_A_CRACK)
    else:
        cracked = _alternatives_with(study, "existing_crack_width")
        brief.append("It assumes uncracked cover" + f", except in {cracked}" * bool(cracked) + ".")
        brief += ["Corrosion at that crack is not checked against the field."] * bool(cracked)
        whole += [_UNCRACKED, *[f"In {cracked}: {_AT_A_CRACK}"] * bool(cracked)]
    if any(case.barrier_life for case in cases) or _alternatives_with(study, "barrier_life"):
        whole.append(_UNDER_A_BARRIER)
    if any(case.threshold_factor != 1 for case in cases) or _alternatives_with(
        study, "threshold_factor"
    ):
        whole.append(_OTHER_STEEL)
    slabs = [case for case in cases if case.section == "slab"]
    if slabs and all(case.restraint == 1 for case in slabs):
        brief.append("The slab is held rigidly in its plane, which is not cautious.")
        whole.append(_HELD)
    if study.uncertain:
        whole.append(
            "A probability is that of one section, not of the first damage anywhere in a structure."
        )
    return " ".join(brief), whole


def field_check(study: Study) -> str:
    """How far the inputs of a drawing were off in real bridges. Empty for other inputs."""
    if not any(FROM_THE_MIX in (entry.source or "") for entry in study.uncertain):
        return ""
    check = FIELD_CHECKS[study.median_case().ageing_law]
    diffusivity, surface = (
        f"{mean:.2g} times the measured one ({least:.2g} to {most:.2g})"
        for mean, least, most in (check.diffusivity, check.surface)
    )
    return (
        f"For {check.source}, all marine concrete in a warm climate, the drawing alone gave a "
        f"diffusivity {diffusivity} and a surface content {surface}, where a ratio under 1 is "
        "unsafe."
    )


def _some_cases(study: Study) -> list[Case]:
    cases = [study.median_case()] if study.uncertain else []
    if study.has_sweeps:
        cases += [make_case(point.values) for point in islice(points(study, "sweeps"), 200)]
    return cases


def _alternatives_with(study: Study, parameter: str) -> str:
    """The names of those that give it a value other than zero."""
    chosen = [a for a in study.alternatives if parameter in a.changed and a.case.get(parameter, 1)]
    return words.quoted([entry.name for entry in chosen])
