"""How often the interval of the least cover holds the truth, for a made-up model.

The inputs are the tutorial's. The model is the closed form, shortened by a factor that varies with
them, plus a delay; both carry noise, as meshes and time steps give.

python tests/benchmarks/structures_intervals.py [SEEDS]
"""

import sys
from pathlib import Path

import numpy as np
import xarray as xr
from covercrack_workflow.service_life import answer, fib
from covercrack_workflow.study.designs import Sampling, draw
from covercrack_workflow.study.loading import load_study
from scipy.optimize import brentq

STUDY = load_study(Path(__file__).parents[2] / "config/examples/marine_pile.yaml")
CASE, QUESTION = STUDY.median_case(), STUDY.service_life


def made_up_times(inputs, fronts, cover, rng):
    """Days to initiation and to the limit width."""
    noise = rng.normal(size=(2, len(inputs)))
    factor = 0.75 - 0.4 * (inputs.threshold / inputs.surface_chloride) ** 0.7 - 4 / cover
    start = fronts.initiation_times(cover) * factor ** (1 / (1 - inputs.ageing_exponent))
    start = start * np.exp(0.02 * noise[0])
    delay = 20 * cover / inputs.current_density**0.9 * np.exp(0.2 * noise[1])
    return start.values, (start + delay).values


def true_cover():
    inputs = draw(STUDY.uncertain, Sampling(runs=2**16, seed=999))
    fronts, scores = (
        fib.ThresholdDepth.of(CASE, inputs),
        np.random.default_rng(0).normal(size=len(inputs)),
    )

    def excess(nominal):
        cover = QUESTION.cover.quantile(scores, nominal)
        days = made_up_times(inputs, fronts, cover, np.random.default_rng(1))[1]
        return (days <= QUESTION.design_life).mean() - QUESTION.target_probability

    return brentq(excess, 60, 140, xtol=0.01)


def estimate(seed):
    study = STUDY.model_copy(update={"sampling": Sampling(runs=STUDY.sampling.runs, seed=seed)})
    inputs, rng = draw(study.uncertain, study.sampling), np.random.default_rng(seed)
    start, end = made_up_times(
        inputs, fib.ThresholdDepth.of(CASE, inputs), inputs.cover.values, rng
    )
    stopped, never = end <= CASE.duration, np.full(len(end), np.nan)
    columns = {
        "initiation_time": np.where(start <= CASE.duration, start, np.nan),
        "cracking_time": np.where(stopped, end, np.nan),
        "delamination_time": never,
        "end_time": np.minimum(end, CASE.duration),
        "final_crack_width": 0.3 * stopped,
        "status": np.where(stopped, "stopped", "completed"),
    } | {name: inputs[name].values for name in inputs}
    runs = xr.Dataset({name: ("run", values) for name, values in columns.items()}, {"time": [0.0]})
    runs["crack_width"] = ("run", "time"), np.zeros((len(end), 1))
    return answer.assess(study, runs).least_cover["limit_width"]


if __name__ == "__main__":
    truth = true_cover()
    found = [estimate(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 20)]
    print(f"True least cover: {truth:.1f} mm")
    print(f"Held by {sum(c.low <= truth <= c.high for c in found)} of {len(found)} intervals")
    print(f"Largest error: {max(abs(c.value - truth) for c in found):.1f} mm")
    print(f"Median width of an interval: {np.median([c.high - c.low for c in found]):.1f} mm")
