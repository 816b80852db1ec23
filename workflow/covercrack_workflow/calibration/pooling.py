"""Pool the fits of many cores into the distributions that a study samples."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from covercrack import InputError
from covercrack.parameters import lookup
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration.ageing import repeats_of
from covercrack_workflow.calibration.evidence import limits_of
from covercrack_workflow.calibration.fits import FittedValue
from covercrack_workflow.calibration.fits_table import Row, read_rows
from covercrack_workflow.calibration.population import (
    LognormalPopulation,
    Prediction,
    fit_population,
)
from covercrack_workflow.study.priors import PORTLAND, BetaPrior

FEWEST_CORES = 3
# For a cement that is not known. Its exponent is the lowest, which errs on the safe side.
PORTLAND_AGEING = PORTLAND.ageing_exponent


@dataclass(frozen=True)
class Core:
    """One row of the table of fits. A `low` of 0 or an infinite `high` is no limit."""

    name: str
    years: float
    flag: str
    limits: tuple[float, float, float]  # the best diffusivity, its low and its high, in m²/s
    surface: FittedValue  # % of binder
    background: float  # % of binder

    @property
    def count_of_limits(self) -> int:
        return (self.limits[1] > 0) + (self.limits[2] < math.inf)


@dataclass
class PooledCores:
    """`case` and `uncertain` go into a study as they are. The rest says where they come from."""

    cores: list[Core]
    left_out: list[Core]
    populations: dict[str, LognormalPopulation]
    case: dict[str, Any] = field(default_factory=dict)
    uncertain: list[dict[str, Any]] = field(default_factory=list)
    # The exponent of the cement, and the same after the cores that were measured again.
    ageing: tuple[BetaPrior, BetaPrior] | None = None
    allows_for_ages: bool = False
    # The median diffusivity without the flagged cores, and with the missing ones set to the worst.
    median_without_flagged: float | None = None
    median_with_left_out: float | None = None
    cores_with_contents: int = 0
    correlation: float | None = None  # of the logarithms of diffusivity and surface content
    is_of_model: bool = False
    lacks_settings: bool = False  # The table does not record the options of its fit.


def pool_saved_fits(
    path: str | Path,
    *,
    cement_ageing: BetaPrior | None = None,
    convection_depth: float | None = None,
) -> PooledCores:
    """Pool a table that `covercrack fit` saved, exactly as that command pools it.

    `convection_depth` is for a table of format 1, which does not record it.
    """
    given = {} if convection_depth is None else {"convection_depth": convection_depth}
    pool = pool_rows([row | given for row in read_rows(path)], cement_ageing)
    if pool is None:
        raise InputError(
            f"{path}: a distribution needs at least {FEWEST_CORES} cores that determine their "
            "diffusivity. Fit more cores, or longer ones."
        )
    return pool


def pool_rows(rows: Sequence[Row], cement_ageing: BetaPrior | None = None) -> PooledCores | None:
    """Pool every core that carries information. Return None if too few determine a diffusivity."""
    every = sorted(map(_core, rows), key=lambda core: core.years)
    # Each core counts once, at the greatest age at which it says anything.
    counted = {core.name: core for core in every if core.count_of_limits}
    cores = list(counted.values())
    if not _are_enough(cores):
        return None
    left_out = list({core.name: core for core in every if core.name not in counted}.values())
    is_of_model = "diffusivity" in rows[0]
    case = json.loads(rows[0].get("model_case", "{}"))
    reference = max(float(np.median([core.years for core in cores])), 1 / DAYS_PER_YEAR)
    if not case.get("ageing_exponent"):
        # Without it, an exponent that is added later would age the value from 28 days on.
        case["ageing_reference_time"] = f"{reference:.6g} year"
    if rows[0].get("convection_depth", 0) > 0:
        case["exposure_depth"] = rows[0]["convection_depth"]

    pool = PooledCores(cores, left_out, {}, case)
    pool.is_of_model, pool.lacks_settings = is_of_model, "convection_depth" not in rows[0]
    # The model has already taken the ageing out of its diffusivities.
    exponent = 0.0 if is_of_model else _settle_ageing(pool, rows, cement_ageing)
    limits = np.array([np.multiply(c.limits, (c.years / reference) ** exponent) for c in cores])
    pool.populations["apparent_diffusivity"] = fit_population(*limits.T)
    _compare_medians(pool, limits)
    _pool_contents(pool, limits[:, 0])
    for name, population in pool.populations.items():
        if population.log_sd:
            pool.uncertain.append(_entry(name, population.further_core))
        else:
            case[name] = _rounded(population.further_core.mean)
    if pool.ageing:
        found = pool.ageing[1]
        mean, sd = _rounded(found.mean), _rounded(found.sd)
        # The cores are taken to share one exponent, so all of its doubt is that of the mean.
        numbers = {"mean": mean, "sd": sd, "mean_sd": sd, "low": found.low, "high": found.high}
        pool.uncertain.append({"name": "ageing_exponent", "distribution": "beta"} | numbers)
    return pool


def _settle_ageing(pool: PooledCores, rows: Sequence[Row], cement: BetaPrior | None) -> float:
    """Record what is known of the exponent, and return the one that brings the cores to one age."""
    pool.allows_for_ages = True
    if not math.isnan(given := rows[0].get("ageing_exponent", math.nan)):
        pool.case["ageing_exponent"] = _rounded(given)
        return given
    if repeats := repeats_of(rows):
        prior = cement or PORTLAND_AGEING
        pool.ageing = prior, repeats.combined_with(prior)
        return pool.ageing[1].mean
    pool.allows_for_ages = cement is not None
    return cement.mean if cement else 0.0


def _entry(name: str, further: Prediction) -> dict[str, Any]:
    """The bounds keep every draw a valid case, however few the cores are."""
    numbers = {"mean": further.mean, "sd": further.sd, "mean_sd": further.mean_sd}
    rounded = {key: _rounded(number) for key, number in numbers.items()}
    bounds = {"low": lookup(name).low, "high": lookup(name).high}
    return {"name": name, "distribution": "lognormal"} | rounded | bounds


def _core(row: Row) -> Core:
    if "pooled_diffusivity" in row:
        best, low, high = (row[f"pooled_diffusivity{end}"] for end in ("", "_low", "_high"))
        best, low, high = np.where(
            np.isnan([best, low, high]), [np.inf, 0, np.inf], [best, low, high]
        ).tolist()
        surface = FittedValue(row["pooled_surface_chloride"], row["pooled_surface_chloride_se"])
        background = row["pooled_initial_chloride"]
    else:
        best = row["apparent_diffusivity"]
        low, high = limits_of(FittedValue(best, row["apparent_diffusivity_se"]))
        relative = row["surface_content_se"] / (row["surface_content"] or math.nan)
        surface = FittedValue(row["surface_chloride"], row["surface_chloride"] * relative)
        background = math.nan if row["flag"] else row["initial_chloride"]
    if not low <= best <= high and not math.isnan(best):
        raise InputError(f"core {row['core']}: pooled_diffusivity lies outside its own limits.")
    return Core(row["core"], row["age_years"], row["flag"], (best, low, high), surface, background)


def _are_enough(cores: Sequence[Core]) -> bool:
    return sum(core.count_of_limits == 2 for core in cores) >= FEWEST_CORES


def _compare_medians(pool: PooledCores, limits: np.ndarray) -> None:
    sound = [index for index, core in enumerate(pool.cores) if not core.flag]
    if len(sound) < len(pool.cores) and _are_enough([pool.cores[index] for index in sound]):
        pool.median_without_flagged = math.exp(fit_population(*limits[sound].T).log_mean)
    if pool.left_out:
        worst = limits[[limits[:, 1].argmax()] * len(pool.left_out)]
        pool.median_with_left_out = math.exp(fit_population(*np.vstack([limits, worst]).T).log_mean)


def _pool_contents(pool: PooledCores, diffusivities: np.ndarray) -> None:
    known = [index for index, core in enumerate(pool.cores) if core.surface.value > 0]
    surfaces = [pool.cores[index].surface for index in known]
    # A surface content that the case fixed has no error.
    limits = np.array(
        [(s.value, *(limits_of(s) if s.error > 0 else [s.value] * 2)) for s in surfaces]
    ).reshape(-1, 3)
    closed = np.isfinite(limits[:, 2])
    if closed.sum() < FEWEST_CORES:
        return
    pool.cores_with_contents = int(closed.sum())
    pool.populations["surface_chloride"] = fit_population(*limits[closed].T)
    if backgrounds := [core.background for core in pool.cores if core.background >= 0]:
        pool.case["initial_chloride"] = _rounded(np.median(backgrounds))
    closed &= [pool.cores[index].count_of_limits == 2 for index in known]
    logs = np.log([diffusivities[known][closed], limits[closed, 0]])
    if closed.sum() >= FEWEST_CORES and np.ptp(logs, axis=1).min() > 1e-4:
        pool.correlation = float(np.corrcoef(logs)[0, 1])


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
