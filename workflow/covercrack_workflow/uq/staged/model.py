"""The two stages together: fitting them to runs, and forecasting with them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import xarray as xr
from covercrack import Case
from numpy.typing import NDArray

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq.limit_states import INITIATION, LIMIT_STATES, States
from covercrack_workflow.uq.runs import inputs_of
from covercrack_workflow.uq.staged.damage import (
    Charge,
    DamageEvidence,
    damage_features,
    folds_of,
    place_of,
)
from covercrack_workflow.uq.staged.features import Terms
from covercrack_workflow.uq.staged.ingress import IngressEvidence, ingress_features
from covercrack_workflow.uq.staged.shrinkage import Posterior

BEST, ALL_FITS = slice(1), slice(None)
_LARGEST_LOG = 50.0
_CONTENT_ITERATIONS = 4


@dataclass(frozen=True)
class Stage:
    """Fitted links that share their terms. Fit 0 is the best; the others are posterior draws."""

    terms: Terms
    curves: tuple[str, ...]  # the curve of each link
    levels: Array
    coefficients: Array  # [link, term, fit]
    scatter: Array  # of each link, about its fit

    def links_of(self, curve: str) -> NDArray[np.int_]:
        return np.flatnonzero(np.array(self.curves) == curve)


@dataclass(frozen=True)
class StagedModel:
    """`ingress` is None under an impressed current, and `damage` if too few runs corroded."""

    case: Case
    uncertain: Sequence[Marginal]
    ingress: Stage | None
    damage: Stage | None

    def gives(self, output: str) -> bool:
        if output == INITIATION or not self.corrodes:
            return True
        if self.damage is None:
            return False
        # A series needs three levels, since its last rate comes from them.
        curve, level = place_of(output) if output in LIMIT_STATES else (output, 2)
        return len(self.damage.links_of(curve)) > level

    @property
    def links(self) -> int:
        return 1 + (len(self.damage.curves) if self.damage else 0)

    @property
    def fits(self) -> int:
        """The best one, and the draws of its error."""
        stage = self.ingress or self.damage
        return stage.coefficients.shape[-1] if stage else 2

    @property
    def corrodes(self) -> bool:
        return self.case.current_density > 0


class Forecast:
    """The model at some points. Every result is [point, fit].

    With `rng`, each point also gets its own draw of the scatter that the fits leave unexplained,
    as a real run would have it. Probabilities need that; predictions of one run do not. It may
    also be the normal scores of that scatter, as [link, point].

    `fits` is a slice of the fits for all points, or the number of one fit for each point.
    """

    def __init__(
        self,
        model: StagedModel,
        inputs: Mapping[str, Array],
        fits: slice | NDArray[np.int_] = BEST,
        rng: np.random.Generator | Array | None = None,
    ) -> None:
        self.model, self.closed = model, ClosedForm(model.case, inputs)
        self._fits, self._charges = fits, dict[str, Array]()
        shape = (model.links, self.closed.count)
        scores = rng.normal(size=shape) if isinstance(rng, np.random.Generator) else rng
        self._scores = (np.zeros(shape) if scores is None else scores)[..., None]

    def days_to_content(self, content: Array | float) -> Array:
        """When the highest content on the bar reaches this many % of binder."""
        closed, stage = self.closed, self.model.ingress
        assert stage is not None
        similarity = closed.similarity(content)
        terms = stage.terms.at(ingress_features(self.model.uncertain, closed, similarity))
        best = terms @ stage.coefficients[0, :, 0]
        needed = closed.log_matured_time_to(similarity) + best
        departure = self._fitted(terms, stage.coefficients[0]) - best[:, None]
        departure += stage.scatter[0] * self._scores[0]
        if closed.is_plain:  # A power law holds so nearly that one look into the table is enough.
            log_days, slope = closed.log_days(needed)
            log_days = log_days[:, None] + slope[:, None] * departure
        else:
            log_days, _ = closed.log_days(needed[:, None] + departure)
        return np.exp(np.minimum(log_days, _LARGEST_LOG))

    def bar_content(self, days: float) -> Array:
        """The inverse of `days_to_content`: the content that ingress alone has brought by then."""
        closed, stage = self.closed, self.model.ingress
        assert stage is not None
        plain = np.exp((closed.log_matured_time_to(np.ones(1)) - closed.log_matured_time(days)) / 2)
        similarity = plain
        for _ in range(_CONTENT_ITERATIONS):
            terms = stage.terms.at(ingress_features(self.model.uncertain, closed, similarity))
            similarity = plain * np.exp(terms @ stage.coefficients[0, :, 0] / 2)
        delay = self._fitted(terms, stage.coefficients[0]) + stage.scatter[0] * self._scores[0]
        return closed.content(plain * np.exp(delay.T / 2)).T

    @cached_property
    def initiation(self) -> Array:
        if self.model.ingress is None:
            damage, fits = self.model.damage, self._fits
            count = damage.coefficients[0, 0, fits].size if damage else 1
            return np.zeros((self.closed.count, count if isinstance(fits, slice) else 1))
        return self.days_to_content(self.closed.threshold)

    def event(self, name: str) -> Array:
        """Days to a limit state."""
        if name == INITIATION:
            return self.initiation
        if not self.model.corrodes:
            return np.full_like(self.initiation, np.inf)
        curve, level = place_of(name)
        return self._charge.days(self.charges_of(curve)[level])

    def series(self, name: str, days: float) -> Array:
        """A series at one time. It is linear in the charge between levels, and beyond the last."""
        if not self.model.corrodes:
            return np.zeros_like(self.initiation)
        assert self.model.damage is not None
        levels = self.model.damage.levels[self.model.damage.links_of(name)]
        charge, needed = self._charge.at(days), self.charges_of(name)
        values = np.zeros(needed.shape[1:])
        rows = np.flatnonzero(charge.any(axis=1))
        charge, needed = charge[rows], needed[:, rows]
        found = levels[0] * np.minimum(charge / needed[0], 1) ** 2
        for rise, start, end in zip(np.diff(levels), needed, needed[1:], strict=False):
            found += rise * np.clip((charge - start) / np.maximum(end - start, 1e-9), 0, 1)
        values[rows] = found + _last_rate(levels, needed) * np.maximum(charge - needed[-1], 0)
        return values

    def days_to_level(self, name: str, level: float, share: Array | float = 1.0) -> Array:
        """The inverse of `series`: when a `share` of the charge for this level has flowed."""
        assert self.model.damage is not None
        levels = self.model.damage.levels[self.model.damage.links_of(name)]
        needed = self.charges_of(name)
        passed = np.clip((level - levels[:-1]) / np.diff(levels), 0, 1)
        charge = needed[0] * min(level / levels[0], 1) ** 0.5
        charge += np.tensordot(passed, np.diff(needed, axis=0), 1)
        charge += max(level - levels[-1], 0) / _last_rate(levels, needed)
        return self._charge.days(share * charge)

    def days_to_levels(self, name: str) -> Array:
        """When a series reaches each of its own levels, as [level, point, fit]."""
        if not self.model.corrodes:
            return np.full_like(self.initiation, np.inf)[None]
        return np.array([self._charge.days(charge) for charge in self.charges_of(name)])

    def _fitted(self, terms: Array, coefficients: Array) -> Array:
        """[..., point, fit], from terms [point, term] and coefficients [..., term, fit]."""
        if isinstance(self._fits, slice):
            return terms @ coefficients[..., self._fits]
        order = np.argsort(self._fits, kind="stable")
        fits, starts = np.unique(self._fits[order], return_index=True)
        by_fit = np.ascontiguousarray(coefficients.T)
        values = np.empty((len(terms), *coefficients.shape[:-2]))
        for fit, rows in zip(fits, np.split(order, starts[1:]), strict=True):
            values[rows] = terms[rows] @ by_fit[fit]
        return np.ascontiguousarray(values.T)[..., None]

    @cached_property
    def _charge(self) -> Charge:
        return Charge(self.closed, self.initiation)

    @cached_property
    def _damage_terms(self) -> Array:
        assert self.model.damage is not None
        return self.model.damage.terms.at(damage_features(self.model.uncertain, self.closed))

    def charges_of(self, curve: str) -> Array:
        """The charge at each level of a curve, as [level, point, fit]."""
        if curve not in self._charges:
            stage = self.model.damage
            assert stage is not None
            links = stage.links_of(curve)
            steps = self._fitted(self._damage_terms, stage.coefficients[links])
            steps += stage.scatter[links, None, None] * self._scores[1 + links]
            for before, step in pairwise(steps):  # in place, since these are the largest arrays
                np.maximum(step, 0, out=step)
                step += before
            self._charges[curve] = np.exp(np.minimum(steps, _LARGEST_LOG, out=steps), out=steps)
        return self._charges[curve]


def _last_rate(levels: Array, needed: Array) -> Array:
    """The rise with the charge. A crack that jumps through the last levels does not go on so."""
    return (levels[-1] - levels[-3]) / np.maximum(needed[-1] - needed[-3], 0.1 * needed[-1])


@dataclass(frozen=True)
class Fold:
    """Some whole runs, the stages that were fitted without them, and their forecast."""

    rows: NDArray[np.int_]
    model: StagedModel
    forecast: Forecast


@dataclass(frozen=True)
class Evidence:
    """What a sample's runs show of both stages."""

    case: Case
    uncertain: Sequence[Marginal]
    inputs: dict[str, Array]
    ingress: IngressEvidence | None
    damage: DamageEvidence | None

    @classmethod
    def of(
        cls, case: Case, uncertain: Sequence[Marginal], runs: xr.Dataset, states: States
    ) -> Self | None:
        """None if the runs do not show the first stage."""
        inputs = inputs_of(runs, uncertain)
        closed, ingress = ClosedForm(case, inputs), None
        if case.corrosion != "impressed":
            ingress = IngressEvidence.of(uncertain, closed, runs)
            if ingress is None:
                return None
        damage = DamageEvidence.of(uncertain, closed, runs, states)
        return cls(case, uncertain, inputs, ingress, damage)

    def fit(self, seen: NDArray[np.bool_], replicates: int, seed: int) -> StagedModel:
        rng = np.random.default_rng(seed)

        def stage(terms: Terms, links: list[tuple[str, float, Posterior]]) -> Stage:
            curves, levels, posteriors = zip(*links, strict=True)
            coefficients = np.array([found.fits(replicates, rng) for found in posteriors])
            scatter = np.array([found.scatter for found in posteriors])
            return Stage(terms, curves, np.array(levels), coefficients, scatter)

        ingress = damage = None
        if self.ingress is not None:
            ingress = stage(self.ingress.terms, [(INITIATION, 0.0, self.ingress.fit(seen))])
        if (shown := self.damage) is not None:
            links = [(link.curve, link.level, shown.fit(link, seen)) for link in shown.links]
            damage = stage(shown.terms, links)
        return StagedModel(self.case, self.uncertain, ingress, damage)

    def held_out(self, replicates: int = 0) -> list[Fold]:
        count = len(next(iter(self.inputs.values())))
        folds = folds_of(count)
        groups = []
        for fold in np.unique(folds):
            rows = np.flatnonzero(folds == fold)
            inputs = {name: values[rows] for name, values in self.inputs.items()}
            model = self.fit(folds != fold, replicates, 0)
            groups.append(Fold(rows, model, Forecast(model, inputs)))
        return groups
