"""A study file: a case, the grids and the sample around it, and how to analyse them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from covercrack import Case, InputError, make_case
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.case_table import CaseTable, read_value
from covercrack_workflow.study.designs import MAX_RUNS, Sampling, run_count
from covercrack_workflow.study.distributions import Uncertain
from covercrack_workflow.study.service_life import ServiceLife

if TYPE_CHECKING:
    import xarray as xr

# No leading underscore or dot: results/ keeps those names for itself.
_NAME = re.compile(r"[^\W_]([\w .+-]{0,58}\w)?")


class Study(BaseModel):
    """Everything in a study file, with values in their documented units."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str = Field(description="The study writes to results/NAME. Default: the file's name.")
    case: dict[str, Any] = Field(default={}, description="Changes to the base case.")
    sweeps: list[CaseTable | dict[str, list[Any]]] = Field(
        default=[], description="Each entry is a full grid over its keys, or a table of cases."
    )
    uncertain: list[Uncertain] = Field(default=[], description="The inputs to sample.")
    sampling: Sampling = Field(default=Sampling(), description="How to sample them.")
    analysis: Analysis = Field(default=Analysis(), description="How to analyse the sample.")
    service_life: ServiceLife | None = Field(
        default=None, description="The service-life question to answer from the sample."
    )

    @property
    def has_samples(self) -> bool:
        return bool(self.uncertain)

    @property
    def has_sweeps(self) -> bool:
        """A study that varies nothing is a sweep of its one case."""
        return bool(self.sweeps) or not self.uncertain

    def median_case(self) -> Case:
        """The case at the medians of its uncertain inputs, without which it may be incomplete."""
        return make_case(self.case | {u.name: float(u.quantile(0.5)) for u in self.uncertain})

    @field_validator("name")
    @classmethod
    def _stays_in_results(cls, name: str) -> str:
        name = unicodedata.normalize("NFC", name)  # macOS writes é as e and an accent
        if not is_study_name(name):
            raise ValueError(
                f"{name!r} cannot name a folder inside results/; use up to 60 letters, digits, "
                "spaces and _ . + -, starting and ending with a letter or digit"
            )
        return name

    @field_validator("case")
    @classmethod
    def _read_case(cls, case: dict[str, Any]) -> dict[str, Any]:
        return {name: read_value(name, value) for name, value in case.items()}

    @field_validator("sweeps", mode="before")
    @classmethod
    def _read_sweeps(cls, sweeps: Any) -> list[Any]:
        read = []
        for number, sweep in enumerate(as_list(sweeps), start=1):
            try:
                read.append(_sweep(sweep))
            except InputError as error:
                raise InputError(f"entry {number}: {error}") from None
        return read

    @field_validator("uncertain", mode="before")
    @classmethod
    def _one_or_many(cls, uncertain: Any) -> Any:
        if isinstance(uncertain, Mapping) and "name" not in uncertain:
            raise ValueError(
                "expected a list, with entries such as "
                "`- {name: cover, distribution: uniform, low: 20, high: 40}`"
            )
        # A parameter's name is a key everywhere else, and keys match in any letter case.
        return [
            {**entry, "name": entry["name"].strip().lower()}
            if isinstance(entry, Mapping) and isinstance(entry.get("name"), str)
            else entry
            for entry in as_list(uncertain)
        ]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        names = [entry.name for entry in self.uncertain]
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(f"uncertain: '{repeated[0]}' is repeated; keep one entry")
        if not names and self.sampling != Sampling():
            raise ValueError("sampling: there is nothing to sample; add `uncertain` or remove it")
        runs = sum(map(_size, self.sweeps))
        runs += run_count(self.uncertain, self.sampling) if names else 0
        if runs > MAX_RUNS:
            raise ValueError(
                f"sweeps and sampling ask for {runs:,} runs, above the limit of {MAX_RUNS:,}; "
                "each sweep is a full grid, so give it fewer keys or split the study"
            )
        return self


def study_of(dataset: "xr.Dataset") -> Study:
    """The study that wrote a sweeps or samples store."""
    return Study.model_validate_json(dataset.attrs["study"])


def is_study_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and name.lower() != "readme.md"


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _sweep(sweep: Any) -> Any:
    if isinstance(sweep, CaseTable):
        return sweep
    if not isinstance(sweep, Mapping):
        raise InputError(f"expected a grid such as {{cover: [20, 30]}}, not {sweep!r}")
    if "table" in sweep:
        return CaseTable.model_validate(sweep)
    grid = {name: [read_value(name, v) for v in as_list(values)] for name, values in sweep.items()}
    for name, values in grid.items():
        if not values:
            raise InputError(f"{name}: the list is empty; give values or remove the key")
    return grid


def _size(sweep: CaseTable | dict[str, list[Any]]) -> int:
    if isinstance(sweep, CaseTable):
        return max(map(len, sweep.columns.values()), default=0)
    return math.prod(map(len, sweep.values()))
