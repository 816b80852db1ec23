"""The paper's readers, rules of verdict and 3D drawing, without the solver."""

from itertools import permutations

import numpy as np
import pytest
import xarray as xr
from covercrack import InputError
from covercrack_workflow.paper import claims, rendering, supplied
from covercrack_workflow.paper.measurements import read_first_cracks, read_measurements
from covercrack_workflow.paper.runs import SolvedRun
from covercrack_workflow.paper.text_claims import opening_rate, ye_cracks_in_time


def unit_cube():
    """Six tetrahedra; corner n has the bits of n as its coordinates."""
    points = np.array([[n & 1, n >> 1 & 1, n >> 2] for n in range(8)], dtype=float)
    return points, np.array([np.cumsum([0, *order]) for order in permutations((1, 2, 4))])


@pytest.mark.parametrize(
    ("slope", "level", "area"),
    [
        ((1, 0, 0), 0.25, 2 + 4 * 0.75),
        ((1, 1, 1), 2.5, 3 / 8 + np.sqrt(3) / 8),
        ((1, 1, 1), 1.5, 3 + 3 * np.sqrt(3) / 4),
        ((1, 1, 1), -1, 6),
        ((1, 1, 1), 4, 0),
    ],
)
def test_a_plane_cuts_the_right_surface_from_a_cube(slope, level, area):
    points, cells = unit_cube()
    a, b, c = rendering.region_surface(points, cells, points @ slope, level).transpose(1, 0, 2)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(area)


def test_each_pixel_shows_the_nearer_of_two_triangles_that_cross():
    flat = np.array([[[-1, -1, 0], [9, -1, 0], [-1, 9, 0]]], dtype=float)
    tilted = flat + (flat[..., :1] - 0.5) * [0, 0, 1]
    nothing = np.empty((0, 3, 3))
    image = rendering.render([(tilted, "red"), (flat, "blue"), (nothing, "k")], (0, 1, 0, 1), 10)
    assert (image[:, :5, 2] > 0).all() and not image[:, :5, 0].any()
    assert (image[:, 5:, 0] > 0).all() and not image[:, 5:, 2].any()


@pytest.mark.parametrize(
    ("ours", "verdict"), [(0.28, "agrees"), (0.27, "misses"), (0.35, "misses"), (np.nan, "misses")]
)
def test_a_number_agrees_within_a_tenth(ours, verdict):
    assert claims.compare("key", "claim", "source", ours, 0.31).verdict == verdict


def test_an_event_that_never_comes_gives_no_order():
    assert claims.is_increasing([1, 2, 3])
    assert not claims.is_increasing([1, np.nan, 3])
    assert not claims.is_increasing([1, 1])


@pytest.mark.parametrize(("day", "verdict"), [(31, "agrees"), (33, "misses"), (np.nan, "misses")])
def test_ye_agrees_only_if_it_cracks_within_the_exposure(day, verdict):
    run = SolvedRun(xr.Dataset({"initiation_time": 10.0, "cracking_time": day}))
    assert ye_cracks_in_time(run).verdict == verdict


def test_the_opening_rate_ignores_the_delay():
    def run(rate, delay):
        time = np.linspace(0, 3, 37)
        width = rate * np.maximum(time - delay, 0)
        return SolvedRun(xr.Dataset({"crack_width": ("time", width)}, {"time": 365.25 * time}))

    assert opening_rate(run(0.15, 0.2)) == pytest.approx(0.15)
    assert opening_rate(run(0.15, 1.5)) == pytest.approx(0.15)
    assert np.isnan(opening_rate(run(0.15, 2)))


@pytest.mark.parametrize(
    "text",
    [
        "time (days),crack width (mm)\n14,0.05\n28,0.1\n",
        "Synthetic\n\nAge [weeks];Width [µm]\n2;50,0\n4;100,0\n",
        "time,crack_width\n2 week,0.05\n28 day,0.1\n",
    ],
)
def test_a_series_is_read_in_days_and_mm(tmp_path, text):
    path = tmp_path / "Ye width.csv"
    path.write_text(text, encoding="utf-16")
    points = read_measurements([path]).series["ye_width"]
    np.testing.assert_allclose([points.x, points.y], [[14, 28], [0.05, 0.1]])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("ye_widht.csv", "time (days),width\n1,0\n", "did you mean 'ye_width'"),
        ("ye_width.csv", "time,width\n1,0\n", "line 2.*has no unit"),
        ("ye_width.csv", "time (days),width\n1,50\n", "line 2.*outside 0 to 20 mm"),
        ("ye_width.csv", "time (days),width\n1,0\n2,\n", "line 3.*has no value"),
        ("ye_mass_loss.csv", "time (days),width\n1,0\n", "no column named 'mass_loss'"),
        ("chen_one_face.csv", "age (days),depth,chloride (kg/m3)\n60,10,2\n", "binder"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_measurements([tmp_path / name])


@pytest.mark.parametrize(("name", "message"), [("absent", "not a folder"), (".", "no CSV")])
def test_a_folder_without_tables_is_refused(tmp_path, capsys, name, message):
    with pytest.raises(SystemExit, match="2"):
        supplied.measured_files({"measurements": tmp_path / name})
    assert message in capsys.readouterr().err


def test_the_docs_are_not_refreshed_without_the_first_crack_depths(capsys):
    assert supplied.first_crack_files({}) == []
    with pytest.raises(SystemExit, match="2"):
        supplied.first_crack_files({}, required=True)
    assert "first_crack_depths=FILE" in capsys.readouterr().err


def test_only_uniform_tests_count_towards_first_cracking(tmp_path):
    path = tmp_path / "depths.csv"
    header = "cover_over_diameter,xcrit_um,cover_over_anode_length_class\n"
    path.write_text(f"{header}1,20,0.1\n2,30,0.1\n2,140,2\n")
    assert read_first_cracks(path).y.tolist() == [20, 30]
    path.write_text(f"{header}1,20,0.1\n2,140,2\n")
    with pytest.raises(InputError, match="two or more"):
        read_first_cracks(path)
