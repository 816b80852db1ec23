"""A study file: a case, the grids and the sample around it, and how to analyse them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, get_args

from covercrack import InputError, make_case
from covercrack.parameters import lookup
from covercrack.values import clean
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationError,
    field_validator,
    model_validator,
)

from covercrack_workflow.files.tables import read_table
from covercrack_workflow.files.yaml_files import read_yaml
from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.designs import MAX_RUNS, Sampling, run_count
from covercrack_workflow.study.distributions import Uncertain
from covercrack_workflow.study.service_life import ServiceLife

if TYPE_CHECKING:
    import xarray as xr

# No leading underscore or dot: results/ keeps those names for itself.
_NAME = re.compile(r"[^\W_]([\w .+-]{0,58}\w)?")


class CaseTable(BaseModel):
    """A sweep whose cases are the rows of a table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    table: str = Field(description="A CSV or xlsx file, relative to the study file.")
    columns: dict[str, list[Any]] = Field(
        default={}, description="Filled in from the file, so that results hold their own inputs."
    )
    _places: list[str] = PrivateAttr(default=[])

    def rows(self) -> list[dict[str, Any]]:
        """A blank cell leaves the study's value in place."""
        return [
            {name: cell for name, cell in zip(self.columns, row, strict=True) if cell is not None}
            for row in zip(*self.columns.values(), strict=True)
        ]

    def where(self, row: int) -> str:
        return self._places[row] if self._places else f"{self.table}, row {row + 1}"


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
        return {name: _value(name, value) for name, value in case.items()}

    @field_validator("sweeps", mode="before")
    @classmethod
    def _read_sweeps(cls, sweeps: Any) -> list[Any]:
        read = []
        for number, sweep in enumerate(_listed(sweeps), start=1):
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
            for entry in _listed(uncertain)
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


def load_study(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study file. `overrides` are merged into it, mapping by mapping."""
    path = Path(path)
    given = _merged({"name": path.stem} | read_yaml(path), overrides or {})
    # A key whose lines are all commented out is a key left out.
    given = {key: value for key, value in given.items() if value is not None}
    try:
        if "sweeps" in given:
            given["sweeps"] = [_with_table(entry, path) for entry in _listed(given["sweeps"])]
        study = Study.model_validate(given)
        if study.service_life is not None:
            # The case alone may be incomplete, as is a slab whose bar_spacing is uncertain.
            medians = {entry.name: float(entry.quantile(0.5)) for entry in study.uncertain}
            study.service_life.check(make_case(study.case | medians), study.uncertain)
    except ValidationError as error:
        raise InputError(f"{path}: {_explain(error)}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return study


def study_of(dataset: "xr.Dataset") -> Study:
    """The study that wrote a sweeps or samples store."""
    return Study.model_validate_json(dataset.attrs["study"])


def is_study_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and name.lower() != "readme.md"


def suggestion(key: object, known: Iterable[str]) -> str:
    """The cure for an unknown key."""
    known = list(known)
    near = get_close_matches(str(key), known, n=1)
    return f"did you mean '{near[0]}'?" if near else f"the keys here are {', '.join(known)}"


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if both else value
    return merged


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _value(name: str, value: Any) -> Any:
    info = lookup(name)
    try:
        return clean(info, value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _sweep(sweep: Any) -> Any:
    if isinstance(sweep, CaseTable):
        return sweep
    if not isinstance(sweep, Mapping):
        raise InputError(f"expected a grid such as {{cover: [20, 30]}}, not {sweep!r}")
    if "table" in sweep:
        return CaseTable.model_validate(sweep)
    grid = {name: [_value(name, v) for v in _listed(values)] for name, values in sweep.items()}
    for name, values in grid.items():
        if not values:
            raise InputError(f"{name}: the list is empty; give values or remove the key")
    return grid


def _size(sweep: CaseTable | dict[str, list[Any]]) -> int:
    if isinstance(sweep, CaseTable):
        return max(map(len, sweep.columns.values()), default=0)
    return math.prod(map(len, sweep.values()))


def _with_table(sweep: Any, study_file: Path) -> Any:
    if not isinstance(sweep, Mapping) or "table" not in sweep:
        return sweep
    if len(sweep) > 1 or not isinstance(sweep["table"], str) or not sweep["table"]:
        raise InputError("sweeps: a table is an entry by itself, such as `- {table: cases.csv}`")
    table = read_table(study_file.parent / sweep["table"])
    if not 0 < len(table) <= MAX_RUNS:
        raise InputError(f"{sweep['table']} has {len(table):,} cases; give 1 to {MAX_RUNS:,}")
    columns: dict[str, list[Any]] = {}
    for column in table.columns:
        try:
            name = lookup(column.key).name
        except InputError as error:
            raise InputError(f"{sweep['table']}, column '{column.header}': {error}") from None
        if name in columns:
            raise InputError(f"{sweep['table']}: the column '{name}' is repeated; keep one")
        columns[name] = []
        for row, cell in enumerate(column.values()):
            try:
                columns[name].append(None if cell is None else _value(name, cell))
            except InputError as error:
                raise InputError(f"{table.where(row)}: {error}") from None
    cases = CaseTable(table=sweep["table"], columns=columns)
    cases._places = [table.where(row) for row in range(len(table))]
    return cases


def _explain(error: ValidationError) -> str:
    """One line for the first fault. A misspelt key comes first: it causes a missing one."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    place = list(fault["loc"])
    if fault["type"] == "extra_forbidden":
        key = str(place.pop())
        problem = f"unknown key '{key}'; {_cure_for_unknown(key, place)}"
    elif fault["type"] == "missing":
        problem = f"'{place.pop()}' is missing; add it"
    elif fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    elif fault["type"] in ("model_type", "dict_type"):
        problem = f"expected `key: value` pairs, not {fault['input']!r}"
    else:
        problem = f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r}"
    words = [f"entry {part + 1}" if isinstance(part, int) else part for part in place]
    return ": ".join([*words, problem])


def _cure_for_unknown(key: str, place: list[int | str]) -> str:
    model: Any = Study
    for part in place:
        if isinstance(part, str):
            annotation = model.model_fields[part].annotation
            model = next(
                t for t in (annotation, *get_args(annotation)) if hasattr(t, "model_fields")
            )
    if model is Study:
        try:
            lookup(key)
        except InputError:
            pass
        else:
            return "a parameter belongs under `case:`, indented"
    return suggestion(key, model.model_fields)
