"""Widths and delamination, for known displacements and in whole runs."""

import numpy as np
import pytest
from covercrack import make_case
from covercrack.layout import layout
from covercrack.meshing import build_grid
from covercrack.results import visible_width

X = np.arange(41.0)
FREE = (False, False)


def band(centre):
    return np.clip(1.2 - np.abs(X - centre) / 4, 0, 1)


def jumps(along, heights, phi, mirrors=FREE):
    from covercrack.fem.gauges import crack_jumps

    return crack_jumps(np.diff(along), heights, np.diff(X), phi, mirrors).max(axis=0)


@pytest.mark.parametrize("tilt", [0, 0.01])
def test_a_step_counts_and_the_tilt_of_the_face_does_not(tilt):
    found = jumps(0.1 * (X > 20), 0.3 * (X > 20) + tilt * X, band(20.5))
    assert found == pytest.approx([0.1, 0.3])


def test_a_flap_that_turns_about_a_hinge_has_no_step():
    assert jumps(0.1 * (X > 20), 0.02 * np.maximum(20 - X, 0), band(20)) == pytest.approx([0.1, 0])


def test_a_crushed_band_does_not_hide_an_open_crack():
    phi = np.maximum.reduce([band(10.5), band(30.5), np.full(len(X), 0.05)])
    assert jumps(0.2 * ((X > 10) & (X <= 30)), 0 * X, phi) == pytest.approx([0.2, 0])


def test_a_crack_on_a_mirror_is_twice_its_half_and_has_no_step():
    heights = 0.05 * (X > 0) - 0.004 * X  # the node inside the crack stays behind
    assert jumps(0.1 * (X > 0), heights, band(0), (True, False)) == pytest.approx([0.2, 0])
    assert jumps(-0.1 * (X < 40), heights[::-1], band(40), (True, True)) == pytest.approx([0.2, 0])


def test_a_crack_on_a_side_face_counts(small_run):
    narrow = {"width": 30, "height": 80, "cover": 30, "exposed_faces": ("left", "right")}
    run = small_run(**narrow, stop_width=0.08, duration=400)
    assert run.status == "stopped" and run.cracking_time < run.end_time
    assert run.crack_width.max() < 0.01
    assert run.widest_crack[-1].values == pytest.approx([0, 0, 0.08, 0.08], abs=1e-3)
    x, y = run.points.values.T
    side = np.flatnonzero(x == 15)[np.argsort(y[x == 15])]
    damaged = np.flatnonzero(run.phase_field[-1, side] > 0.01)
    across = side[damaged[0] - 1 : damaged[-1] + 2]
    swelling = 0.12 * np.trapezoid(run.saturation[-1, across], y[across])  # C = 0.12 for this rust
    stretch = float(run.displacement[-1, across[-1], 1] - run.displacement[-1, across[0], 1])
    assert stretch - swelling == pytest.approx(0.08, rel=0.03)


def test_the_widest_crack_of_the_papers_section_is_its_crack_width(small_run):
    run = small_run().isel(time=-1)
    assert visible_width(run.crack_width, run.widest_crack) == pytest.approx(
        float(run.crack_width), rel=1e-3
    )


def test_top_bars_can_join_although_a_bottom_bar_lies_on_the_mirror():
    from covercrack.fem.gauges import DelaminationGauge

    case = make_case({"bars": 2, "bottom_bars": 1, "bar_spacing": 40, "resolution": "draft"})
    grid = build_grid(case, layout(case))
    gauge = DelaminationGauge(case, layout(case), grid)
    x, y = grid.points.T
    between_top_bars = (np.abs(y - 74) < 3) & (x < 15)
    assert gauge.joined(1.0 * between_top_bars)
    assert not gauge.joined(1.0 * (between_top_bars & (x > 3)))


def test_a_crack_that_starts_beyond_the_rust_still_delaminates():
    from covercrack.fem.gauges import DelaminationGauge

    case = make_case({"section": "slab", "bar_spacing": 100, "resolution": "draft"})
    grid = build_grid(case, layout(case))
    gauge = DelaminationGauge(case, layout(case), grid)
    x, y = grid.points.T
    assert gauge.joined(1.0 * ((np.abs(y - 74) < 3) & (x > 6 + 2 * case.length_scale)))
    assert not gauge.joined(1.0 * ((np.abs(y - 74) < 3) & (x > 30)))
