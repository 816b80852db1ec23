"""The ingress of fib Bulletin 34 for any mix, which is placed between fib's four concretes.

No mix earns more credit than the best of its additions has alone. Every weight changes smoothly
with the shares, and none depends on w/b, so a lower w/b never gives a higher diffusivity.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from covercrack.contents import CONCRETE

from covercrack_workflow.drawing.binders import (
    FLY_ASH,
    LIMESTONE,
    POZZOLANA,
    SILICA_FUME,
    SLAG,
    Binder,
)
from covercrack_workflow.drawing.entries import Entry, Inputs, lognormal, partly_shared, tabled
from covercrack_workflow.drawing.quantities import fault
from covercrack_workflow.drawing.words import Drawing
from covercrack_workflow.study import priors
from covercrack_workflow.study.priors import BLENDS, COMMON, PORTLAND

_LEAST_CONVECTION_RANGE = 20.0  # mm; a narrower beta with the published moments has no peak
_LEAST_ROADSIDE = 0.02  # % of concrete, which is no more than a background
# Assumed: this share of a constituent without a row, or this step in w/b, is a whole gap.
_WHOLE_GAP_SHARE, _WHOLE_GAP_RATIO = 15.0, 0.1


@dataclass(frozen=True)
class Placing:
    """Where a binder lies among fib's concretes."""

    reach: dict[str, float]  # for each addition, how far its share goes towards its row, up to 1
    blended: float  # how far fly ash or slag takes the binder from Portland cement
    parts: dict[str, float]  # how those two divide that way between them
    gap: float  # 0 on a row, and 1 far from all rows

    @classmethod
    def of(cls, binder: Binder) -> Self:
        reach = {name: min(binder[name] / row.addition.least, 1) for name, row in BLENDS.items()}
        blended, total = max(reach[FLY_ASH], reach[SLAG]), reach[FLY_ASH] + reach[SLAG]
        parts = {name: reach[name] / total for name in (FLY_ASH, SLAG) if reach[name]}
        between = sum(4 * way * (1 - way) for way in (blended, reach[SILICA_FUME] * (1 - blended)))
        beyond = sum(
            max(binder[name] - share.greatest, 0) / (share.most - share.greatest)
            for name, share in ((name, row.addition) for name, row in BLENDS.items())
        )
        mixed = reach[FLY_ASH] * reach[SLAG] + reach[SILICA_FUME] * blended
        unknown = (binder[LIMESTONE] + binder[POZZOLANA]) / _WHOLE_GAP_SHARE
        return cls(reach, blended, parts, min(between + beyond + mixed + unknown, 1))


def ingress(drawing: Drawing) -> Inputs:
    """The diffusivity, the exponent, the surface and the threshold."""
    exposure, placing, inputs = drawing.exposure.row, Placing.of(drawing.binder), Inputs()
    drawing.refuse(("build_up",), "fib's surface content is constant")
    initial = COMMON.initial_chloride
    inputs.case["initial_chloride"] = (initial.value, f"% of binder, {initial.source}")
    exponent = tabled("ageing_exponent", "beta", ageing_exponent(drawing.binder))
    inputs.add(_diffusivity(drawing, placing, inputs.notes), partly_shared(exponent))
    inputs.add(partly_shared(_surface(drawing, placing)))
    if own := exposure.threshold:
        inputs.add(lognormal("threshold", own.mean, own.sd / own.mean, own.source))
    else:
        inputs.add(tabled("threshold", "beta", COMMON.threshold))
    if exposure.convection_depth:
        _add_convection(exposure.convection_depth, drawing.member.covers[0] - 1, inputs)
    if zones := [row.name for row in priors.EXPOSURES.values() if row.zone_of == exposure.name]:
        inputs.notes.append(
            f"{exposure.name} takes the worse of its zones in each input. If you know the zone, "
            f"write {' or '.join(zones)}."
        )
    return inputs


def ageing_exponent(binder: Binder) -> priors.BetaPrior:
    """Half of the way to a row earns a quarter of its gain, which is the cautious side."""
    placing, portland = Placing.of(binder), PORTLAND.ageing_exponent
    weight, rows = placing.blended**2, {n: BLENDS[n].ageing_exponent for n in placing.parts}
    mean, sd = (
        (1 - weight) * getattr(portland, key)
        + weight * sum(part * getattr(rows[name], key) for name, part in placing.parts.items())
        for key in ("mean", "sd")
    )
    source = f"{portland.source}, for {binder}"
    if placing.gap:
        source = f"assumed for {binder}, from the concretes of {portland.source}"
    elif binder[SILICA_FUME]:
        source = BLENDS[SILICA_FUME].ageing_exponent.source
    sd = math.hypot(sd, placing.gap * COMMON.gap_exponent_sd.value)
    return portland.model_copy(update={"mean": mean, "sd": sd, "source": source})


