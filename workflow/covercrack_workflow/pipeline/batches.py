"""Batches: the runs that one job solves in one process, and what the job asks for."""

import heapq
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import batched
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from covercrack import solver_digest

from covercrack_workflow.files.archive import write_json

if TYPE_CHECKING:
    from covercrack_workflow.pipeline.design import Run

# About what starting a process costs: less work than this is not worth a job of its own.
_LEAST_SECONDS = 3.0
# Estimates are for a typical case on a fast core.
_TIME_MARGIN = 3.0
_MEMORY_MARGIN = 1.5
_START_MINUTES = 5
_PROCESS_MEGABYTES = 300
_JOBS_THAT_SHARE = 4


@dataclass(frozen=True)
class Batch:
    cases: dict[str, dict[str, Any]]  # by run id
    digest: str
    dimension: int
    ranks: int = 1
    seconds: float = 0.0
    megabytes: float = 0.0
    # Other jobs' cases, which this one solves if it gets to them first.
    shared: dict[str, dict[str, Any]] = field(default_factory=dict)

    def runtime(self, attempt: int) -> int:
        """Minutes to ask for, with no gain assumed from further ranks."""
        return math.ceil(_START_MINUTES + _TIME_MARGIN * self.seconds / 60) * 2 ** (attempt - 1)

    def mem_mb(self, attempt: int) -> int:
        """Megabytes to ask for: the largest case, the further ranks, and Snakemake itself."""
        return attempt * math.ceil(
            _MEMORY_MARGIN * self.megabytes + _PROCESS_MEGABYTES * self.ranks
        )

    def write(self, path: Path) -> None:
        write_json(asdict(self), path)

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(**json.loads(path.read_bytes()))


def pack(runs: Sequence["Run"], *, target_seconds: float, cores: int, ranks: int) -> list[Batch]:
    """Even batches of at most about the target time that keep `cores` busy. 3D runs go alone."""
    batches_3d = [_batch([run], ranks) for run in runs if run.dimension == 3]
    runs_2d = sorted((run for run in runs if run.dimension == 2), key=lambda run: -run.cost.seconds)
    total = sum(run.cost.seconds for run in runs_2d)
    rounds = math.ceil(total / target_seconds / cores)
    worthwhile = math.ceil(total / min(_LEAST_SECONDS, target_seconds))
    groups: list[list[Run]] = [[] for _ in range(min(len(runs_2d), rounds * cores, worthwhile))]
    loads = [(0.0, index) for index in range(len(groups))]
    for run in runs_2d:
        load, index = heapq.heappop(loads)
        groups[index].append(run)
        heapq.heappush(loads, (load + run.cost.seconds, index))
    return batches_3d + [_batch(group, 1) for group in groups]


def share_work(batches: Mapping[Path, Batch]) -> dict[Path, Batch]:
    """Let a few 2D batches help each other, so that no core waits while runs are left.

    A run that cracks costs many times what one does that never corrodes, and no estimate tells
    them apart. A job takes the others' runs from the end, since they start from the beginning.
    """
    shared = dict(batches)
    in_2d = [path for path, batch in batches.items() if batch.dimension == 2]
    for group in batched(in_2d, _JOBS_THAT_SHARE):
        for path in group:
            cases = [
                case for other in group if other != path for case in batches[other].cases.items()
            ]
            shared[path] = replace(batches[path], shared=dict(reversed(cases)))
    return shared


def _batch(runs: Sequence["Run"], ranks: int) -> Batch:
    return Batch(
        cases={run.id: run.values for run in runs},
        digest=solver_digest(),
        dimension=runs[0].dimension,
        ranks=ranks,
        seconds=sum(run.cost.seconds for run in runs),
        megabytes=max(run.cost.megabytes for run in runs),
    )
