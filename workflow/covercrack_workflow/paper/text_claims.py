"""Checks each number and conclusion in the paper's text against our runs."""

from collections.abc import Iterator, Mapping

import numpy as np
from covercrack import materials

from covercrack_workflow.paper.claims import (
    TOLERANCE,
    Claim,
    compare,
    is_increasing,
    joined,
    within,
)
from covercrack_workflow.paper.labels import format_number
from covercrack_workflow.paper.parametric import CHLORIDE_PARAMETERS
from covercrack_workflow.paper.runs import MODELS, MONTH, YEAR, Runs, SolvedRun
from covercrack_workflow.paper.sections import CrossSection
from covercrack_workflow.paper.specimens import ANGLES, RADIAL_GAPS, YE_EXPOSURE_DAYS

# Rates are compared between the same two widths, past the jump with which a crack opens.
RATE_WIDTHS = (0.1, 0.2)
_CRACKED = 0.5
# Directions within this many degrees of straight up belong to the top of the bar.
_UPWARD = 20.0
_END = 3 * YEAR


def claims(studies: Mapping[str, Runs]) -> Iterator[Claim]:
    yield from _base(studies["cover"].find())
    yield ye_cracks_in_time(studies["ye"].find())
    yield from _models(studies["chen"])
    yield from _pattern(CrossSection(studies["chen"].find()))
    yield from _rust(studies["chen"])
    yield from _cover(studies["cover"])
    yield from _chloride(studies["chloride"])
    yield from _anode(studies["prism"])


def opening_rate(run: SolvedRun) -> float:
    """The growth of the width in mm a year. It is NaN if the crack never gets wide enough."""
    widths = np.maximum.accumulate(run["crack_width"])
    start, end = np.interp(RATE_WIDTHS, widths, run["time"], right=np.nan)
    return float((RATE_WIDTHS[1] - RATE_WIDTHS[0]) / (end - start) * YEAR)


def _base(run: SolvedRun) -> Iterator[Claim]:
    claim = "The base case's crack is 0.31 mm wide after 3 years"
    yield compare("base_width", claim, "section 3.4", run.at(_END), 0.31, "mm")
    ratio = 1 + materials.rust_expansion(run.case)
    claim = "Rust takes 3 to 6 times the volume of its iron"
    yield Claim("rust_volume", claim, "section 2.2", f"{ratio:.2f}", 3 <= ratio <= 6, ratio)


def ye_cracks_in_time(run: SolvedRun) -> Claim:
    times = [float(run["initiation_time"]), float(run["cracking_time"])]
    return Claim(
        "ye_cracks_in_time",
        f"Ye's specimen corrodes and cracks within its {YE_EXPOSURE_DAYS:g} days",
        "section 3.3",
        f"initiation / cracking on day {joined(times, '.0f')}",
        times[1] <= YE_EXPOSURE_DAYS,
    )


def _in_order(runs: Runs, **changes: float) -> list[SolvedRun]:
    """The runs of the three models, from the narrowest crack in the paper to the widest."""
    nonuniform, uniform, no_transport = (runs.find(**model, **changes) for model in MODELS.values())
    return [no_transport, nonuniform, uniform]


def _models(chen: Runs) -> Iterator[Claim]:
    runs = _in_order(chen)
    widths = [run.at(_END) for run in runs]
    yield Claim(
        "model_widths",
        "Chen: the crack is narrower without transport in cracks, and wider with uniform corrosion",
        "figure 4c",
        f"no transport / non-uniform / uniform: {joined(widths)} mm",
        is_increasing(widths),
    )
    times = [float(run["cracking_time"]) for run in runs]
    yield Claim(
        "model_times",
        "Chen: it opens later without transport in cracks, and sooner with uniform corrosion",
        "figure 4c",
        f"in the same order, day {joined(times, '.0f')}",
        is_increasing(reversed(times)),
    )
    sections = [CrossSection(run) for run in runs[:2]]
    for months in (8, 18):
        # Compare all round the bar: cracks bring chloride, but also carry it away from the top.
        without, with_cracks = (
            section.near_bar("total_chloride", months * MONTH, 0, ANGLES) for section in sections
        )
        effect = float(np.abs(with_cracks - without).max() / without.max())
        damage = runs[1].field("phase_field", months * MONTH).max()
        yield Claim(
            f"crack_transport_{months}",
            f"Chen: cracks have a marked effect on chloride after {months} months",
            "figure 5",
            f"they change the content on the bar by up to {100 * effect:.0f} % of its peak; the "
            f"largest φ is {damage:.2f}",
            effect > TOLERANCE,
            effect,
        )


def _pattern(section: CrossSection) -> Iterator[Claim]:
    gap, sideways = section.case.cover / 4, ANGLES > _UPWARD
    times = section.run["field_time"]
    rings = np.array([section.near_bar("phase_field", days, gap, ANGLES) for days in times])
    first = [
        min(times[rings[:, part].max(axis=1) > _CRACKED], default=np.inf) / MONTH
        for part in (~sideways, sideways)
    ]
    yield Claim(
        "crack_order",
        "Chen: a vertical crack forms first, and lateral cracks later",
        "figure 4a, b",
        f"first seen {gap:g} mm from the bar in the fields of month {joined(first, '.0f')}",
        is_increasing([*first, np.inf]),
    )
    angle = ANGLES[sideways][rings[-1, sideways].argmax()]
    fan = ANGLES[sideways & (np.abs(ANGLES - angle) <= _UPWARD)]
    on_steel, away = (section.near_bar("phase_field", _END, g, fan).max() for g in (0, gap))
    yield Claim(
        "crack_offset",
        "Chen: lateral cracks stand a little off the steel",
        "section 3.3.1",
        f"the main one, {angle:.0f}° from the top: φ = {on_steel:.2f} on the steel and "
        f"{away:.2f} at {gap:g} mm",
        on_steel < _CRACKED < away,
    )


