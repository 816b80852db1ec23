"""What an update needs from a study file. The stores do not hold it, so it refits nothing."""

from typing import Self

from covercrack import InputError
from pydantic import BaseModel, ConfigDict

from covercrack_workflow.study.model import Study
from covercrack_workflow.study.observations import Observation, check_observations
from covercrack_workflow.study.shared_means import Sharing


class Inspection(BaseModel):
    """The observations, and the `mean_sd` of each uncertain input that has one."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    observations: list[Observation]
    mean_sds: dict[str, float]

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls(
            observations=study.observations,
            mean_sds={entry.name: entry.mean_sd for entry in study.uncertain if entry.mean_sd},
        )

    @property
    def counts(self) -> list[Observation]:
        """What tells about the whole structure."""
        return [seen for seen in self.observations if seen.kind == "count"]

    @property
    def singles(self) -> list[Observation]:
        """What tells about one section."""
        return [seen for seen in self.observations if seen.kind != "count"]

    @property
    def last_day(self) -> float:
        return max(seen.days for seen in self.observations)

    def sharing(self, study: Study) -> Sharing:
        built = study.service_life.cover if study.service_life else None
        return Sharing.of(study.uncertain, self.mean_sds, study.correlations, built)

    def check(self, study: Study) -> None:
        """Raise InputError if the study cannot be updated from this, whatever its runs show."""
        if not self.observations:
            return
        if self.mean_sds:
            self.sharing(study)
        if not study.uncertain:
            raise InputError("observations: nothing is uncertain for them to move; add `uncertain`")
        if study.sampling.design in ("saltelli", "morris") and not study.service_life:
            raise InputError(
                f"observations: an update needs a surrogate, and a {study.sampling.design} design "
                "fits none; use `design: sobol`"
            )
        inputs = [entry.name for entry in study.uncertain]
        check_observations(self.observations, study.median_case(), inputs, bool(self.mean_sds))
