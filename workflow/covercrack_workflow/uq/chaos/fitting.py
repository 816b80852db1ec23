"""Choose, fit, cross-validate and bootstrap a polynomial chaos of censored observations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq.chaos.basis import Inputs, basis_for, candidate_exponents, products
from covercrack_workflow.uq.chaos.observations import EXACT, Observations, Scale
from covercrack_workflow.uq.chaos.polynomial import Polynomial
from covercrack_workflow.uq.chaos.regression import CensoredRidge

REPLICATES = 100
_DEGREES = (1, 2, 3, 4, 5, 6, 8, 10, 12)
_RIDGES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)
_MOST_TERMS = 300
_TERMS_PER_RUN = 0.7
_FOLDS = 16
# A freer candidate must cut the error by both of these. Smaller gains are the luck of the sample,
# and are paid for in the tails, where there are no runs.
_RELATIVE_GAIN = 0.05
_ABSOLUTE_GAIN = 1e-4
# Odd or even degrees may add nothing, so the search outlasts a few that do not help.
_PATIENCE = 3
_CONSTANT_PENALTY = 1e-9


@dataclass(frozen=True)
class _Candidate:
    scale: Scale
    exponents: NDArray[np.int_]
    penalty: Array
    coefficients: Array
    error: float  # leave-one-out, as a part of the variance

    def beats(self, simpler: "_Candidate") -> bool:
        return self.error < (1 - _RELATIVE_GAIN) * simpler.error - _ABSOLUTE_GAIN


def least_exact_runs(inputs: int) -> int:
    return 2 * inputs + 8


def fit(
    uncertain: Sequence[Marginal], inputs: Inputs, observed: Observations, *, seed: int = 1
) -> Polynomial | None:
    """The surrogate whose scale, degree and ridge penalty predict left-out runs best.

    None if too few runs give an exact value, neither zero nor censored, for it to be checked.
    """
    if (observed.side == EXACT).sum() < least_exact_runs(len(uncertain)) or not observed.varies:
        return None
    basis = basis_for(uncertain)
    table = basis.tabulate(inputs)
    best = _choose(table, observed)

    problem = CensoredRidge(products(table, best.exponents), observed.side)
    target = best.scale.to_latent(observed.values)
    rng = np.random.default_rng(seed)
    held_out = _cross_validate(problem, target, best, rng)
    predicted = best.scale.to_output(held_out)
    residual = problem.residual(target, held_out)
    return Polynomial(
        basis=basis,
        exponents=best.exponents,
        scale=best.scale,
        coefficients=best.coefficients,
        q2=observed.q2(predicted),
        held_out=predicted,
        replicates=_bootstrap(problem, target, residual, best, rng),
    )


def _choose(table: Array, observed: Observations) -> _Candidate:
    """Search with all inputs equal, then again favouring those that turned out to matter."""
    equal = np.full(len(table), 0.5)
    pilots = [_search(table, observed, scale, equal) for scale in observed.scales()]
    pilot = min(pilots, key=lambda candidate: candidate.error)
    shares = pilot.coefficients**2 @ (pilot.exponents > 0)
    if pilot.error < _ABSOLUTE_GAIN or shares.max() == 0:
        return pilot
    relevance = np.maximum(np.sqrt(shares / shares.max()), 0.01)
    focused = _search(table, observed, pilot.scale, relevance)
    return focused if focused.beats(pilot) else pilot


def _search(table: Array, observed: Observations, scale: Scale, relevance: Array) -> _Candidate:
    pool = candidate_exponents(len(table))
    degrees = pool.sum(axis=1)
    # The expected square of each coefficient: less for high degrees and for minor inputs.
    expected = np.prod(np.where(pool > 0, relevance, 1.0), axis=1) / np.maximum(degrees, 1) ** 3.0
    ranked = np.argsort(-expected, kind="stable")
    # A bound that is respected determines no coefficient, so only exact values count.
    most_terms = min(_MOST_TERMS, int(_TERMS_PER_RUN * (observed.side == EXACT).sum()))
    target = scale.to_latent(observed.values)

    accepted: list[_Candidate] = []
    misses, latest = 0, np.zeros(len(pool))
    for degree in _DEGREES:
        kept = ranked[degrees[ranked] <= degree][:most_terms]
        problem = CensoredRidge(products(table, pool[kept]), observed.side)
        trials: list[_Candidate] = []
        # A plane cannot swing in the tails, so a heavy penalty would only flatten it.
        for ridge in _RIDGES[2:] if degree == 1 else _RIDGES:
            penalty = np.where(degrees[kept] > 0, ridge / expected[kept], _CONSTANT_PENALTY)
            start = trials[-1].coefficients if trials else latest[kept]
            coefficients = problem.solve(target, penalty, start)
            left_out = scale.to_output(problem.leave_one_out(target, penalty, coefficients))
            error = 1 - observed.q2(left_out)
            trial = _Candidate(scale, pool[kept], penalty, coefficients, error)
            if trials and not trial.beats(trials[-1]):
                break
            trials.append(trial)
        latest[kept] = trials[0].coefficients
        if not accepted or trials[-1].beats(accepted[-1]):
            accepted.append(trials[-1])
            misses = 0
        else:
            misses += 1
        if misses == _PATIENCE or accepted[-1].error < _ABSOLUTE_GAIN:
            break
    return accepted[-1]


def _cross_validate(
    problem: CensoredRidge, target: Array, best: _Candidate, rng: np.random.Generator
) -> Array:
    """Each run's latent value, from a true refit without its fold."""
    folds = rng.permutation(len(target)) % _FOLDS
    held_out = np.empty_like(target)
    for fold in np.unique(folds):
        seen = folds != fold
        training = CensoredRidge(problem.terms[seen], problem.side[seen])
        coefficients = training.solve(target[seen], best.penalty, best.coefficients)
        held_out[~seen] = problem.terms[~seen] @ coefficients
    return held_out


def _bootstrap(
    problem: CensoredRidge,
    target: Array,
    residual: Array,
    best: _Candidate,
    rng: np.random.Generator,
) -> Array:
    """A wild bootstrap: refit with each run's held-out residual added at a random sign.

    The point that the ridge pulls towards is drawn too, or terms that the runs cannot determine
    would look certain.
    """
    noise = np.sqrt(np.mean(residual[problem.side == EXACT] ** 2))
    replicates = np.empty((len(best.coefficients), REPLICATES))
    for index in range(REPLICATES):
        perturbed = target + residual * rng.choice([-1.0, 1.0], len(target))
        prior = rng.normal(size=len(best.penalty)) * noise / np.sqrt(best.penalty)
        replicates[:, index] = problem.solve(perturbed, best.penalty, best.coefficients, prior)
    return replicates
