"""`covercrack solve`: one case, with progress and a summary."""

import argparse
import math
import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any

import covercrack
import xarray as xr
from covercrack import Case, InputError, Progress
from covercrack.derived import with_changes
from covercrack.launchers import launched_ranks

from covercrack_workflow.cache import run_id
from covercrack_workflow.files.archive import check_destination
from covercrack_workflow.files.yaml_files import parse_yaml, read_yaml
from covercrack_workflow.pipeline.checkpoints import CheckpointFile
from covercrack_workflow.processes import mpi_world
from covercrack_workflow.stores import write_store
from covercrack_workflow.wording import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case", nargs="?", type=Path, metavar="CASE.yaml", help="changes to the base case"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change one parameter, after the file: --set cover=30 --set 'duration=2 year'",
    )
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="RUN.zarr",
        help="the store to write; a name that ends in .zarr.zip gives a single file",
    )


def run(arguments: argparse.Namespace) -> int:
    case = read_case(arguments.case, arguments.set)
    out: Path = arguments.out
    check_destination(out)
    out.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(out.parent, os.W_OK):
        raise InputError(f"--out: {out.parent} cannot be written to; choose another folder")
    launched = launched_ranks()
    if launched == 1 and "PMI_SIZE" not in os.environ:
        # srun without MPI starts separate copies, which mpi_world refuses.
        launched = int(os.environ.get("SLURM_STEP_NUM_TASKS", 1))
    world = mpi_world(launched) if launched > 1 else None
    leads = world is None or world.rank == 0
    if leads:
        warn(*case.warnings())

    checkpoint = CheckpointFile(out.with_name(f"{out.name}.{run_id(case)}.checkpoint.npz"))
    progress = _ProgressLine()
    started = time.monotonic()
    try:
        result = covercrack.solve(
            case,
            progress=progress.show if leads else None,
            comm=world,
            checkpoint=checkpoint if case.dimension == 3 else None,
        )
    except Exception:
        if world is not None:  # the other ranks would wait for this one for ever
            traceback.print_exc()
            world.Abort(1)
        raise
    finally:
        progress.clear()
    if leads:
        write_store(result, out)
        checkpoint.remove()
        print(summary(case, result))
        print(f"Wrote {out} after {time.monotonic() - started:.1f} s.")
    return int(result["status"].item() == "not_converged")


def read_case(path: Path | None, assignments: list[str]) -> Case:
    """A file of parameters, or a study that varies nothing, and then the `--set` values."""
    values = read_yaml(path) if path else {}
    if values.keys() & {"sweeps", "uncertain"}:
        raise InputError(f"{path} is a study of many cases; use `covercrack run`")
    if "case" in values and values.keys() <= {"name", "case"}:
        values = values["case"] or {}
        if not isinstance(values, dict):
            raise InputError(f"{path}: case: expected `key: value` pairs, not {values!r}")
    changes: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        name = name.strip().lower()
        if not equals or not text.strip():
            raise InputError(f"--set {assignment}: expected NAME=VALUE, such as cover=30")
        if name in changes:
            raise InputError(f"--set: '{name}' is repeated; keep one")
        changes[name] = parse_yaml(text, f"--set {name}")
    try:
        return covercrack.make_case(with_changes(values, changes))
    except InputError as error:
        sources = [str(path)] * bool(path) + ["--set"] * bool(changes)
        raise InputError(f"{' with '.join(sources)}: {error}") from None


def summary(case: Case, result: xr.Dataset) -> str:
    def event(name: str) -> str:
        days = float(result[name])
        return "not reached" if math.isnan(days) else f"day {days:.4g}"

    last = result.isel(time=-1)
    end = f"at day {float(result['end_time']):.6g}"
    rows = {
        "Status": f"{result['status'].item()}: {result['status_detail'].item()}".rstrip(": "),
        "Corrosion starts": event("initiation_time"),
        f"Crack of {case.cracking_width:g} mm": event("cracking_time"),
        "Crack width": f"{float(last['crack_width']):.3f} mm {end}",
        "Mass loss": f"{float(last['mass_loss']):.3g} % {end}",
    }
    if not math.isnan(float(result["delamination_time"])):
        rows["Delamination"] = event("delamination_time")
    return "\n".join(f"{label:<19}{text}" for label, text in rows.items())


class _ProgressLine:
    """One line that rewrites itself in a terminal; a line for each tenth of the run in a log."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._tenths = 0

    def show(self, progress: Progress) -> None:
        part = progress.time / progress.duration
        line = (
            f"{part:4.0%}  day {progress.time:.4g} of {progress.duration:.4g}, "
            f"{progress.active_fraction:.0%} of the steel active, "
            f"crack {progress.crack_width:.3f} mm"
        )
        if self._terminal:
            print(f"\r{line}\033[K", end="", file=sys.stderr, flush=True)
        elif int(10 * part) > self._tenths:
            self._tenths = int(10 * part)
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
