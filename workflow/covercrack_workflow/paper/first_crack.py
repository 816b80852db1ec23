"""Compares the depth of corrosion at the first crack with laboratory tests. Nothing is fitted.

The tests give only their ratio of cover to bar diameter, so the studies assume all else.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from covercrack import InputError
from numpy.typing import ArrayLike

from covercrack_workflow.paper.claims import Claim, compare, joined
from covercrack_workflow.paper.measurements import Points
from covercrack_workflow.paper.runs import Runs, SolvedRun
from covercrack_workflow.study.correlations import correlated
from covercrack_workflow.study.model import Study

# Tests with the same cover/diameter differ from each other by up to about this factor.
FACTOR = 2.0
SHARE_IN_BAND = 0.8
DENSE_RUST, PAPERS_RUST = "dense rust", "the paper's rust"
_SOURCE, _NO_TESTS = "first_crack_depths", "needs the table first_crack_depths"
# The regression has the squares and products of these inputs too.
_SIZES = ("cover", "bar_diameter")
# The band at one ratio comes from the prisms, among all that are drawn, that are nearest to it.
_DRAWN, _NEAREST = 400_000, 2_000


@dataclass(frozen=True)
class DepthBand:
    """Prisms drawn from the uncertain inputs, with their cover/diameter and their depth in µm.

    `error` is the relative error of the regression that gave the depths, on runs left out of it.
    """

    ratios: np.ndarray
    depths: np.ndarray
    error: float

    def covers(self, ratios: np.ndarray) -> np.ndarray:
        return (self.ratios.min() <= ratios) & (ratios <= self.ratios.max())

    def percentiles(self, ratios: ArrayLike) -> np.ndarray:
        """The 5 %, 50 % and 95 % depths, as three rows with one column for each ratio."""
        distances = (np.abs(np.log(self.ratios / ratio)) for ratio in np.asarray(ratios))
        nearest = [self.depths[d.argpartition(_NEAREST)[:_NEAREST]] for d in distances]
        return np.percentile(np.reshape(nearest, (-1, _NEAREST)), (5, 50, 95), axis=1)


def claims(studies: Mapping[str, Runs], tests: Points | None) -> Iterator[Claim]:
    for (rust, width), runs in prism_families(studies["first_crack_concrete"]).items():
        yield within_factor(rust, width, depth_curve(runs), tests)
    yield share_in_band(band_of(studies["first_crack_band"]), tests)
    for run in studies["first_crack"].sweep("cover"):
        yield _mortar(run, tests)


def cracking_depth(run: SolvedRun) -> float:
    """The depth of uniform corrosion at cracking, in µm. It is NaN if the run never cracks."""
    return float(np.interp(run["cracking_time"], run["time"], run["corrosion_depth"]))


def depth_curve(runs: Sequence[SolvedRun]) -> Points:
    """The depth at cracking against cover over diameter."""
    ratios = [run.case.cover / run.case.bar_diameter for run in runs]
    return Points(np.array(ratios), np.array([cracking_depth(run) for run in runs]))


def prism_families(runs: Runs) -> dict[tuple[str, float], list[SolvedRun]]:
    """The runs for each rust and width of prism, in rising order of cover."""
    families: dict[tuple[str, float], list[SolvedRun]] = {}
    for run in sorted(runs.all, key=lambda run: run.case.cover):
        rust = PAPERS_RUST if run.case.rust_volume_ratio is None else DENSE_RUST
        families.setdefault((rust, run.case.width), []).append(run)
    return dict(sorted(families.items()))


def line_through(tests: Points, ratios: ArrayLike) -> np.ndarray:
    """The depths on the least-squares line through the tests."""
    return np.polyval(np.polyfit(tests.x, tests.y, 1), np.asarray(ratios))


def band_of(runs: Runs) -> DepthBand:
    names = [entry.name for entry in runs.study.uncertain]
    inputs = {name: [getattr(run.case, name) for run in runs.all] for name in names}
    depths = np.array([cracking_depth(run) for run in runs.all])
    if not np.isfinite(depths).all():
        raise InputError(f"{runs.name}.yaml: duration: not every prism has cracked; run longer")
    return regressed_band(runs.study, pd.DataFrame(inputs), depths)


def regressed_band(study: Study, inputs: pd.DataFrame, depths: np.ndarray) -> DepthBand:
    """Regress the runs' depths on their inputs, in logarithms, and draw many prisms from that."""
    if not set(_SIZES) <= set(inputs):
        raise InputError("first_crack_band.yaml: uncertain: add both cover and bar_diameter")
    terms = _terms(inputs)
    if len(terms) <= terms.shape[1]:
        raise InputError(f"first_crack_band.yaml: sampling: give more than {terms.shape[1]} runs")
    inverse = np.linalg.pinv(terms)
    coefficients = inverse @ np.log(depths)
    left_out = (np.log(depths) - terms @ coefficients) / (1 - np.diag(terms @ inverse))
    points = np.random.default_rng(1).random((_DRAWN, len(study.uncertain)))
    ranks = correlated(points, list(inputs), study.correlations)
    drawn = pd.DataFrame({u.name: u.quantile(ranks[:, i]) for i, u in enumerate(study.uncertain)})
    ratios = (drawn["cover"] / drawn["bar_diameter"]).to_numpy()
    return DepthBand(
        ratios, np.exp(_terms(drawn) @ coefficients), float(np.sqrt(np.mean(left_out**2)))
    )


