"""Sampling designs: points of the unit cube, and the inputs that they stand for."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from covercrack.units import convert
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.correlations import Correlation, correlated
from covercrack_workflow.study.distributions import Marginal

if TYPE_CHECKING:
    import pandas as pd

MAX_RUNS = 100_000
MORRIS_LEVELS = 4
IN_BLOCKS = ("saltelli", "morris")  # the designs whose indices need no surrogate
BLOCK = 8  # runs, in which a targeted design visits all its strata. A round has whole blocks.
_FIRST_ROUND, _USUAL_MOST_RUNS, _USUAL_PRECISION = 24, 128, 0.025
# Machines differ in the last bits of a quantile, which must not make a run a different run.
_SIGNIFICANT_DIGITS = 10


class Sampling(BaseModel):
    """How the cases of a sample are chosen."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    design: Literal["sobol", "lhs", "saltelli", "morris", "targeted"] = Field(
        default="sobol",
        description="Scrambled Sobol, Latin hypercube or targeted at the sections that corrode "
        "(analysed through a surrogate), Saltelli (indices with no surrogate), or Morris "
        "(screening).",
    )
    runs: int = Field(
        default=128,
        ge=1,
        le=MAX_RUNS,
        description="Number of simulations, or `auto` to add rounds until the probabilities are "
        "precise. Saltelli and Morris round it up to whole blocks.",
    )
    seed: int = Field(default=1, ge=0, description="The same seed gives the same numbers.")
    second_order: bool = Field(
        default=False, description="Saltelli only: add the runs that second-order indices need."
    )

    # Other studies keep their stores, since these are left out while they are unset.
    precision: Annotated[float, BeforeValidator(lambda value: convert(value, "1"))] | None = Field(
        default=None,
        ge=0.005,
        le=0.25,
        exclude_if=lambda value: value is None,
        description="With `runs: auto`: the most that an interval may reach from its probability, "
        f"as in `2 %`. It shrinks in proportion for one under 10 %. Unset: {_USUAL_PRECISION}.",
    )
    most_runs: int | None = Field(
        default=None,
        ge=BLOCK,
        le=MAX_RUNS,
        exclude_if=lambda value: value is None,
        description=f"With `runs: auto`: the last round's runs. Unset: {_USUAL_MOST_RUNS}.",
    )
    auto: bool = Field(
        default=False,
        exclude_if=lambda value: not value,
        description="Filled in for `runs: auto`. `runs` is then the number of the present round.",
    )
    shared_with: tuple[str, ...] = Field(
        default=(),
        description="Filled in for an alternative: the inputs of the study whose random numbers "
        "it shares.",
    )
    shares_damage: bool = Field(
        default=False,
        exclude_if=lambda value: not value,
        description="Filled in for an alternative that changes only ingress. Its runs have no "
        "current, and it takes the damage from the study's.",
    )

    @model_validator(mode="before")
    @classmethod
    def _starts_small(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and str(given.get("runs")).lower() == "auto":
            most = str(given.get("most_runs"))
            # A Latin hypercube keeps its runs only if it doubles, all the way to the usual most.
            is_lhs = str(given.get("design")).strip().lower() == "lhs"
            first = _USUAL_MOST_RUNS // 4 if is_lhs else _FIRST_ROUND
            first = min(int(most), first) if most.isdecimal() else first
            return {**given, "runs": max(first, 1), "auto": True}
        return given

    @field_validator("design", mode="before")
    @classmethod
    def _any_letter_case(cls, design: Any) -> Any:
        return design.lower() if isinstance(design, str) else design

    @model_validator(mode="after")
    def _options_fit_the_design(self) -> Self:
        if self.second_order and self.design != "saltelli":
            raise ValueError(
                "`second_order` belongs to the saltelli design; "
                "sobol and lhs give second-order indices without it"
            )
        if self.auto and self.design in IN_BLOCKS:
            raise ValueError(
                f"`runs: auto` needs a surrogate; give a {self.design} design a number"
            )
        if not self.auto and (self.precision or self.most_runs):
            key = "precision" if self.precision else "most_runs"
            raise ValueError(f"`{key}` belongs to `runs: auto`; write that, or remove `{key}`")
        return self

    @property
    def is_targeted(self) -> bool:
        """With too few runs for its strata, a targeted design is a Sobol design."""
        return self.design == "targeted" and self.runs >= BLOCK

    @property
    def most(self) -> int:
        return (self.most_runs or _USUAL_MOST_RUNS) if self.auto else self.runs

    @property
    def half_width(self) -> float:
        return self.precision or _USUAL_PRECISION

    def block(self, inputs: int) -> int:
        """The number of consecutive runs that mean something only together."""
        if self.design == "saltelli":
            return (2 if self.second_order else 1) * inputs + 2
        return inputs + 1 if self.design == "morris" else 1


def run_count(uncertain: Sequence[Marginal], sampling: Sampling) -> int:
    """The number of rows that `draw` gives."""
    block = sampling.block(len(uncertain))
    return block * math.ceil(sampling.runs / block)


def draw(
    uncertain: Sequence[Marginal], sampling: Sampling, correlations: Sequence[Correlation] = ()
) -> "pd.DataFrame":
    """The sample's inputs in their documented units. Each row is one run."""
    import pandas as pd

    names = [entry.name for entry in uncertain]
    ranks = draw_ranks(names, sampling, correlations)
    inputs = {
        entry.name: entry.quantile(rank) for entry, rank in zip(uncertain, ranks.T, strict=True)
    }
    return rounded(pd.DataFrame(inputs))


def rounded(inputs: "pd.DataFrame") -> "pd.DataFrame":
    return inputs.map(lambda value: float(f"{value:.{_SIGNIFICANT_DIGITS}g}"))


def draw_ranks(
    names: Sequence[str], sampling: Sampling, correlations: Sequence[Correlation] = ()
) -> Array:
    """Each input's rank from 0 to 1. An input that is shared with another study has its ranks."""
    columns = list(dict.fromkeys([*sampling.shared_with, *names]))
    points = unit_points(len(columns), sampling)
    if shared := len(sampling.shared_with):
        points[:, :shared] = unit_points(shared, sampling)
    return correlated(points[:, [columns.index(name) for name in names]], names, correlations)


def unit_points(inputs: int, sampling: Sampling) -> Array:
    """The design in the unit cube. A larger design starts with the smaller one's points."""
    blocks = math.ceil(sampling.runs / sampling.block(inputs))
    # A generator, since SALib takes the integer 0 to mean unseeded.
    rng = np.random.default_rng(sampling.seed)
    with _any_number_of_points():
        match sampling.design:
            case "sobol" | "targeted":
                return sobol_points(inputs, blocks, rng)
            case "lhs":
                return _latin_hypercube(inputs, blocks, rng)
            case "saltelli":
                from SALib.sample import sobol

                return sobol.sample(
                    unit_problem(inputs), blocks, calc_second_order=sampling.second_order, seed=rng
                )
            case "morris":
                return _morris_trajectories(inputs, blocks, rng)


def sobol_points(inputs: int, count: int, rng: np.random.Generator) -> Array:
    from scipy.stats import qmc

    with _any_number_of_points():
        return qmc.Sobol(inputs, seed=rng).random(count)


@contextmanager
def _any_number_of_points() -> Iterator[None]:
    """SciPy and SALib warn of a number that is not a power of two."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=r"\s*The (balance|convergence) properties")
        yield


def unit_problem(inputs: int) -> dict[str, Any]:
    """SALib's description of the unit cube."""
    names = [f"x{index}" for index in range(inputs)]
    return {"num_vars": inputs, "names": names, "bounds": [[0.0, 1.0]] * inputs}


def _latin_hypercube(inputs: int, runs: int, rng: np.random.Generator) -> Array:
    """Built by doubling: halve every stratum, and put a new point in each empty half."""
    kept = np.empty((0, inputs)) if runs % 2 else _latin_hypercube(inputs, runs // 2, rng)
    empty = [np.setdiff1d(np.arange(runs), np.floor(column * runs)) for column in kept.T]
    strata = np.column_stack([rng.permutation(column) for column in empty])
    return np.vstack([kept, (strata + rng.random(strata.shape)) / runs])


def _morris_trajectories(inputs: int, count: int, rng: np.random.Generator) -> Array:
    from SALib.sample import morris

    grid = morris.sample(unit_problem(inputs), count, num_levels=MORRIS_LEVELS, seed=rng)
    # SALib's levels include 0 and 1, where a normal input is infinite: use mid-stratum levels.
    return (np.rint(grid * (MORRIS_LEVELS - 1)) + 0.5) / MORRIS_LEVELS
