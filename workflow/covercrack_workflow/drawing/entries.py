"""The settings and the `uncertain` entries that a law makes of a drawing."""

import math
from dataclasses import dataclass, field
from typing import Any

from covercrack.contents import BINDER

from covercrack_workflow.study import priors

Entry = dict[str, Any]  # as in a study file; `unit` is that of a content which is not by binder
_BOUND = 3.0  # standard deviations of the logarithm


@dataclass
class Inputs:
    """`case` has each value with its comment. The notes are for the reader of the terminal."""

    case: dict[str, tuple[Any, str]] = field(default_factory=dict)
    uncertain: dict[str, Entry] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add(self, *entries: Entry) -> None:
        self.uncertain |= {entry["name"]: entry for entry in entries}


def entry(name: str, distribution: str, source: str, **numbers: float) -> Entry:
    return {"name": name, "distribution": distribution, **numbers, "source": source}


def tabled(name: str, distribution: str, prior: priors.Sourced, **changes: Any) -> Entry:
    """An entry with the numbers and the source that a table gives."""
    return entry(name, distribution, **prior.model_dump(exclude={"author"}) | changes)


def lognormal(name: str, mean: float, cov: float, source: str, unit: str = BINDER) -> Entry:
    """Its bounds cut off a thousandth at each end."""
    log_sd = math.sqrt(math.log1p(cov**2))
    low, high = (mean * math.exp(end * log_sd - log_sd**2 / 2) for end in (-_BOUND, _BOUND))
    found = entry(name, "lognormal", source, mean=mean, cov=cov, low=low, high=high)
    return found if unit == BINDER else found | {"unit": unit}


def partly_shared(found: Entry) -> Entry:
    """The entry with the `mean_sd` that is assumed where no source gives one."""
    sd = found.get("sd") or found["cov"] * found["mean"]
    return found | {"mean_sd": sd * math.sqrt(priors.COMMON.shared_variance.value)}
