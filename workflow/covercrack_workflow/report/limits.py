"""What the model cannot tell, as it applies to one study."""

from itertools import islice

from covercrack import make_case, materials

from covercrack_workflow.study.model import Study
from covercrack_workflow.study.points import points
from covercrack_workflow.study.priors import FIELD_CHECKS, FROM_THE_MIX

# Between the field samples' volume ratio of about 3, and the paper's of 5.
_DENSE_RUST = 4.5
ASSUMED = "The model assumes saturated concrete and a prescribed corrosion current."


def limits(study: Study) -> tuple[str, list[str]]:
    """One sentence for the report's opening, and the whole list."""
    if _has_dense_rust(study):
        short = "Its dense rust is the less cautious choice, above all if corrosion is local."
        rust = (
            "The rust is denser than the paper's. That brings the first crack of small prisms "
            "near to laboratory tests, but it was chosen after the paper's rust had missed them, "
            "and it is the less cautious choice. Where only a short length of bar corrodes, cracks "
            "come sooner than the model says. Bars of 10 mm or less can crack too late as well. "
            "A slab is held in its plane, and needs more corrosion to crack than a free member."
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
    if study.uncertain:
        whole.append(
            "A probability is that of one section, not of the first damage anywhere in a structure."
        )
    return f"{ASSUMED} {short}", whole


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


def _has_dense_rust(study: Study) -> bool:
    cases = [study.median_case()] if study.uncertain else []
    if study.has_sweeps:
        cases += [make_case(point.values) for point in islice(points(study, "sweeps"), 200)]
    return any(1 + materials.rust_expansion(case) < _DENSE_RUST for case in cases)