def _diffusivity(drawing: Drawing, placing: Placing, notes: list[str]) -> Entry:
    binder, slope = drawing.binder, COMMON.migration_slope.value
    ratio = drawing.wb / (1 - binder[LIMESTONE] / 100)  # Limestone is taken as a filler.
    # Tests show that a denser Portland cement concrete gains. The field shows no such gain for the
    # others, so they keep their densest row.
    shortfall = min(ratio - PORTLAND.migration.ratios[0], 0)
    portland = _along(PORTLAND, ratio) * 10 ** (slope * shortfall)
    fume = min(_along(BLENDS[SILICA_FUME], ratio), portland)
    unblended = portland + placing.reach[SILICA_FUME] * (fume - portland)
    blend = math.prod(_along(BLENDS[name], ratio) ** part for name, part in placing.parts.items())
    # A straight line lies above one in the logarithm, so it is the cautious side.
    mean = unblended + placing.blended * (blend - unblended)

    used: list[priors.PublishedConcrete]
    used = [BLENDS[name] for name, reach in placing.reach.items() if reach] or [PORTLAND]
    above = max(_own_ratio(row, ratio) - row.migration.ratios[-1] for row in used)
    below = [row for row in used if _own_ratio(row, ratio) < row.migration.ratios[0]]
    gap = min(placing.gap + max(above, 0) / _WHOLE_GAP_RATIO, 1)
    usual = COMMON.drawing_log_sd.value
    variance = usual**2 + (gap * COMMON.gap_log_sd.value) ** 2
    mean *= math.exp((variance - usual**2) / 2)  # A wider scatter must not lower the median.

    published, mix = used[0].migration.source, f"{binder}, w/b {drawing.wb:g}"
    source = f"{published}: {priors.FROM_THE_MIX} {mix}"
    if gap or below:
        source = f"assumed: {priors.FROM_THE_MIX} {mix}, from the nearest concretes of {published}"
    if drawing.migration is None:
        notes += _without_credit(drawing, placing, [row for row in below if row is not PORTLAND])
    found = lognormal("apparent_diffusivity", mean, math.sqrt(math.expm1(variance)), source)
    # The sections of one structure have one concrete, so they share all but its own scatter.
    shared = variance - math.log1p(COMMON.known_concrete_cov.value**2)
    return found | {"mean_sd": mean * math.sqrt(math.expm1(shared))}


def _own_ratio(row: priors.PublishedConcrete, ratio: float) -> float:
    """fib's ratio counts only a part of the fly ash as binder, and a drawing's counts all."""
    if not isinstance(row, priors.PublishedBlend):
        return ratio
    return ratio / (1 - (1 - row.addition.efficiency) * row.addition.least / 100)


def _along(row: priors.PublishedConcrete, ratio: float) -> float:
    """The row's migration coefficient in m²/s. Past its end, it rises as the tests' line does."""
    own, table = _own_ratio(row, ratio), row.migration
    beyond = 10 ** (COMMON.migration_slope.value * max(own - table.ratios[-1], 0))
    return 1e-12 * float(np.interp(own, table.ratios, table.means)) * beyond


def _without_credit(
    drawing: Drawing, placing: Placing, held: list[priors.PublishedConcrete]
) -> list[str]:
    """Name what an engineer would expect to help, but fib's concretes cannot show."""
    binder, unused = drawing.binder, []
    for name, row in BLENDS.items():
        if name == SILICA_FUME and binder[name] and placing.blended == 1:
            unused.append(f"silica fume beside {' and '.join(placing.parts)}")
        elif binder[name] > 1.2 * row.addition.greatest:
            unused.append(f"{name} over {row.addition.greatest:g} %")
    if len(placing.parts) > 1:
        unused.append("having both fly ash and slag")
    if held:
        densest = min(row.migration.ratios[0] / _own_ratio(row, 1) for row in held)
        unused += [f"a w/b under {densest:.2f}"] * (drawing.wb < densest)
    if not unused:
        return []
    return [
        f"fib's table gives no credit for {', or for '.join(unused)}. --migration takes a test."
    ]


def _surface(drawing: Drawing, placing: Placing) -> Entry:
    exposure, name = drawing.exposure.row, "surface_chloride"
    if exposure.road_distance:
        return _roadside(drawing, exposure.road_distance)
    drawing.refuse(("distance", "height"), f"{exposure.name} is not beside a salted road")
    if factor := exposure.marine_factor:
        # The formula falls with w/b, but fib's concretes are no denser than this.
        ratio = max(drawing.wb, PORTLAND.migration.ratios[0])
        binder = max(
            1 + way * (BLENDS[n].addition.surface_factor - 1) for n, way in placing.reach.items()
        )
        mean = COMMON.marine_surface.value * ratio * binder * factor.mean
        return lognormal(
            name, mean, factor.cov, f"{factor.source}, for {exposure.name} and this mix"
        )
    assert exposure.surface_chloride
    mean, sd = exposure.surface_chloride.mean, exposure.surface_chloride.sd
    return lognormal(name, mean, sd / mean, exposure.surface_chloride.source)


def _roadside(drawing: Drawing, usual: priors.FixedValue) -> Entry:
    law, height = COMMON.roadside_surface, drawing.height or 0.0
    distance = usual.value if drawing.distance is None else drawing.distance
    x, y = 100 * distance + 1, 100 * height
    mean = law.at_edge - law.with_distance * math.log(x) - law.with_height * x**law.power * y
    place = f"{distance:g} m from a salted road and {height:g} m above it"
    if mean < _LEAST_ROADSIDE:
        option = "height" if height else "distance"
        raise fault(
            option, f"fib's formula leaves no salt {place}; give the content with --surface"
        )
    source = f"{law.source}: {place}"
    if drawing.distance is None and distance:
        source = f"{usual.source}: {place}, by the formula of {law.source}"
    return lognormal("surface_chloride", mean, law.cov, source, CONCRETE)


def _add_convection(zone: priors.ConvectionZone, deepest: float, inputs: Inputs) -> None:
    """The convection zone of a splashed face, which must end short of the thinnest cover."""
    if deepest < _LEAST_CONVECTION_RANGE:
        note = f"mm, {zone.author}'s mean convection zone; its scatter does not fit in this cover"
        if deepest < zone.mean:
            note = f"mm, assumed: {zone.author}'s mean of {zone.mean:g} does not fit in this cover"
        inputs.case["exposure_depth"] = (min(zone.mean, deepest), note)
        return
    source = zone.source
    if deepest < zone.high:
        source += f"; high is cut from {zone.high:g} to fit the cover"
    inputs.add(tabled("exposure_depth", "beta", zone, high=min(zone.high, deepest), source=source))
