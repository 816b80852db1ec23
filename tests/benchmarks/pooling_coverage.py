"""How well the pooled distribution recovers the truth of synthetic surveys.

    ./run python tests/benchmarks/pooling_coverage.py [SURVEYS]

Each survey has 20 cores at 30 years, from a lognormal diffusivity whose logarithm has an sd of 0.6.
The contents have 5 % of noise and a further 0.02 % of binder. Each kind of survey is drawn SURVEYS
times (default: 100). "Held" is how often the 95 % interval holds the true value. The pooled median
is given against that of the drawn cores, and so is the median of the cores that have no flag.

Then come twice as many small surveys. Each has 3 to 6 long cores at 30 years, and about half of
them were also measured at 20 years. The last line gives how often a further core lies in the upper
tenth of the entry that `fit` writes.
"""

import sys

import numpy as np
from covercrack_workflow.calibration.erfc import fit_erfc
from covercrack_workflow.calibration.evidence import gather_evidence
from covercrack_workflow.calibration.fits_table import table_rows
from covercrack_workflow.calibration.pooling import pool_rows
from covercrack_workflow.calibration.profiles import Profile
from covercrack_workflow.study.distributions import Uncertain
from scipy.special import erfc, ndtr

DAYS, LOG_SD, CORES = 30 * 365.25, 0.6, 20
# Each kind has its median diffusivity in m²/s and the depths of its slices in mm.
KINDS = {
    "long cores": (5e-13, [4, 12, 20, 30, 42, 56, 72, 90]),
    "short cores": (1.5e-12, [5, 15, 25, 35, 45]),
    "very short cores": (3e-12, [4, 12, 20, 28, 36]),
    "shallow ingress": (3e-14, [5, 15, 25, 35, 45]),
}


def survey(rng, diffusivities, depths, days=DAYS):
    depths = np.array(depths, dtype=float)
    for core, diffusivity in enumerate(diffusivities):
        length = 2e3 * np.sqrt(diffusivity * days * 86400)
        background = 0.06 * rng.lognormal(0, 0.3)
        true = background + (rng.lognormal(np.log(3), 0.25) - background) * erfc(depths / length)
        noisy = true * rng.normal(1, 0.05, len(depths)) + rng.normal(0, 0.02, len(depths))
        yield Profile(str(core), days, depths, np.maximum(noisy, 0))


def trial(rng, median, depths):
    """Return the share of flagged cores, two hits of the intervals, and three errors."""
    drawn = rng.normal(np.log(median), LOG_SD, CORES)
    fits = [fit_erfc(profile) for profile in survey(rng, np.exp(drawn), depths)]
    found = pool_rows(table_rows(fits, gather_evidence(fits))).populations["apparent_diffusivity"]
    sound = np.log([fit.apparent_diffusivity.value for fit in fits if not fit.flag])
    return (
        1 - len(sound) / CORES,
        found.log_mean_interval[0] <= np.log(median) <= found.log_mean_interval[1],
        found.log_sd_interval[0] <= LOG_SD <= found.log_sd_interval[1],
        found.log_mean - drawn.mean(),
        found.log_sd,
        sound.mean() - drawn.mean() if len(sound) else np.nan,
    )


def upper_tenth(rng, count):
    """The true chance that a further core exceeds the 90 % quantile of a small survey's entry."""
    median, depths = KINDS["long cores"]
    drawn = median * rng.lognormal(0, LOG_SD, count)
    earlier = drawn[: rng.binomial(count, 0.5)] * 1.5**0.3
    earlier = earlier * rng.lognormal(0, 0.15, len(earlier))  # The second core is beside the first.
    profiles = [*survey(rng, drawn, depths), *survey(rng, earlier, depths, DAYS / 1.5)]
    fits = [fit_erfc(profile) for profile in profiles]
    entry = Uncertain(**pool_rows(table_rows(fits, gather_evidence(fits))).uncertain[0])
    return ndtr(np.log(median / entry.quantile(0.9)) / LOG_SD)


def main(surveys):
    print("kind              flagged  median held  sd held  median/drawn sd    unflagged only")
    for name, kind in KINDS.items():
        rng = np.random.default_rng(1)
        trials = np.nanmean([trial(rng, *kind) for _ in range(surveys)], axis=0)
        flagged, mean_held, sd_held, bias, sd, old_bias = trials
        print(
            f"{name:<18}{flagged:>7.0%}{mean_held:>13.0%}{sd_held:>9.0%}"
            f"{np.exp(bias):>13.2f}{sd:>6.2f}{np.exp(old_bias):>16.2f}"
        )
    rng = np.random.default_rng(1)
    shares = [upper_tenth(rng, 3 + index % 4) for index in range(2 * surveys)]
    by_count = ", ".join(f"{3 + i} cores {np.mean(shares[i::4]):.1%}" for i in range(4))
    print(f"upper tenth of {len(shares)} small surveys: {np.mean(shares):.1%} ({by_count})")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
