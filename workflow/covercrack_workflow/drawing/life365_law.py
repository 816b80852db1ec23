"""Life-365's ingress for a drawing, with its own mixes, exposures and scatter."""

import math

from covercrack import materials
from covercrack.contents import CONCRETE
from covercrack.parameters import LIFE365 as DEFAULTS

from covercrack_workflow.drawing.binders import (
    FLY_ASH,
    LIMESTONE,
    POZZOLANA,
    SILICA_FUME,
    SLAG,
    Binder,
)
from covercrack_workflow.drawing.entries import Inputs, entry, lognormal, partly_shared
from covercrack_workflow.drawing.quantities import Range, fault
from covercrack_workflow.drawing.words import WB, Drawing
from covercrack_workflow.study import priors
from covercrack_workflow.study.priors import LIFE365

_OUTSIDE = "Life-365 covers no more, so use --law fib"


def ingress(drawing: Drawing) -> Inputs:
    """The diffusivity, the exponent, the surface and the threshold."""
    binder, law, scatter, inputs = drawing.binder, LIFE365.mix, LIFE365.scatter, Inputs()
    Range(WB.low, law.highest_ratio).checked("wb", drawing.wb, _OUTSIDE)
    for name, most in law.most.items():
        if binder[name] > most:
            raise fault("law", f"{binder[name]:.3g} % {name} is over {most:g} %; {_OUTSIDE}")
    diffusivity = materials.life365_diffusivity(drawing.wb)
    diffusivity *= math.exp(-law.silica_fume * binder[SILICA_FUME])
    exponent, source = _exponent(binder), law.source
    if unknown := [name for name in (LIMESTONE, POZZOLANA) if binder[name]]:
        source = f"assumed, by {source}"
        inputs.notes.append(f"Life-365 has no {' or '.join(unknown)}, so it counts as cement.")
    mix = f"{source}: {priors.FROM_THE_MIX} {binder}, w/b {drawing.wb:g}"
    numbers = {"mean": exponent, "sd": scatter.exponent * exponent, "low": 0, "high": 1}
    surface, threshold = _surface(drawing), LIFE365.threshold
    shared = (
        lognormal("apparent_diffusivity", diffusivity, scatter.diffusivity, mix),
        entry("ageing_exponent", "beta", f"{source}, for {binder}", **numbers),
        lognormal("surface_chloride", surface.content, scatter.surface, surface.source, CONCRETE),
    )
    inputs.add(*map(partly_shared, shared))
    inputs.add(
        lognormal("threshold", threshold.value, scatter.threshold, threshold.source, CONCRETE)
    )
    years, origin = drawing.build_up or surface.years, "" if drawing.build_up else surface.source
    inputs.case = {
        "ageing_law": ("life365", "ageing ends after 25 years"),
        "surface_history": (f"[[0, 0], [{years:g} year, 1]]", origin),
    }
    if surface.source.startswith("assumed") and not (drawing.surface and drawing.build_up):
        inputs.notes.append(
            "Life-365's content for this site is not known here. Give it with --surface and "
            "--build-up."
        )
    return inputs


def _exponent(binder: Binder) -> float:
    law = LIFE365.mix
    gain = law.gain * sum(binder[name] / law.most[name] for name in (FLY_ASH, SLAG))
    return min(DEFAULTS["ageing_exponent"] + gain, law.highest_exponent)


def _surface(drawing: Drawing) -> priors.Life365Surface:
    name = drawing.exposure.row.name
    rows = [row for row in LIFE365.surfaces if name in row.serves]
    unused = ("height",) if rows[0].within else ("height", "distance")
    drawing.refuse(unused, f"Life-365's content for {name} does not depend on it")
    return next(row for row in rows if (drawing.distance or 0) <= (row.within or math.inf))
