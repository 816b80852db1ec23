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
from covercrack.fem.faults import machine_faults
from covercrack.fem.gauges import DelaminationGauge
from covercrack.fem.linear import NotConverged
from covercrack.fem.model import Model
from covercrack.fem.state import State, between
from covercrack.fem.stepping import Control, Stepper
from covercrack.layout import Layout
from covercrack.meshing import build_grid
from covercrack.progress import Checkpoint, Progress
from covercrack.results import FACE_SERIES, FIELDS, SERIES, build_run, visible_width
from covercrack.symmetry import solved_part, with_lower_half

CLOGGED_SATURATION = 0.99
_CRACK_EVENTS = ("cracking_time", "delamination_time")


def simulate(
    case: Case,
    progress: Callable[[Progress], None] | None,
    comm: MPI.Intracomm | None,
    checkpoint: Checkpoint | None,
) -> xr.Dataset:
    """Mesh a case and run it. `covercrack.solve` describes the arguments."""
    comm = MPI.COMM_WORLD if comm is None else comm
    part = solved_part(case)
    # A job has one core, so more threads would only compete.
    with threadpool_limits(1), machine_faults():
        grid = _on_first_rank(comm, lambda: build_grid(case, part))
        with closing(Model(case, part, Domain(grid, comm))) as model:
            run = Simulation(model, part, Stepper(model)).run(progress, checkpoint)
    return with_lower_half(run, part)


def _on_first_rank(comm: MPI.Intracomm, task: Callable[[], Any]) -> Any:
    """Run a task on rank 0. All ranks get its result or its failure, so that none waits."""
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
    """The time loop, which records every accepted step."""

    def __init__(self, model: Model, part: Layout, stepper: Stepper) -> None:
        self._model, self._layout, self._stepper = model, part, stepper
        self._case, self._domain = model.case, model.domain
        self._delamination = DelaminationGauge(model.case, part, model.domain.grid)
        names = ("time", *SERIES, *FACE_SERIES, "field_time", *FIELDS, *_CRACK_EVENTS)
        self._record: dict[str, list[Any]] = {name: [] for name in names}

    def run(
        self, progress: Callable[[Progress], None] | None, checkpoint: Checkpoint | None
    ) -> xr.Dataset:
        comm, record = self._domain.comm, self._record
        checkpointing = comm.bcast(checkpoint is not None)
        saved = _on_first_rank(comm, lambda: checkpoint and checkpoint.load())
        if saved is None:
            self._record_step()
        else:
            self._restore(saved)
        while (ending := self._ending()) is None:
            try:
                self._stepper.advance(self._next_crossing())
            except NotConverged as failure:
                day = self._stepper.state.time
                ending = "not_converged", f"no step after day {day:.6g} converged: {failure}"
                break
            self._record_step()
            if checkpointing:
                self._save(checkpoint)
            if progress is not None:
                latest = (record[name][-1] for name in ("crack_width", "active_fraction"))
                progress(Progress(record["time"][-1], self._case.duration, *latest))
        return self._dataset(*ending)

    def _next_crossing(self) -> float:
        """When the crack should reach the next width that matters, at its present rate."""
        times, widths = self._record["time"], self._visible_widths()
        levels = (self._case.cracking_width, self._case.stop_width)
        ahead = [level for level in levels if level and level > widths.max()]
        if not ahead or len(widths) < 2 or widths[-1] <= widths[-2]:
            return math.inf
        rate = (widths[-1] - widths[-2]) / (times[-1] - times[-2])
        return float(times[-1] + (ahead[0] - widths[-1]) / rate)

    def _visible_widths(self) -> np.ndarray:
        return visible_width(self._record["crack_width"], self._record["widest_crack"])

    def _ending(self) -> tuple[str, str] | None:
        """The status and its reason if the run ends here, or else None."""
        case = self._case
        day, width = self._record["time"][-1], self._visible_widths()[-1]
        if case.stop_width is not None and width >= case.stop_width:
            return "stopped", f"a crack reached {case.stop_width:g} mm on day {day:.6g}"
        if case.stop_at_delamination and self._record["delamination_time"]:
            return "stopped", f"the cover delaminated on day {day:.6g}"
        if day >= case.duration:
            return "completed", f"ran the whole {case.duration:g} days"
        if not case.rust_layer and self._record["max_saturation"][-1] >= CLOGGED_SATURATION:
            return "clogged", (
                f"rust had filled the pores at the bar on day {day:.6g}, with the crack "
                f"{width:.3g} mm wide; set rust_layer to go on beyond that"
            )
        return None

    def _record_step(self) -> None:
        """Record the last step. If the run must stop within it, first cut it back to that time."""
        stepper, case, record = self._stepper, self._case, self._record
        values = {"time": stepper.state.time, **self._model.measure(stepper.state)}
        if record["time"]:
            before = {name: record[name][-1] for name in values}
            events = {
                "cracking_time": _fraction_at_width(before, values, case.cracking_width),
                "delamination_time": self._fraction_at_delamination(),
            }
            kept = min(
                1.0,
                _fraction_at_width(before, values, case.stop_width or math.inf),
                events["delamination_time"] if case.stop_at_delamination else math.inf,
            )
            for name, fraction in events.items():
                if fraction <= kept and not record[name]:
                    record[name].append(between(before["time"], values["time"], fraction))
            values = {name: between(before[name], values[name], kept) for name in values}
            stepper.state = stepper.previous.towards(stepper.state, kept)
        for name, value in values.items():
            record[name].append(value)
        if stepper.state.time in case.field_times:
            self._record_fields()

    def _fraction_at_delamination(self) -> float:
        """The part of the last step after which cracks first joined, or infinity."""
        gauge, states = self._delamination, (self._stepper.previous, self._stepper.state)
        if not gauge.applies or states[1].released == 0 or self._record["delamination_time"]:
            return math.inf
        before, after = (self._domain.gather_nodes(state.phase_field) for state in states)
        return _first_fraction(lambda part: gauge.joined(between(before, after, part)), 10)

    def _record_fields(self) -> None:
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
            self._record_fields()
        record = {name: np.array(values) for name, values in self._record.items()}
        events = {name: next(iter(record[name]), math.nan) for name in _CRACK_EVENTS}
        return build_run(
            self._case,
            step_times=record["time"],
            series=record,
            events={"initiation_time": state.initiation_time, **events},
            status=status,
            detail=detail,
            mesh=vars(grid),
            field_times=record["field_time"],
            fields=record,
            mirrored=self._layout.mirrored,
            work={"nodes": len(grid.points), **dict(sorted(self._model.work.items()))},
        )


def _fraction_at_width(before: dict[str, Any], after: dict[str, Any], width: float) -> float:
    """The part of a step after which a crack on any face has this width, or infinity."""

    def reached(part: float) -> bool:
        widths = (between(before[n], after[n], part) for n in ("crack_width", "widest_crack"))
        return bool(visible_width(*widths) >= width)

    return 0.0 if reached(0.0) else _first_fraction(reached, 45)


def _first_fraction(reached: Callable[[float], bool], halvings: int) -> float:
    """The least fraction of a step at which a condition holds, or infinity if it never does."""
    if not reached(1.0):
        return math.inf
    early, late = 0.0, 1.0
    for _ in range(halvings):
        middle = (early + late) / 2
        early, late = (early, middle) if reached(middle) else (middle, late)
    return late
