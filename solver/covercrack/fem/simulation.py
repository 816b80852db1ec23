"""One run from start to end: the time loop, its record, and why it ended."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import astuple
from typing import Any

import numpy as np
import xarray as xr
from mpi4py import MPI
from threadpoolctl import threadpool_limits

from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.fem.gauges import JoinGauge
from covercrack.fem.linear import NotConverged
from covercrack.fem.model import Model
from covercrack.fem.state import State
from covercrack.fem.stepping import Control, Stepper
from covercrack.layout import Layout, layout
from covercrack.meshing import build_grid
from covercrack.progress import Checkpoint, Progress
from covercrack.results import FACE_SERIES, FIELDS, SERIES, build_run

CLOGGED_SATURATION = 0.99


def simulate(
    case: Case,
    progress: Callable[[Progress], None] | None = None,
    comm: MPI.Intracomm | None = None,
    checkpoint: Checkpoint | None = None,
    use_symmetry: bool = True,
) -> xr.Dataset:
    comm = MPI.COMM_WORLD if comm is None else comm
    part = layout(case, use_symmetry)
    with threadpool_limits(1):  # a job has one core; more threads only compete
        grid = _on_first_rank(comm, lambda: build_grid(case, part))
        with closing(Model(case, part, Domain(grid, comm))) as model:
            return Simulation(model, part, Stepper(model)).run(progress, checkpoint)


def _on_first_rank(comm: MPI.Intracomm, task: Callable[[], Any]) -> Any:
    """Share the result, or the failure, so that no rank is left waiting."""
    if comm.size == 1:
        return task()
    result, failure = None, None
    if comm.rank == 0:
        try:
            result = task()
        except Exception as error:
            failure = error
    result, failure = comm.bcast((result, failure))
    if failure is not None:
        raise failure
    return result


class Simulation:
    def __init__(self, model: Model, part: Layout, stepper: Stepper) -> None:
        self._model, self._part, self._stepper = model, part, stepper
        self._case, self._domain = model.case, model.domain
        self._joins = JoinGauge(model.case, part, model.domain.grid)
        names = ("time", *SERIES, *FACE_SERIES, "field_time", *FIELDS, "delamination_time")
        self._record: dict[str, list[Any]] = {name: [] for name in names}

    def run(
        self, progress: Callable[[Progress], None] | None, checkpoint: Checkpoint | None
    ) -> xr.Dataset:
        comm, record = self._domain.comm, self._record
        keeping = comm.bcast(checkpoint is not None)
        saved = _on_first_rank(comm, lambda: checkpoint and checkpoint.load())
        if saved is None:
            self._note()
        else:
            self._restore(saved)
        while (ending := self._ending()) is None:
            try:
                self._stepper.advance(self._next_passage())
            except NotConverged as failure:
                day = self._stepper.state.time
                ending = "not_converged", f"no step after day {day:.6g} converged: {failure}"
                break
            self._note()
            if keeping:
                self._save(checkpoint)
            if progress is not None:
                latest = (record[name][-1] for name in ("crack_width", "active_fraction"))
                progress(Progress(record["time"][-1], self._case.duration, *latest))
        return self._dataset(*ending)

    def _next_passage(self) -> float:
        """When the crack should reach the next width that matters, at its present rate."""
        times, widths = self._record["time"], self._record["crack_width"]
        ahead = [
            w for w in (self._case.cracking_width, self._case.stop_width) if w and w > max(widths)
        ]
        if not ahead or len(widths) < 2 or widths[-1] <= widths[-2]:
            return math.inf
        rate = (widths[-1] - widths[-2]) / (times[-1] - times[-2])
        return times[-1] + (ahead[0] - widths[-1]) / rate

    def _ending(self) -> tuple[str, str] | None:
        case = self._case
        day, width = self._record["time"][-1], self._record["crack_width"][-1]
        if day >= case.duration:
            return "completed", f"ran the whole {case.duration:g} days"
        if case.stop_width is not None and width >= case.stop_width:
            return "stopped", f"the crack had passed {case.stop_width:g} mm on day {day:.6g}"
        if case.stop_at_delamination and self._record["delamination_time"]:
            return "stopped", f"the cover had delaminated on day {day:.6g}"
        if self._record["max_saturation"][-1] >= CLOGGED_SATURATION:
            return "clogged", (
                f"rust had filled the pores at the bar on day {day:.6g}, with the crack "
                f"{width:.3g} mm wide; the model does not hold beyond that"
            )
        return None

    def _note(self) -> None:
        previous, state = self._stepper.previous, self._stepper.state
        for name, value in {"time": state.time, **self._model.measure(state)}.items():
            self._record[name].append(value)
        if state.time in self._case.field_times:
            self._note_fields()
        if self._joins.applies and state.released > 0 and not self._record["delamination_time"]:
            after = self._domain.gather_nodes(state.phase_field)
            if self._joins.joined(after):
                part = self._joins.moment(self._domain.gather_nodes(previous.phase_field), after)
                moment = previous.time + part * (state.time - previous.time)
                self._record["delamination_time"].append(moment)

    def _note_fields(self) -> None:
        state = self._stepper.state
        for name, value in {"field_time": state.time, **self._model.fields(state)}.items():
            self._record[name].append(value)

    def _save(self, checkpoint: Checkpoint | None) -> None:
        stepper, work = self._stepper, self._model.work
        whole = {
            **stepper.state.gathered(self._domain, "state_"),
            **stepper.previous.gathered(self._domain, "previous_"),
            "control": np.array(astuple(stepper.control), dtype=float),
            **{f"record_{name}": np.array(values) for name, values in self._record.items()},
            **{f"work_{name}": np.array(count) for name, count in work.items()},
        }
        _on_first_rank(self._domain.comm, lambda: checkpoint.save(whole) if checkpoint else None)

    def _restore(self, whole: dict[str, np.ndarray]) -> None:
        stepper = self._stepper
        stepper.state = State.scattered(self._domain, "state_", whole)
        stepper.previous = State.scattered(self._domain, "previous_", whole)
        stepper.control = Control(*whole["control"].tolist())
        for name, values in self._record.items():
            values.extend(whole[f"record_{name}"])
        for key, count in whole.items():
            if key.startswith("work_"):
                self._model.work[key.removeprefix("work_")] = int(count)

    def _dataset(self, status: str, detail: str) -> xr.Dataset:
        state, grid = self._stepper.state, self._domain.grid
        if state.time not in self._record["field_time"]:
            self._note_fields()
        record = {name: np.array(values) for name, values in self._record.items()}
        return build_run(
            self._case,
            step_times=record["time"],
            series=record,
            events={
                "initiation_time": state.initiation_time,
                "cracking_time": _first_passage(
                    record["time"], record["crack_width"], self._case.cracking_width
                ),
                "delamination_time": next(iter(record["delamination_time"]), math.nan),
            },
            status=status,
            detail=detail,
            mesh=vars(grid),
            field_times=record["field_time"],
            fields=record,
            mirrored=self._part.mirrored,
            work={"nodes": len(grid.points), **dict(sorted(self._model.work.items()))},
        )


def _first_passage(times: np.ndarray, values: np.ndarray, level: float) -> float:
    reached = np.flatnonzero(values >= level)
    if len(reached) == 0:
        return math.nan
    step = slice(reached[0] - 1, reached[0] + 1)
    return float(np.interp(level, values[step], times[step]))
