"""Round sections, restraint and existing cracks, against closed forms and invariants."""

from collections import Counter

import numpy as np
import pytest
from covercrack import Case, InputError, solve
from covercrack.symmetry import unfolded
from scipy.integrate import quad_vec
from scipy.special import erfc, j0, j1, jn_zeros

YEAR, MM2_PER_DAY = 365.25, 8.64e10
# The concrete holds 0.15 of the solution's concentration, and the bar is too thin to matter.
INGRESS = {"apparent_diffusivity": 1e-12, "surface_chloride": 1, "binding_ratio": 0}
INGRESS |= {"current_density": 0, "threshold": 5, "bar_diameter": 1, "duration": 10 * YEAR}
SPREAD = np.sqrt(1e-12 * MM2_PER_DAY * 10 * YEAR)
CRACKED = INGRESS | {"section": "slab", "bar_spacing": 300, "height": 320, "cover": 300}
CRACKED |= {"existing_crack_width": 0.15, "length_scale": 10}
ROUND = {"section": "round", "diameter": 120, "bars": 6, "cover": 20}
IMPRESSED = {"corrosion": "impressed", "current_density": 20, "duration": 30, "stop_width": 0.05}
IMPRESSED |= {"resolution": "draft", "length_scale": 4, "bar_diameter": 10, "cover": 15}


def bessel_error(resolution):
    run = solve(INGRESS | ROUND | {"cover": 55, "bars": 4, "resolution": resolution})
    radii, roots = np.hypot(*(run.points.values - [0, 60]).T) / 60, jn_zeros(0, 50)[:, None]
    terms = j0(roots * radii) / (roots * j1(roots)) * np.exp(-((roots * SPREAD / 60) ** 2))
    errors = run.total_chloride.values[-1] / (1 - 2 * terms.sum(axis=0)) - 1
    return np.abs(errors[radii > 0.3]).max()  # The bars, near the centre, dam a little.


def test_ingress_into_a_round_section_converges_to_bessels_series():
    draft, fine = map(bessel_error, ("draft", "fine"))
    assert fine < draft / 2 and draft < 0.02


def whipple(across, depth, opening):
    """Whipple (1954), for a line that conducts far better than the half space."""
    beta = 0.15 * opening * 1e-9 / (2 * 0.15 * 1e-12 * SPREAD)
    xi, eta = across / SPREAD, depth / SPREAD

    def term(s):
        return s**-1.5 * np.exp(-(eta**2) / (4 * s)) * erfc((xi + (s - 1) / beta) / 2)

    return erfc(eta / 2) + eta / (2 * np.sqrt(np.pi)) * quad_vec(term, 1, 1 + 20 * beta)[0]


def whipple_error(resolution, opening=0.03, **changes):
    """The largest, as a share of the content on the crack at that depth."""
    run = solve(CRACKED | {"resolution": resolution, "existing_crack_opening": opening} | changes)
    x, depth = np.abs(run.points.values[:, 0]), 320 - run.points.values[:, 1]
    if changes:
        x = np.abs(x - 150)
    near = (depth < 70) & (x < 25)
    errors = run.total_chloride.values[-1, near] - whipple(x[near], depth[near], opening)
    return np.abs(errors / whipple(0, depth[near], opening)).max()


@pytest.mark.parametrize("opening", [0.03, 0.5])
def test_ingress_along_a_crack_converges_to_whipples_solution(opening):
    standard, fine = (whipple_error(resolution, opening) for resolution in ("standard", "fine"))
    assert fine < 0.6 * standard and standard < 0.02


def test_a_crack_inside_the_mesh_conducts_like_one_on_a_mirror():
    assert whipple_error("standard", section="beam", width=600, bars=2) < 0.02


def test_a_side_crack_acts_like_one_on_top():
    corner = INGRESS | {"bar_position": "corner", "bar_diameter": 12, "existing_crack_width": 0.2}
    corner |= {"resolution": "draft", "duration": 300, "cover": 30}
    top, side = (solve(corner | {"exposed_faces": [face]}) for face in ("top", "left"))
    sound = solve(corner | {"existing_crack_width": 0})
    assert side.bar_chloride[-1] == pytest.approx(float(top.bar_chloride[-1]), rel=0.01)
    assert top.bar_chloride[-1] > 100 * sound.bar_chloride[-1]


def test_a_shallower_crack_brings_less_chloride_to_the_bar():
    case = INGRESS | {"cover": 40, "existing_crack_width": 0.15, "resolution": "draft"}
    found = [
        float(solve(case | {"existing_crack_depth": depth}).bar_chloride[-1])
        for depth in (1, 20, 35, 40, 300)
    ]
    assert found[0] < found[1] < found[2] < found[3] == found[4]


def model_of(values):
    from covercrack.fem.domain import Domain
    from covercrack.fem.model import Model
    from covercrack.meshing import build_grid
    from covercrack.symmetry import solved_part

    case = Case(**values)
    return Model(case, part := solved_part(case), Domain(build_grid(case, part))), part


