"""How often the intervals of a service-life answer hold the truth, for a made-up model.

    ./run python tests/benchmarks/service_life_coverage.py [--seeds 20]

The inputs are those that `covercrack init` gives a slab with slow corrosion, and the rounds are
those of `runs: auto`. The delay to a crack scatters by 30 % from run to run, for no reason that
the inputs show. The truth is counted from 2¹⁷ sections.
The last lines are for a probability of about 0.1 %.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from covercrack_workflow import init_study
from covercrack_workflow.study.loading import load_study
from made_up_runs import MadeUp
from study_time import DRAWINGS, OPTIONS

MODEL = MadeUp(growth=5e-5, scatter=0.3)
SHARES_OF_LIFE = [25, 50, 100]  # %
SMALL = {"service_life": {"target_probability": 0.001}}


def studies(drawing, seeds, changes, **words):
    with tempfile.TemporaryDirectory() as folder:
        words = dict(zip(OPTIONS, DRAWINGS[drawing], strict=True)) | words
        path = init_study(Path(folder, "study.yaml"), **words)
        return [load_study(path, changes | {"sampling": {"seed": seed}}) for seed in range(seeds)]


def coverage(seeds):
    each = studies("slow", seeds, {})
    answers, sizes = zip(*map(MODEL.answer, each), strict=True)
    print(f"{min(sizes)} to {max(sizes)} runs; {sum(bool(a.disagreements()) for a in answers)} "
          "answers with a disagreement")  # fmt: skip
    print("| Event | Truth | Withheld | Intervals that hold it | Counted ones | Worst error |")
    for event, days in MODEL.true_days(each[0]).items():
        exact = (days[:, None] <= answers[0].times[SHARES_OF_LIFE]).mean(axis=0)
        given = [a.by_time[event][SHARES_OF_LIFE] for a in answers if event not in a.withheld]
        counted = [answer.counted[event][SHARES_OF_LIFE] for answer in answers]
        held = [
            np.mean([(band.low <= exact) & (exact <= band.high) for band in bands])
            for bands in (given, counted)
        ]
        print(
            f"| {event} | {100 * exact[-1]:.1f} % | {seeds - len(given)} | {100 * held[0]:.0f} % "
            f"| {100 * held[1]:.0f} % "
            f"| {100 * max(abs(b.value - exact).max() for b in given):.1f} |"
        )


def small_probability(seeds):
    each = studies("good", seeds, SMALL, exposure="splash", cover=125, target="0.1 %")
    life, truth = each[0].service_life.design_life, MODEL.true_days(each[0], points=2**20)
    answers, sizes = zip(*map(MODEL.answer, each), strict=True)
    for event, days in truth.items():
        exact = (days <= life).mean()
        errors = [answer.at_design_life(event).value / exact - 1 for answer in answers]
        print(
            f"{event}: {100 * exact:.3f} %, missed by at most {100 * np.abs(errors).max():.0f} % "
            f"of that, with {min(sizes)} to {max(sizes)} runs"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    coverage(parser.parse_args().seeds)
    small_probability(max(parser.parse_args().seeds // 4, 1))
