"""The sections that a study's answers describe: its uncertain inputs, with the cover as built."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy.special import ndtri

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.correlations import Correlation
from covercrack_workflow.study.designs import Sampling, draw_ranks
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.service_life import BuiltCover

Inputs = dict[str, Array]


@dataclass(frozen=True)
class Population:
    """With a `built` cover, the uncertain entry for cover is only the range that was simulated."""

    uncertain: Sequence[Marginal]
    correlations: Sequence[Correlation] = field(default=())
    built: BuiltCover | None = None
    shared_with: tuple[str, ...] = ()

    @classmethod
    def of(cls, study: Study) -> Self:
        built = study.service_life.cover if study.service_life else None
        return cls(study.uncertain, study.correlations, built, study.sampling.shared_with)

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.uncertain]

    def ranks(self, count: int, seed: int) -> Array:
        """Sobol points of the unit cube, correlated like the inputs. They are not the runs'."""
        sampling = Sampling(runs=count, seed=seed + 1, shared_with=self.shared_with)
        return draw_ranks(self.names, sampling, self.correlations)

    def inputs(self, ranks: Array) -> Inputs:
        """The inputs at these ranks. A built cover beyond the simulated range is put at its end."""
        inputs = {}
        for entry, column in zip(self.uncertain, ranks.T, strict=True):
            if entry.name == "cover" and self.built is not None:
                cover = self.built.quantile(ndtri(column), self.built.mean)
                inputs[entry.name] = np.clip(cover, *entry.support())
            else:
                inputs[entry.name] = entry.quantile(column)
        return inputs

    def weights(self, inputs: Inputs) -> Array:
        """How much each run counts as a section as built. The weights add up to one.

        Each run gets the probability of the built covers that are nearer to its cover than to
        any other run's.
        """
        count = len(next(iter(inputs.values())))
        if self.built is None:
            return np.full(count, 1 / count)
        covers, place, twins = np.unique(inputs["cover"], return_inverse=True, return_counts=True)
        below = self.built.probability_below((covers[1:] + covers[:-1]) / 2)
        return (np.diff(below, prepend=0, append=1) / twins)[place]
