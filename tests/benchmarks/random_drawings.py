"""Whether seeded random drawings get a whole and precise answer.

    ./run python tests/benchmarks/random_drawings.py FOLDER [COUNT] [--first-seed N] [--held]

Each is a study that `init` writes, from the ranges of random_structures.py. A line gives its runs,
what is withheld, and how far its widest interval at the design life reaches from its probability.
"""

import argparse
import time
from contextlib import chdir, redirect_stdout
from pathlib import Path

from covercrack import InputError
from covercrack_workflow import init_study
from covercrack_workflow.service_life.answer import assess
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.analysis import fit_limit_states
from covercrack_workflow.uq.methods import Problem
from random_structures import random_structure
from surrogate_accuracy import covercrack, hold_rigidly


def answer_line(seed, held):
    words, path = random_structure(seed)[0], Path(f"drawing{seed}.yaml")
    if not path.exists():
        with redirect_stdout(None):
            init_study(path, life=(50, 100)[seed % 2], **words)
        if held:
            hold_rigidly(path)
    started = time.monotonic()
    covercrack("run", path, "stores")
    seconds, runs = time.monotonic() - started, open_store(f"results/{path.stem}/samples.zarr")
    answer = assess(study_of(runs), runs, fit_limit_states(runs, Problem.of(study_of(runs))))
    chances = [answer.at_design_life(name) for name in answer.states]
    reach = max(max(c.high - c.value, c.value - c.low) if c.value >= 0 else c.high for c in chances)
    withheld = [name for name in answer.states if name not in answer.least_cover]
    return (
        f"{seed:3} {' '.join(map(str, words.values()))}: {runs.sizes['run']} runs in "
        f"{seconds:.0f} s; {', '.join(f'{100 * c.value:.1f}' for c in chances)} %; "
        f"reach {100 * reach:.1f}; withheld: {', '.join(withheld) or 'nothing'}; "
        f"disagreements: {len(answer.disagreements())}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("count", type=int, nargs="?", default=40)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--held", action="store_true", help="hold slabs and walls rigidly")
    given = parser.parse_args()
    given.folder.mkdir(exist_ok=True)
    with chdir(given.folder):
        for seed in range(given.first_seed, given.first_seed + given.count):
            try:
                print(answer_line(seed, given.held), flush=True)
            except InputError as error:
                print(f"{seed:3} has no answer: {error}", flush=True)
