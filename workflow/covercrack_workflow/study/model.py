"""A study file: a case, the grids and the sample around it, and how to analyse them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from covercrack import Case, InputError, make_case
from covercrack.contents import CONCRETE
from covercrack.derived import least_cover, with_changes
from covercrack.parameters import AUTO
from covercrack.values import read_value
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from covercrack_workflow.shown_units import System
from covercrack_workflow.study.alternatives import AS_GIVEN, MOST_ALTERNATIVES, Alternative
from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.case_table import CaseTable
from covercrack_workflow.study.correlations import Correlation, copula_matrix
from covercrack_workflow.study.costs import Costs
from covercrack_workflow.study.designs import MAX_RUNS, Sampling, draw, run_count
from covercrack_workflow.study.distributions import Uncertain
from covercrack_workflow.study.inspection_table import Written
from covercrack_workflow.study.length_scale import shared_length_scale
from covercrack_workflow.study.observations import Observation, read_observation
from covercrack_workflow.study.service_life import ServiceLife

if TYPE_CHECKING:
    import xarray as xr

ALL_TABLES = ("sensitivity", "interactions", "probabilities", "bands")
NEED_A_QUESTION = (
    "alternatives: they compare service lives, so they need a `service_life` block and a sobol, "
    "lhs or targeted design, or else `costs` in a study of one case"
)
# No leading underscore or dot: results/ keeps those names for itself.
_NAME = re.compile(r"[^\W_]([\w .+-]{0,58}\w)?")
_INCHES = re.compile(r"\d *(?:in|inch|inches)\b")
_FOR_ANY_SECTION = 512  # draws, which reach far into every tail
_THINNEST = 0.001  # the quantile of an uncertain cover that counts as its thinnest


class Study(BaseModel):
    """Everything in a study file, with values in their documented units."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str = Field(description="The study writes to results/NAME. Default: the file's name.")
    case: dict[str, Any] = Field(default={}, description="Changes to the base case.")
    sweeps: list[CaseTable | dict[str, list[Any]]] = Field(
        default=[], description="Each entry is a full grid over its keys, or a table of cases."
    )
    sweeps_at: Literal["case", "medians"] = Field(
        default="case",
        description="What the sweeps use for the uncertain inputs that they do not vary: the "
        "values of `case` and the defaults, or the medians of `uncertain`.",
    )
    uncertain: list[Uncertain] = Field(default=[], description="The inputs to sample.")
    correlations: list[Correlation] = Field(
        default=[], description="Rank correlations between uncertain inputs. Other pairs have none."
    )
    sampling: Sampling = Field(default=Sampling(), description="How to sample them.")
    analysis: Analysis = Field(default=Analysis(), description="How to analyse the sample.")
    service_life: ServiceLife | None = Field(
        default=None, description="The service-life question to answer from the sample."
    )

    alternatives: list[Alternative] = Field(
        default=[],
        max_length=MOST_ALTERNATIVES,
        description="Named variants, whose service lives are compared with the study's.",
    )
    costs: Costs | None = Field(
        default=None,
        exclude=True,  # The stores do not hold them, so a change solves nothing.
        description="Prices, from which each alternative gets its expected cost.",
    )
    drawing: dict[str, Any] = Field(
        default={},
        exclude=True,
        description="The options that `covercrack init` was given. Only an alternative's `drawing` "
        "uses them.",
    )
    observations: list[Observation] = Field(
        default=[],
        exclude=True,  # The stores do not hold them, so a change solves and refits nothing.
        description="What an inspection found. The forecast is updated from it.",
    )
    units: System = Field(
        default="si",
        exclude_if=lambda system: system == "si",  # so that other studies keep their stores
        description="Units of the report and its figures. Unset: `us` if the cover is written in "
        "inches. Bare numbers, tables and stores keep their units.",
    )
    _loading_warnings: list[str] = PrivateAttr(default=[])

    @property
    def loading_warnings(self) -> list[str]:
        """Those that only loading can find, such as a column of a sheet that is not used."""
        return self._loading_warnings

    @property
    def has_samples(self) -> bool:
        return bool(self.uncertain)

    @property
    def has_sweeps(self) -> bool:
        """A study that varies nothing is a sweep of its one case."""
        return bool(self.sweeps) or not self.uncertain

    def tables(self) -> list[str]:
        """The stems of the CSV files that the analysis of the sample writes."""
        design = self.sampling.design
        if design == "morris":
            return ["sensitivity"]
        has_pairs = not self.correlations and (design != "saltelli" or self.sampling.second_order)
        return [name for name in ALL_TABLES if has_pairs or name != "interactions"]

    def alternative_folders(self) -> dict[str, str]:
        """For each alternative, the folder under results/ that holds its sample."""
        return {a.name: f"{self.name}/alternatives/{a.name}" for a in self.alternatives}

    def make_case(self, changes: Mapping[str, Any]) -> Case:
        """The study's case with these changes, as `Case.replace` makes them."""
        return make_case(with_changes(self.case, changes))

    def medians(self) -> dict[str, float]:
        # Rounded like a draw, so that every machine finds the same runs.
        return {entry.name: float(f"{entry.quantile(0.5):.10g}") for entry in self.uncertain}

    def median_case(self) -> Case:
        """The case at the medians of its uncertain inputs, without which it may be incomplete."""
        return self.make_case(self.medians())

    def with_runs(self, runs: int) -> Self:
        """The same study in another round of `runs: auto`."""
        return self.model_copy(update={"sampling": self.sampling.model_copy(update={"runs": runs})})

    def sweep_base(self) -> dict[str, Any]:
        """The values that each row of a sweep changes."""
        return with_changes(self.case, self.medians() if self.sweeps_at == "medians" else {})

    @model_validator(mode="before")
    @classmethod
    def _units_of_the_cover(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        system = given.get("units", "us" if _has_cover_in_inches(given) else "si")
        return {**given, "units": system.lower() if isinstance(system, str) else system}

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

    @field_validator("observations", mode="before")
    @classmethod
    def _read_observations(cls, observations: Any, info: ValidationInfo) -> list[Observation]:
        written = [
            entry if isinstance(entry, Written) else Written(entry, f"entry {number}")
            for number, entry in enumerate(as_list(observations), start=1)
        ]
        return [read_observation(w.entry, info.data.get("case", {}), w.place) for w in written]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        names = [entry.name for entry in self.uncertain]
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(f"uncertain: '{repeated[0]}' is repeated; keep one entry")
        if not names and self.sampling.shared_with:
            raise ValueError("it fixes every uncertain input; keep at least one")
        if not names and self.sampling != Sampling():
            raise ValueError("sampling: there is nothing to sample; add `uncertain` or remove it")
        if self.service_life and self.sampling.design == "morris":
            raise ValueError(
                "service_life: a morris design is not a random sample, so it gives no "
                "probabilities; use `design: sobol`"
            )
        if self.sweeps_at == "medians" and not (names and self.sweeps):
            raise ValueError(
                "sweeps_at: it needs both `sweeps` and `uncertain`; add them, or remove it"
            )
        self._check_targeting()
        self._check_conversions()
        self._check_correlations()
        self._check_alternatives()
        runs = sum(map(_size, self.sweeps))
        runs += run_count(self.uncertain, self.sampling) if names else 0
        if runs > MAX_RUNS:
            raise ValueError(
                f"sweeps and sampling ask for {runs:,} runs, above the limit of {MAX_RUNS:,}; "
                "each sweep is a full grid, so give it fewer keys or split the study"
            )
        self._fix_length_scale()
        return self

    def _check_targeting(self) -> None:
        if self.sampling.shares_damage and not self.sampling.shared_with:
            raise ValueError("sampling: `shares_damage` is filled in for an alternative; remove it")
        if self.sampling.design != "targeted":
            return
        if self.case.get("corrosion") == "impressed":
            raise ValueError(
                "sampling: under an impressed current every run corrodes, so there is nothing to "
                "target; use `design: sobol`"
            )
        if fixed := {"duration", "output_interval"}.intersection(e.name for e in self.uncertain):
            raise ValueError(
                f"sampling: a targeted design sets each run's {min(fixed)}; give it under `case`"
            )

    def _check_alternatives(self) -> None:
        names = [AS_GIVEN, *(entry.name.casefold() for entry in self.alternatives)]
        is_one_case = not (self.uncertain or self.sweeps)
        asks = self.service_life is not None and self.sampling.design != "saltelli"
        if names[1:] and not (asks or is_one_case):
            raise ValueError(NEED_A_QUESTION)
        for entry in self.alternatives:
            if entry.uncertain and is_one_case:
                raise ValueError(
                    f"alternatives: {entry.name}: it can have `uncertain` inputs only if the study "
                    "has some too"
                )
            if not is_study_name(entry.name) or names.count(entry.name.casefold()) > 1:
                raise ValueError(
                    f"alternatives: {entry.name!r} cannot name its folder; give each a name of its "
                    "own, with up to 60 letters, digits, spaces and _ . + -"
                )

    def _check_correlations(self) -> None:
        copula_matrix([entry.name for entry in self.uncertain], self.correlations)
        if self.correlations and self.sampling.design in ("saltelli", "morris"):
            raise ValueError(
                f"correlations: a {self.sampling.design} design needs independent inputs; use "
                "`design: sobol`, which gives Shapley effects"
            )
        built = self.service_life and self.service_life.cover
        if built and any("cover" in pair.between for pair in self.correlations):
            raise ValueError(
                "correlations: with service_life.cover, the uncertain cover is a range of designs "
                "and cannot be correlated; remove that entry, or remove service_life.cover"
            )

    def _check_conversions(self) -> None:
        """An uncertain content is converted to % of binder once, so the mix must not vary."""
        varied = {entry.name for entry in self.uncertain}
        if self.sweeps_at == "medians":
            varied |= {name for sweep in self.sweeps for name in _columns(sweep)}
        for entry in self.uncertain:
            used = {"binder_content"} | ({"preset"} if "binder_content" not in self.case else set())
            used |= {"concrete_density"} if entry.converted_from == CONCRETE else set()
            if entry.converted_from and used & varied:
                raise ValueError(
                    f"uncertain: {entry.name} is in {entry.converted_from}, so "
                    f"{min(used & varied)} cannot vary too; give it under `case`, or give "
                    f"{entry.name} in % of binder"
                )

    def _fix_length_scale(self) -> None:
        """Put one number in the place of every `auto`, so that the stored study has it too."""
        swept = [_columns(sweep).get("length_scale", []) for sweep in self.sweeps]
        if self.case.get("length_scale") != AUTO and not any(AUTO in column for column in swept):
            return
        shared = self.sweep_base()
        cases = [with_changes(shared, row) for sweep in self.sweeps for row in rows_of(sweep)]
        typical = np.median([least_cover(values) for values in cases or [shared]])
        if self.uncertain:
            built = self.service_life and self.service_life.cover
            nominal = self.medians() | ({"cover": built.mean} if built else {})
            typical = least_cover(self.case | nominal)
            # It must suit the runs of every round, and a targeted design may pick any section.
            runs = _FOR_ANY_SECTION if self.sampling.design == "targeted" else self.sampling.most
            sample = draw(self.uncertain, self.with_runs(runs).sampling, self.correlations)
            drawn = {name: column.to_numpy() for name, column in sample.items()}
            # The thinnest cover comes from its distribution, so that more runs keep the value.
            for entry in self.uncertain:
                if entry.name in ("cover", "side_cover"):
                    drawn[entry.name] = entry.quantile(_THINNEST)
            cases.append(with_changes(self.case, drawn))
        length = shared_length_scale(float(typical), cases or [shared])
        if self.case.get("length_scale") == AUTO:
            self.case["length_scale"] = length
        for column in swept:
            column[:] = [length if value == AUTO else value for value in column]


def study_of(dataset: "xr.Dataset") -> Study:
    """The study that wrote a sweeps or samples store."""
    return Study.model_validate_json(dataset.attrs["study"])


def is_study_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and name.lower() != "readme.md"


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _has_cover_in_inches(given: Mapping[str, Any]) -> bool:
    """The first of these decides: the nominal cover, the case's, an uncertain one, a swept one."""
    blocks = [given.get("service_life"), given.get("case"), *as_list(given.get("uncertain"))]
    for block in [*blocks, *as_list(given.get("sweeps"))]:
        if isinstance(block, Mapping):
            cover = block if block.get("name") == "cover" else block.get("cover")
            if isinstance(cover, Mapping):
                cover = cover.get("mean", cover.get("high"))
            if cover is not None:
                return _INCHES.search(str(cover)) is not None
    return False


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


def rows_of(sweep: CaseTable | dict[str, list[Any]]) -> list[dict[str, Any]]:
    """The values that each case of a sweep varies."""
    if isinstance(sweep, CaseTable):
        return sweep.rows()
    return [dict(zip(sweep, values, strict=True)) for values in product(*sweep.values())]


def _columns(sweep: CaseTable | dict[str, list[Any]]) -> dict[str, list[Any]]:
    return sweep.columns if isinstance(sweep, CaseTable) else sweep


def _size(sweep: CaseTable | dict[str, list[Any]]) -> int:
    if isinstance(sweep, CaseTable):
        return max(map(len, sweep.columns.values()), default=0)
    return math.prod(map(len, sweep.values()))
