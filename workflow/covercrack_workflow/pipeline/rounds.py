"""Which round of `runs: auto` a study is in. That follows from its stored sample alone.

So a kill, the number of cores and a cluster change nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from covercrack import InputError, solver_digest

from covercrack_workflow.cache import CRASHED
from covercrack_workflow.files import disk
from covercrack_workflow.pipeline.design import expand, resumed
from covercrack_workflow.study.model import Study

if TYPE_CHECKING:
    import xarray as xr

# Given a round's study and its sample: the runs of the next round, if there is one, and the limit
# state that needs them.
Judge = Callable[[Study, "xr.Dataset"], tuple[int, str] | None]


@dataclass(frozen=True)
class Round:
    study: Study  # with this round's number of runs
    awaits_runs: bool = False  # It must be solved before anyone can tell whether it is the last.
    has_crashes: bool = False  # The call tries them again, so its verdict may change.
    why: str = field(default="", compare=False)  # the round before it was not enough


def current_round(study: Study, store: Path, source: str, judge: Judge | None) -> Round:
    if not study.sampling.auto:
        return Round(study)
    assert judge is not None
    if (stored := _stored(store)) is None:
        return Round(study, awaits_runs=study.sampling.runs < study.sampling.most)
    rows = {run: row for row, run in enumerate(stored["run_id"].values)}
    if stored.attrs["solver_digest"] == solver_digest():
        study = resumed(study, stored.attrs["study"])
    why = ""
    while study.sampling.runs < study.sampling.most:
        design = expand(study, "samples", source)
        if not rows.keys() >= design.cases.keys():
            return Round(study, awaits_runs=True, why=why)
        sample = stored.isel(run=[rows[run.id] for run in design.runs])
        sample = sample.drop_vars([*sample.coords.keys() - {"time", "face", "run_id"}])
        sample = sample.assign_coords({n: ("run", column) for n, column in design.columns.items()})
        sample = sample.assign_coords(run=range(len(design.runs)))
        shortfall = judge(study, sample.assign_attrs(study=study.model_dump_json()))
        if shortfall is None:
            return Round(study, has_crashes=CRASHED in sample["status"].values)
        runs, noun = shortfall
        why = (
            f"{store.parent}: after {study.sampling.runs} runs, the probability of {noun} is not "
            f"sure enough. Going on to {runs} runs, of at most {study.sampling.most}."
        )
        study = study.with_runs(runs)
    return Round(study, why=why)


def _stored(store: Path) -> "xr.Dataset | None":
    from covercrack_workflow.stores import open_store  # a first call plans without xarray

    try:
        return open_store(store) if disk.exists(store) else None
    except InputError:  # It is damaged or newer, and the call makes it again.
        return None
