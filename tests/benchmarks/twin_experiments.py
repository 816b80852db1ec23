"""Twin experiments: does an update hold the later width of real runs that it has never seen?

    ./run python tests/benchmarks/twin_experiments.py results/NAME results/OTHER/samples.zarr

OTHER has the same case, and its inputs are those of the sections as built. Each trial takes one of
its runs that NAME lacks as the truth, reads the crack width twice with synthetic errors, and
updates NAME's forecast. The times are drawn without a look at the run. A trial is chosen by its
readings alone, which an update knows, so the choice does not bias the bands.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
from covercrack_workflow.report.findings import why_there_is_no_update
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.model import study_of
from covercrack_workflow.study.observations import MODEL_ERROR, Observation
from covercrack_workflow.updating.update import update
from covercrack_workflow.uq import runs as sample
from covercrack_workflow.uq.limit_states import states_of
from covercrack_workflow.uq.stored import from_dataset

SD = 0.02  # mm, of a reading
# In durations: the time between the readings, and from the second to the later width.
GAP, AHEAD = 0.05, 0.1
WIDTHS_READ = (0.05, 0.25)  # mm: a trial's second reading shows a crack that is under the limit


def trials(truths, duration, model_error, rng):
    """A run, the times of its readings and of the later width, its widths, and the readings."""
    for _ in range(100_000):
        run, second = rng.integers(truths.sizes["run"]), rng.uniform(2 * GAP, 1 - AHEAD)
        times = duration * np.array([second - GAP, second, second + AHEAD])
        widths = sample.series_at(truths.isel(run=[run]), "crack_width", times)[0][0]
        read = widths[:2] * (1 + model_error * rng.normal(size=2)) + SD * rng.normal(size=2)
        if WIDTHS_READ[0] <= read[1] <= WIDTHS_READ[1] and read[0] <= WIDTHS_READ[1]:
            yield run, times, widths[2], np.maximum(read, 0)


def measure(folder, truths, count, model_error):
    runs, stored = (open_store(folder / f"{name}.zarr") for name in ("samples", "surrogate"))
    study, surrogate = study_of(runs), from_dataset(stored)
    is_new = ~np.isin(truths["run_id"].values, runs["run_id"].values)
    case, truths = study.median_case(), truths.isel(run=is_new & ~sample.failed(truths))
    events = {name: state.days(truths) for name, state in states_of(study).items()}
    rows, stopped = [], Counter()
    chosen = trials(truths, case.duration, model_error, np.random.default_rng(0))
    for _, (run, times, later, read) in zip(range(count), chosen, strict=False):
        seen = [
            Observation(time=t, crack_width=w, sd=SD, place="synthetic")
            for t, w in zip(times, read, strict=False)
        ]
        inspection = Inspection(observations=seen, mean_sds={})
        # An update draws its curves at the times of the runs, and only one time is needed.
        result = update(study, runs.reindex(time=times[2:]), surrogate, inspection)
        if result.section is None:
            stopped["conflict" if result.conflict else result.obstacle.cause] += 1
            print(f"run {run}: {why_there_is_no_update(result)}")
            continue
        after = result.section.after
        (low, high), (least, most) = (
            outlook.bands["crack_width"].quantiles[[0, -1], 0] for outlook in (after, result.before)
        )
        cap, life = result.caps["crack_width"], after.remaining(result.event)
        left = max(np.nan_to_num(events[result.event][run], nan=np.inf) - times[1], 0)
        is_held, has_life = low <= min(later, cap) <= high, life.low <= left <= life.high
        ratio = (high - low) / (most - least) if most > least else np.inf
        rows.append((run, is_held, ratio, has_life, later >= cap, result.section.effective_size))
    print(f"{folder}: {len(rows)} updates of {count} trials; no update: {dict(stopped)}")
    if rows:
        run, held, ratio, has_life, capped, size = np.array(rows).T
        print(f"  distinct runs as the truth          {len(set(run))}")
        print(f"  90 % band holds the later width     {held.mean():.0%}")
        print(f"  later width past the runs' stop     {capped.mean():.0%}")
        print(f"  band after over before, median      {np.median(ratio):.2f}")
        level = f"{study.analysis.confidence:.0%}"
        print(f"  {level} interval holds the life left    {has_life.mean():.0%}")
        print(f"  least effective sample size         {size.min():.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("results", type=Path, help="the folder of a study that has been run")
    parser.add_argument("truths", type=Path, help="a samples.zarr with other runs")
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument(
        "--model-error",
        type=float,
        default=MODEL_ERROR,
        help="the relative error that is put into the readings; the update assumes its default",
    )
    options = parser.parse_args()
    measure(options.results, open_store(options.truths), options.trials, options.model_error)