def _rust(chen: Runs) -> Iterator[Claim]:
    run = chen.find()
    most = run.at(_END, "max_saturation")
    claim = "Chen: rust fills at most 0.30 of the pores after 3 years"
    yield compare("chen_saturation", claim, "figure 6b", most, 0.30)
    section = CrossSection(run)
    peaks = (
        ("early", _END / 2, "after 1.5 years rust is densest at the top of the bar", "figure 6a"),
        ("late", _END, "after 3 years it is densest on the bar's upper flank", "figure 6b"),
    )
    for when, days, claim, source in peaks:
        angle, most = section.peak_angle("saturation", days), run.field("saturation", days).max()
        top = section.near_bar("saturation", days, 0, [0])[0]
        ours = f"{most:.3f} at {angle:.0f}° from the top, where it is {top:.3f}"
        holds = angle <= _UPWARD if when == "early" else _UPWARD < angle < 90
        yield Claim(f"rust_peak_{when}", f"Chen: {claim}", source, ours, holds, angle)
    fast = chen.find(current_density=3)
    above = float(CrossSection(fast).near_bar("saturation", _END, RADIAL_GAPS, 0).max())
    claim = "Chen: at 3 µA/cm², rust fills under 0.5 of the pores above the bar"
    yield Claim("fast_saturation", claim, "figure 6c", f"{above:.3f}", above < 0.5, above)
    anywhere = fast.at(_END, "max_saturation")
    yield Claim(
        "pores_stay_open",
        "Pores take years to fill",
        "section 4",
        f"at most {anywhere:.2f} anywhere, after 3 years at 3 µA/cm²",
        anywhere < 1 - TOLERANCE,
        anywhere,
    )


def _cover(runs: Runs) -> Iterator[Claim]:
    swept = runs.sweep("cover")
    usual = [run for run in swept if run.case.cover >= runs.find().case.cover]
    for key, span, chosen in (("", "", swept), ("_from_base", ", from the base case up", usual)):
        widths = [run.at(_END) for run in chosen]
        yield Claim(
            f"cover_width{key}",
            f"The 3-year width falls as cover rises{span}",
            "figure 7a",
            f"{joined(widths)} mm under {joined((run.case.cover for run in chosen), 'g')} mm",
            is_increasing(reversed(widths)),
        )
    rates = [opening_rate(run) for run in swept]
    yield Claim(
        "cover_rate",
        "The crack opens faster as cover rises",
        "figure 7b",
        f"{joined(rates)} mm a year",
        is_increasing(rates),
    )
    covers = [run.case.cover for run in swept]
    ordered = [c for c in covers if is_increasing(run.at(_END) for run in _in_order(runs, cover=c))]
    yield Claim(
        "cover_models",
        "The three models keep their order at every cover",
        "figure 7c",
        f"at {len(ordered)} of {len(covers)} covers",
        ordered == covers,
        len(ordered),
    )


def _chloride(runs: Runs) -> Iterator[Claim]:
    base, spans = runs.find(), []
    for parameter in CHLORIDE_PARAMETERS:
        swept = runs.sweep(parameter)
        spans.append(float(np.ptp([run.at(_END) for run in swept])))
        wide = [run for run in swept if np.isfinite(opening_rate(run))]
        claim = f"The {parameter} shifts the curve of width but not its slope"
        if len(wide) < 2:
            ours = f"fewer than two runs reach {RATE_WIDTHS[1]:g} mm"
            yield Claim(f"{parameter}_slope", claim, "figure 8", ours, None)
            continue
        rates, times = [opening_rate(run) for run in wide], [run["cracking_time"] for run in wide]
        low, high = (format_number(getattr(run.case, parameter)) for run in (wide[0], wide[-1]))
        narrow = len(swept) - len(wide)
        yield Claim(
            f"{parameter}_slope",
            claim,
            "figure 8",
            f"from {low} to {high}: cracking on day {np.min(times):.0f} to {np.max(times):.0f}, at "
            f"{min(rates):.3f} to {max(rates):.3f} mm a year"
            + (f"; {narrow} of {len(swept)} runs stay under {RATE_WIDTHS[1]:g} mm" * bool(narrow)),
            not within(np.max(times), np.min(times))
            and all(within(rate, opening_rate(base)) for rate in rates),
        )
    yield Claim(
        "salinity_least",
        "Salinity matters less than diffusivity and threshold",
        "figure 8",
        f"the 3-year width spans {joined(spans)} mm for {' / '.join(CHLORIDE_PARAMETERS)}",
        spans[2] < min(spans[:2]),
    )


def _anode(runs: Runs) -> Iterator[Claim]:
    for cover in runs.values("cover"):
        swept = runs.sweep("anodic_length", cover=cover)
        widths = [run.final() for run in swept]
        lengths = joined((run.case.anodic_length or 0.0 for run in swept), "g")
        yield Claim(
            f"anodic_length_{cover:g}",
            f"The anodic length has a strong effect on the width, under {cover:g} mm of cover",
            "figure 9c",
            f"{joined(widths)} mm for {lengths} mm",
            not within(min(widths), max(widths)),
        )
    swept = runs.sweep("anodic_length", cover=runs.values("cover")[0])
    ratios = [run.final() / run.final("mass_loss") for run in swept]
    yield Claim(
        "width_per_mass_loss",
        "Width does not tell the mass loss unless the anode is known",
        "section 4",
        f"{min(ratios):.2f} to {max(ratios):.2f} mm for each % lost, under the thinner cover",
        not within(min(ratios), max(ratios)),
    )
