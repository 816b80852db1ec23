"""How often the intervals of a service-life answer hold the truth, for a made-up model.

The inputs are those that `covercrack init` gives a deck. The delay to a crack scatters by 30 % from
run to run, for no reason that the inputs show. The truth is counted from 2¹⁷ sections.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from covercrack_workflow import init_study
from covercrack_workflow.service_life.answer import assess
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.uq.analysis import fit_limit_states
from covercrack_workflow.uq.limit_states import CRACKING, INITIATION, LIMIT_WIDTH
from covercrack_workflow.uq.methods import Problem
from covercrack_workflow.uq.population import Population
from covercrack_workflow.uq.staged.closed_form import ClosedForm
from made_up_runs import SHORTENING, MadeUp
from scipy.optimize import brentq
from scipy.special import ndtri
from study_time import DRAWINGS, OPTIONS

MODEL = MadeUp(growth=2e-5, scatter=0.3)
YEARS = (25, 50, 100)


def true_days(study, nominal):
    population = Population.of(study)
    ranks = np.vstack([population.ranks(2**16, seed) for seed in (998, 999)])
    cover = population.built.quantile(ndtri(ranks[:, population.names.index("cover")]), nominal)
    inputs = population.inputs(ranks) | {"cover": cover}
    sooner = inputs | {"apparent_diffusivity": inputs["apparent_diffusivity"] / SHORTENING}
    start = ClosedForm(study.median_case(), sooner).initiation_times()
    scatter = np.exp(MODEL.scatter * np.random.default_rng(0).normal(size=len(start)))
    rate = MODEL.growth * inputs["current_density"] * scatter
    return {INITIATION: start, CRACKING: start + 0.05 / rate, LIMIT_WIDTH: start + 0.3 / rate}


def main(seeds):
    with tempfile.TemporaryDirectory() as folder:
        path = init_study(
            Path(folder, "deck.yaml"), **dict(zip(OPTIONS, DRAWINGS["deck"], strict=True))
        )
        studies = [load_study(path, {"sampling": {"seed": seed}}) for seed in range(seeds)]
    study, answers = studies[0], []
    for each in studies:
        runs = MODEL.store(each)
        answers.append(assess(each, runs, fit_limit_states(runs, Problem.of(each))))
    life, truth = study.service_life.design_life, true_days(study, 60)
    print("| Event | Withheld | Probabilities held | Least covers held | Worst error, points |")
    for event, days in truth.items():
        exact = np.array([(days <= 365.25 * year).mean() for year in YEARS])
        least = brentq(
            lambda c, e=event: (true_days(study, c)[e] <= life).mean() - 0.1, 60, 110, xtol=0.02
        )
        given = [answer for answer in answers if event not in answer.withheld]
        bands = [answer.by_time[event][list(YEARS)] for answer in given]
        held = np.mean([(band.low <= exact) & (exact <= band.high) for band in bands])
        covers = [answer.least_cover[event] for answer in given]
        print(
            f"| {event} | {seeds - len(given)} | {100 * held:.0f} % "
            f"| {sum(c.low <= least <= c.high for c in covers)} of {len(covers)} "
            f"| {100 * max(np.abs(band.value - exact).max() for band in bands):.1f} |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    main(parser.parse_args().seeds)
