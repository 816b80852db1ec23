"""Runs that end early, fail, resume or share the work."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from covercrack import solve
from covercrack.resolution import RESOLUTIONS


def test_a_run_stops_just_past_its_stop_width(small_run):
    run = small_run(stop_width=0.06)
    assert run.status == "stopped"
    assert 0.06 <= run.crack_width[-1] < 0.065
    assert run.time[-1] == run.end_time == run.field_time[-1] < 120


def test_a_run_can_stop_at_delamination(small_run):
    run = small_run(
        section="slab",
        bar_spacing=25,
        cover=20,
        height=60,
        corrosion="impressed",
        stop_at_delamination=True,
    )
    assert run.status == "stopped" and run.delamination_time <= run.end_time < 120


def test_clogged_pores_end_a_run_and_keep_it(small_run):
    run = small_run(current_density=200, duration=2000)
    assert run.status == "clogged" and "filled the pores" in run.status_detail.item()
    assert 0.99 <= run.max_saturation[-1] <= 1
    assert run.crack_width[-1] > 0.1 and run.end_time < 2000
    np.testing.assert_allclose(run.iron_found, run.iron_released, rtol=1e-8, atol=1e-14)


def _fail_when(monkeypatch, fails):
    from covercrack.fem.linear import NotConverged
    from covercrack.fem.model import Model

    crack = Model.solve_fracture

    def failing(model, state, *arguments):
        if fails(state.time):
            raise NotConverged("a fault of the test")
        return crack(model, state, *arguments)

    monkeypatch.setattr(Model, "solve_fracture", failing)


def test_a_failed_step_is_cut_and_retried(small_case, small_run, monkeypatch):
    expected, faults = float(small_run().crack_width[-1]), [True, True]
    _fail_when(monkeypatch, lambda time: time > 60 and faults and faults.pop())
    run = solve(small_case)
    assert run.status == "completed" and json.loads(run.work)["failed_steps"] == 2
    assert run.crack_width[-1] == pytest.approx(expected, rel=0.02)


def test_a_run_that_cannot_go_on_keeps_what_it_has(small_case, monkeypatch):
    _fail_when(monkeypatch, lambda time: time > 60)
    run = solve(small_case)
    assert run.status == "not_converged" and "a fault of the test" in run.status_detail.item()
    assert 59 < run.end_time <= 60 and run.crack_width[-1] > 0


def test_the_iteration_cap_is_never_accepted(small_case, monkeypatch):
    from covercrack.fem import fracture

    monkeypatch.setattr(fracture, "_MOST_ITERATIONS", 2)
    unreachable = replace(RESOLUTIONS["draft"], damage_tolerance=0)
    monkeypatch.setitem(RESOLUTIONS, "draft", unreachable)
    run = solve(small_case)
    assert run.status == "not_converged" and "in 2 iterations" in run.status_detail.item()
    assert run.phase_field.max() == 0


class Memory:
    def __init__(self, state=None):
        self.state, self.saved = state, []

    def load(self):
        return self.state

    def save(self, state):
        self.saved.append(state)


def test_a_resumed_run_gives_the_same_numbers(small_case):
    case, memory, seen = small_case | {"field_times": [30, 100]}, Memory(), []
    whole = solve(case, checkpoint=memory, progress=seen.append)
    assert len(seen) == len(memory.saved) and seen[-1].time == 120
    for done in (3, len(seen) * 2 // 3, len(seen)):
        again = Memory(memory.saved[done - 1])
        xr.testing.assert_identical(solve(case, checkpoint=again), whole)
        assert len(again.saved) == len(seen) - done


def _python(code, *launcher, **environment):
    done = subprocess.run(
        [*launcher, sys.executable, "-c", code],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_two_ranks_agree_with_one_in_3d(small_case, small_run, tmp_path):
    changes = {"length": 16, "anodic_length": 8, "length_scale": 6, "mesh_size": 4, "duration": 50}
    launcher = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    code = f"""
import covercrack, numpy
run = covercrack.solve({small_case | changes!r})
from mpi4py import MPI
if MPI.COMM_WORLD.rank == 1:
    numpy.savez({str(tmp_path / "run.npz")!r}, **run[["crack_width", "phase_field"]])
"""
    _python(code, launcher, "-n", "2")
    for name, values in np.load(tmp_path / "run.npz").items():
        np.testing.assert_allclose(values, small_run(**changes)[name], atol=1e-5)


def test_new_values_compile_nothing_and_a_stale_lock_is_survived(small_case, small_run, tmp_path):
    from covercrack.fem.compilation import _cache_folder

    small_run()
    folder = shutil.copytree(_cache_folder(), tmp_path / "covercrack" / _cache_folder().name)
    for unfinished in folder.glob("*.c"):  # another test's process may be compiling
        unfinished.with_suffix(".c.cached").exists() or unfinished.unlink()
    markers = set(folder.glob("*.cached"))
    changes = {"cover": 12, "diffusivity": 7e-12, "threshold": 0.3, "tensile_strength": 3}
    code = f"""
import covercrack
from covercrack.fem import compile_forms
print(covercrack.solve({small_case | changes!r}).status.item())
print(compile_forms(2)["damage"].module.__name__)
"""
    status, module = _python(code, XDG_CACHE_HOME=str(tmp_path)).split()
    assert status == "completed" and set(folder.glob("*.cached")) == markers

    (folder / f"{module}.c.cached").unlink()  # what a killed compiler leaves
    assert _python(code, XDG_CACHE_HOME=str(tmp_path)).split()[0] == "completed"
    assert set(folder.glob("*.cached")) == markers