def within_factor(rust: str, width: float, ours: Points, tests: Points | None) -> Claim:
    key = f"first_crack_{'dense' if rust == DENSE_RUST else 'paper'}_rust_{width:g}"
    claim = (
        f"With {rust}, a {width:g} mm concrete prism cracks within a factor of {FACTOR:g} of the "
        "tests' line"
    )
    found = f"{joined(ours.y, '.1f')} µm at cover/diameter {joined(ours.x, 'g')}"
    if tests is None:
        return Claim(key, claim, _SOURCE, f"{found}; {_NO_TESTS}", None)
    shares = ours.y / line_through(tests, ours.x)
    worst = float(np.max([shares, 1 / shares]))
    found += f", which is {joined(shares, '.2f')} of the line"
    return Claim(key, claim, _SOURCE, found, worst <= FACTOR and shares.min() > 0, worst)


def share_in_band(band: DepthBand, tests: Points | None) -> Claim:
    claim = (
        f"The 5 to 95 % band of the uncertain inputs holds {100 * SHARE_IN_BAND:g} % of the tests"
    )
    about = ("first_crack_band", claim, _SOURCE)
    if tests is None:
        return Claim(*about, _NO_TESTS, None)
    covered = band.covers(tests.x)
    if not covered.all():
        ratios = joined(np.unique(tests.x[~covered]), "g")
        return Claim(*about, f"first_crack_band.yaml has no cover/diameter of {ratios}", None)
    low, _, high = band.percentiles(tests.x)
    below, above, count = np.sum(tests.y < low), np.sum(tests.y > high), len(tests.y)
    inside = count - below - above
    found = (
        f"{inside} of {count} ({100 * inside / count:.0f} %); {above} cracked later than the band, "
        f"and {below} sooner"
    )
    return Claim(*about, found, bool(inside / count >= SHARE_IN_BAND), inside / count)


def _terms(inputs: pd.DataFrame) -> np.ndarray:
    logs = {name: np.log(inputs[name].to_numpy()) for name in inputs}
    pairs = combinations_with_replacement([logs[name] for name in _SIZES], 2)
    return np.column_stack([np.ones(len(inputs)), *logs.values(), *(a * b for a, b in pairs)])


def _mortar(run: SolvedRun, tests: Points | None) -> Claim:
    key, ours = f"first_crack_{run.case.cover:g}", cracking_depth(run)
    under = f"under {run.case.cover:g} mm of cover"
    if tests is None:
        claim = f"The paper's mortar cracks at the measured depth of corrosion {under}"
        return Claim(key, claim, _SOURCE, f"{joined([ours], '.1f')} µm; {_NO_TESTS}", None, ours)
    theirs = float(line_through(tests, run.case.cover / run.case.bar_diameter))
    claim = f"The paper's mortar cracks at {theirs:.0f} µm of uniform corrosion {under}"
    return compare(key, claim, _SOURCE, ours, theirs, "µm")
