"""The nominal covers that a study's runs can compare, and their covers as built."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.study.population import Population
from covercrack_workflow.study.service_life import THICK_TAIL, THIN_TAIL

_MOST_NOMINAL_COVERS = 20


@dataclass(frozen=True)
class CoverDesigns:
    """`ranks` are those of the sections' covers, and `simulated` are the covers of the runs."""

    population: Population
    ranks: Array
    simulated: Array

    def as_built(self, nominal: float) -> Array:
        """Cover is never extrapolated, so one beyond the simulated range is put at its end."""
        return np.clip(self._unclipped(nominal), *self._range())

    def nominal_covers(self, target_probability: float) -> Array:
        """Whole millimetres at which few built covers lie outside the simulated range."""
        thinnest, thickest = self._range()
        supported = []
        for nominal in range(math.ceil(thinnest), math.floor(thickest) + 1):
            too_thin, too_thick = self.outside(nominal)
            if too_thin <= THIN_TAIL * target_probability and too_thick <= THICK_TAIL:
                supported.append(float(nominal))
        if len(supported) < 2:
            return np.empty(0)
        step = math.ceil(len(supported) / _MOST_NOMINAL_COVERS)
        own = round(self.population.built.mean) if self.population.built else supported[0]
        evenly = [nominal for nominal in supported if (nominal - own) % step == 0]
        return np.unique([supported[0], *evenly, supported[-1]])

    def outside(self, nominal: float) -> tuple[float, float]:
        """The shares of the built covers that are thinner, and thicker, than those simulated."""
        covers, (thinnest, thickest) = self._unclipped(nominal), self._range()
        return float((covers < thinnest).mean()), float((covers > thickest).mean())

    def _unclipped(self, nominal: float) -> Array:
        if self.population.built is not None:
            return self.population.built.quantile(ndtri(self.ranks), nominal)
        sampled = self._entry.quantile(self.ranks)
        return sampled + nominal - sampled.mean()

    def _range(self) -> tuple[float, float]:
        low, high = self._entry.low, self._entry.high
        return low or float(self.simulated.min()), high or float(self.simulated.max())

    @property
    def _entry(self) -> Marginal:
        return self.population.uncertain[self.population.names.index("cover")]