def test_chloride_balances_with_a_crack():
    from covercrack.fem.chloride import ChlorideTransport
    from covercrack.fem.linear import LinearSystem

    model, _ = model_of({"existing_crack_width": 0.3, "existing_crack_opening": 1})
    domain, zeros = model.domain, 0 * model.domain.volume
    sealed = ChlorideTransport(
        model.case, domain, LinearSystem(domain, "diffusion", Counter()), zeros > 0
    )
    start = 500.0 * (domain.points[:, 1] > 95)
    free, bound = sealed.advance(start, zeros, 1, 2, zeros, zeros)
    assert domain.volume @ (free + bound) == pytest.approx(domain.volume @ start, rel=1e-9)
    assert free[model.anode.nodes].max() > 10  # Without the crack it would not be there yet.


def test_a_crack_carries_no_iron_and_has_no_width():
    sound, cracked = (solve(IMPRESSED | {"existing_crack_width": width}) for width in (0, 0.3))
    np.testing.assert_allclose(cracked.crack_width, sound.crack_width, rtol=1e-9)
    assert cracked.widest_crack[0].max() == 0 < cracked.cracking_time


def swollen(values, saturation):
    from covercrack.fem.fracture import Iteration

    model, part = model_of(values | {"bar_diameter": 1, "resolution": "draft"})
    model.domain.set(softening_slope=0, crack_resistance=1e9, porosity=0)  # elastic and uniform
    points, start = model.domain.points, model.fracture.intact()
    state = model.fracture.solve(start, start, saturation(points), Iteration(1e-9))
    return points, state.displacement.reshape(-1, 2), part


@pytest.mark.parametrize("restraint", [0.3, 0.8, 1])
def test_restraint_prevents_its_share_of_the_stretching_and_of_the_bending(restraint):
    def side(share):
        slab = {"section": "slab", "bar_spacing": 60, "height": 50, "restraint": share}
        points, moves, _ = swollen(slab, lambda points: 0.002 * points[:, 1])
        on_side = np.isclose(points[:, 0], 30)
        line, misfit = np.polyfit(points[on_side, 1] - 25, moves[on_side, 0], 1, full=True)[:2]
        assert misfit < 1e-20
        return line

    free = side(0)
    assert free[1] == pytest.approx(25 * free[0], rel=0.01) and free[0] > 0
    assert side(restraint) == pytest.approx((1 - restraint) * free, rel=0.01, abs=1e-15)


def test_a_round_section_swells_freely():
    points, moves, part = swollen(ROUND, lambda points: np.full(len(points), 0.1))
    rays = part.from_centre(points)
    strain = (moves * rays).sum() / (rays**2).sum()
    assert strain > 0 and np.abs(moves - strain * rays).max() < 0.01 * np.abs(moves).max()


def test_a_very_large_round_section_cracks_like_a_held_slab():
    ring = solve(IMPRESSED | {"section": "round", "diameter": 2000, "bars": 100})
    slab = solve(IMPRESSED | {"section": "slab", "bar_spacing": 61.6, "height": 1000})
    assert ring.cracking_time == pytest.approx(float(slab.cracking_time), rel=0.1)
    assert ring.mass_loss[5] == pytest.approx(float(slab.mass_loss[5]), rel=0.01)


def test_a_ring_of_cracks_is_delamination_and_the_run_unfolds_into_a_disc():
    case = IMPRESSED | ROUND | {"bars": 8, "stop_width": None, "stop_at_delamination": True}
    run = solve(case | {"duration": 100})
    assert run.status == "stopped" and run.delamination_time == run.end_time
    whole = unfolded(run)
    points, cells = whole.points.values, whole.cells.values
    areas = np.abs(np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])) / 2
    assert areas.sum() == pytest.approx(np.pi * 60**2, rel=0.005)
    assert areas[whole.steel.values].sum() == pytest.approx(8 * np.pi * 25, rel=0.01)
    rim = np.isclose(np.hypot(*(points - [0, 60]).T), 60)
    assert ((whole.displacement.values[-1] * (points - [0, 60]))[rim].sum(axis=1) > 0).all()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"section": "round"}, "needs a diameter"),
        ({"diameter": 300}, "did you mean 'bar_diameter'"),
        (ROUND | {"bars": 40}, "2 mm of concrete"),
        (ROUND | {"cover": 55}, "does not fit"),
        (ROUND | {"length": 100}, "solved in 2D"),
        (ROUND | {"exposed_faces": ["left"]}, "one face"),
        (ROUND | {"bar_spacing": 100}, "bar_spacing: it applies"),
        ({"restraint": 0}, "applies to a slab"),
        ({"existing_crack_width": 0.1, "exposed_faces": ["bottom"]}, "no cover is exposed"),
    ],
)
def test_a_member_that_cannot_be_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        Case(**values)


@pytest.mark.parametrize(
    "values",
    [
        ROUND | {"height": 300},
        {"existing_crack_opening": 0.5},
        {"existing_crack_width": 0.1, "existing_crack_depth": 4, "exposure_depth": 5},
    ],
)
def test_a_value_without_effect_is_named(values):
    assert any("has no effect" in warning for warning in Case(**values).warnings())
