"""Checks the agreement with Chen's and Ye's tests. The user must supply their measurements."""

from collections.abc import Iterator, Mapping

import numpy as np

from covercrack_workflow.calibration.fits import r_squared
from covercrack_workflow.calibration.transport import scan_diffusivity
from covercrack_workflow.paper.claims import TOLERANCE, Claim, within
from covercrack_workflow.paper.ingress import AGES, EXPOSURES, age_index, profile_at
from covercrack_workflow.paper.labels import format_number
from covercrack_workflow.paper.measurements import Measurements
from covercrack_workflow.paper.runs import Runs
from covercrack_workflow.paper.sections import CrossSection

Pairs = tuple[np.ndarray, np.ndarray]

_PAPERS_DIFFUSIVITY = 2.7e-12
# The words of each claim, and the paper's figure that shows it.
_CLAIMS = {
    "chen_one_face": ("Chen: the profiles with one face exposed match the test", "2a"),
    "chen_three_faces": ("Chen: the profiles with three faces exposed match the test", "2b"),
    "best_diffusivity": ("Chen: R² peaks at a diffusivity of 2.7×10⁻¹² m²/s", "2c"),
    "ye_width": ("Ye: the crack width matches the test", "3a"),
    "ye_mass_loss": ("Ye: the mass loss matches the test", "3b"),
    "chen_width": ("Chen: the crack width matches the test", "4c"),
    "ye_upper_bound": ("Ye: the width is an upper bound on the test's", "3a"),
}
# Every other claim needs the table of its own name.
_TABLES = {"best_diffusivity": "chen_one_face", "ye_upper_bound": "ye_width"}


def claims(studies: Mapping[str, Runs], measured: Measurements) -> Iterator[Claim]:
    for key, (claim, figure) in _CLAIMS.items():
        table, about = _TABLES.get(key, key), (key, claim, f"figure {figure}")
        if table not in measured:
            yield Claim(*about, f"needs the table {table}", None)
        elif key == "best_diffusivity":
            case = studies["chen_ingress"].find().case
            best = scan_diffusivity(case, measured.profiles[table]).best
            yield Claim(
                *about, f"{format_number(best)} m²/s", within(best, _PAPERS_DIFFUSIVITY), best
            )
        elif key == "ye_upper_bound":
            theirs, ours = _series_pairs(studies, measured, table)
            under = int(np.sum(ours < theirs))
            text = f"under {under} of the {len(ours)} points within the run"
            yield Claim(*about, text, not under if len(ours) else None, under)
        else:
            pairs = _profile_pairs if table in EXPOSURES else _series_pairs
            yield _agreement(about, *pairs(studies, measured, table))


def _series_pairs(studies: Mapping[str, Runs], measured: Measurements, table: str) -> Pairs:
    """The measured and the simulated values, at the measured times that the run covers."""
    study, quantity = table.split("_", 1)
    run, points = studies[study].find(), measured.series[table]
    series = run["crack_width" if quantity == "width" else quantity]
    covered = points.x <= run["time"][-1] * (1 + 1e-9)
    return points.y[covered], np.interp(points.x[covered], run["time"], series)


def _profile_pairs(studies: Mapping[str, Runs], measured: Measurements, table: str) -> Pairs:
    """The measured and the simulated contents, for the profiles at an age that was simulated."""
    section = CrossSection(studies["chen_ingress"].find(exposed_faces=EXPOSURES[table]))
    theirs, ours = [], []
    for whole in measured.profiles[table]:
        profile, index = whole.below(section.case.exposure_depth), age_index(whole.age)
        inside = profile.depth < section.case.height
        if index < len(AGES) and inside.any():
            theirs += list(profile.in_binder()[inside])
            ours += list(profile_at(section, AGES[index], profile.depth[inside]))
    return np.array(theirs), np.array(ours)


def _agreement(about: tuple[str, str, str], theirs: np.ndarray, ours: np.ndarray) -> Claim:
    if len(set(theirs)) < 2:
        return Claim(*about, "fewer than two different values are at simulated times", None)
    r2 = r_squared(theirs, ours)
    return Claim(*about, f"R² = {r2:.2f} on {len(ours)} points", r2 >= 1 - TOLERANCE, r2)
