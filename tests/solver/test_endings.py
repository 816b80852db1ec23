"""Runs that end early, fail or resume."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from covercrack import solve
from covercrack.resolution import RESOLUTIONS
from covercrack.results import visible_width


def test_a_run_ends_where_it_crosses_its_stop_width(small_run):
    run, whole = small_run(stop_width=0.06, field_times=(119,)), small_run(output_interval=0.1)
    assert run.status == "stopped"
    assert 0.06 <= visible_width(run.crack_width, run.widest_crack)[-1] < 0.06 + 1e-9
    assert [run.time[-1]] == [run.end_time] == list(run.field_time)
    for name in ("crack_width", "mass_loss"):
        expected = whole[name].interp(time=float(run.end_time))
        assert run[name][-1] == pytest.approx(float(expected), rel=0.01)
    for name in ("saturation", "displacement"):
        at_that_time = small_run(duration=float(run.end_time))[name][-1]
        assert run[name][-1].max() == pytest.approx(float(at_that_time.max()), rel=0.01)


def test_a_run_that_stops_at_cracking_has_cracked(small_run):
    run = small_run(stop_width=0.05)
    assert run.cracking_time == run.end_time


def test_a_crossing_in_the_last_step_still_stops_the_run(small_run):
    run = small_run(stop_width=0.999 * float(small_run().crack_width[-1]))
    assert run.status == "stopped" and 119 < run.end_time < 120


def test_a_run_ends_where_it_delaminates(small_run):
    slab = {"section": "slab", "bar_spacing": 25, "cover": 20, "height": 60}
    run = small_run(**slab, corrosion="impressed", stop_at_delamination=True)
    whole = small_run(**slab, corrosion="impressed")
    assert run.status == "stopped"
    assert run.end_time == run.field_time[-1] == run.delamination_time == whole.delamination_time
    assert run.mass_loss[-1] == pytest.approx(float(whole.mass_loss[-1] * run.end_time / 120))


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

    def failing(model, old, new, *arguments):
        if fails(new.time):
            raise NotConverged("a fault of the test")
        return crack(model, old, new, *arguments)

    monkeypatch.setattr(Model, "solve_fracture", failing)


def test_a_failed_step_is_cut_and_retried(small_case, small_run, monkeypatch):
    expected, faults = float(small_run().crack_width[-1]), [True, True]
    _fail_when(monkeypatch, lambda time: time > 60 and faults and faults.pop())
    run = solve(small_case)
    assert run.status == "completed" and json.loads(run.work)["failed_steps"] == 2
    assert run.crack_width[-1] == pytest.approx(expected, rel=0.02)


def test_damage_that_circles_a_thin_bar_settles_where_short_steps_lead(monkeypatch):
    from covercrack.fem import fracture

    slab = {"preset": "C35/45", "section": "slab", "bar_spacing": 150, "height": 200}
    slab |= {"bar_diameter": 8, "cover": 56, "length_scale": "auto", "resolution": "draft"}
    slab |= {"corrosion": "impressed", "current_density": 2, "duration": 280}
    run = solve(slab)
    monkeypatch.setattr(fracture, "_PASSES_OF_A_CIRCLE", 1000)
    cut = solve(slab)
    assert json.loads(run.work)["failed_steps"] == 1 < json.loads(cut.work)["failed_steps"]
    assert run.phase_field[-1].max() == pytest.approx(float(cut.phase_field[-1].max()), rel=0.1)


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
    layered = {"rust_layer": True, "rust_volume_ratio": 1.5, "current_density": 2000}
    case, memory, seen = (
        small_case | layered | {"field_times": [30], "stop_width": 2},
        Memory(),
        [],
    )
    whole = solve(case, checkpoint=memory, progress=seen.append)
    assert len(seen) == len(memory.saved) and seen[-1].time == whole.end_time < 120
    assert memory.saved[-2]["state_layer"].max() > 0
    for done in (3, len(seen) - 2, len(seen)):
        again = Memory(memory.saved[done - 1])
        xr.testing.assert_identical(solve(case, checkpoint=again), whole)
        assert len(again.saved) == len(seen) - done
