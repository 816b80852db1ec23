"""`covercrack plot`, `plot_run` and `covercrack check --plot` draw what the run or study holds."""

import covercrack
import numpy as np
import pytest
from covercrack_workflow import cache
from covercrack_workflow.cli import main
from covercrack_workflow.figures.fields import Fields
from covercrack_workflow.figures.inputs import plot_study
from covercrack_workflow.figures.run import plot_run
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.loading import load_study
from matplotlib.patches import Circle
from PIL import Image
from scipy import stats

SMALL = {
    **{"height": 40, "cover": 8, "bar_diameter": 8, "corrosion": "impressed"},
    **{"duration": 2, "field_times": [1], "resolution": "draft", "mesh_size": 2},
}
# Each member, with the width that is drawn and the number of bars in it.
MEMBERS = {
    "slab": ({"section": "slab", "bar_spacing": 30}, 90, 3),
    "corner": ({"width": 30, "bar_position": "corner"}, 30, 1),
    "column": ({"width": 50, "bar_position": "corner", "bars": 2, "bottom_bars": 2}, 50, 4),
    "prism": ({"width": 30, "length": 10}, 30, 1),
}


@pytest.fixture(scope="module")
def solved():
    return {n: covercrack.solve(covercrack.make_case(SMALL | m[0])) for n, m in MEMBERS.items()}


def area(mesh):
    corners = np.column_stack([mesh.x, mesh.y])[mesh.triangles]
    return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2


def refusal(capsys, *words):
    with pytest.raises(SystemExit) as ended:
        main([str(word) for word in words])
    assert ended.value.code == 2
    return capsys.readouterr().err


@pytest.mark.parametrize("name", MEMBERS)
def test_the_picture_holds_the_whole_section(solved, name):
    run, (_, width, bars) = solved[name], MEMBERS[name]
    section = Fields(run).section
    assert area(section.mesh) == pytest.approx(40 * width - bars * np.pi * 16, rel=0.003)
    panels = {panel.get_title("left")[4:]: panel for panel in plot_run(run).axes}
    rust = next(panel for title, panel in panels.items() if title.startswith("Rust"))
    centres = np.array([bar.center for bar in rust.patches if isinstance(bar, Circle)])
    assert len(centres) == bars

    # The rust lies on each of the bars that are drawn, and nowhere else.
    values = section.values("saturation", -1)
    rusty = np.column_stack([section.mesh.x, section.mesh.y])[values > 0.5 * values.max()]
    distances = np.linalg.norm(rusty[:, None] - centres, axis=2)
    assert distances.min(axis=1).max() < 7 and distances.min(axis=0).max() < 4.01
    widths = np.maximum(run["crack_width"], run["widest_crack"].max("face"))
    np.testing.assert_array_equal(panels["Crack width"].lines[0].get_ydata(), widths)


def test_each_face_of_a_prism_is_whole(solved):
    fields = Fields(solved["prism"])
    for face, across in {"top": 30, "bottom": 30, "left": 40, "right": 40}.items():
        assert area(fields.face(face).mesh) == pytest.approx(10 * across)


def test_a_run_is_drawn_from_its_store_or_its_id(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "0123456789abcdef0123"
    write_store(solved["corner"], cache.run_path(name))
    assert main(["plot", name, "--out", "a b/cracks.PDF"]) == 0
    assert (tmp_path / "a b/cracks.PDF").read_bytes().startswith(b"%PDF")
    assert main(["plot", str(cache.run_path(name)), "--out", "cracks.gif"]) == 0
    with Image.open("cracks.gif") as animation:
        assert animation.n_frames == 2


def test_what_cannot_be_drawn_is_refused_with_its_cure(solved, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_store(solved["corner"].isel(field_time=[-1]), "run.zarr")
    assert "field_times: [0.4, 0.8" in refusal(capsys, "plot", "run.zarr", "--out", "a.gif")
    assert ".svg or .gif" in refusal(capsys, "plot", "run.zarr", "--out", "a.doc")
    assert "there is no run" in refusal(capsys, "plot", "f" * 20, "--out", "a.png")
    (tmp_path / "study.yaml").write_text("case: {cover: 25}")
    assert ".pdf or .svg" in refusal(capsys, "check", "study.yaml", "--plot", "a.gif")
    assert {path.name for path in tmp_path.iterdir()} == {"run.zarr", "study.yaml"}
    with pytest.raises(covercrack.InputError, match="one run with its fields"):
        plot_run(solved["corner"][["crack_width"]])


def test_a_study_is_drawn_as_built_with_its_distributions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.yaml").write_text("""
case: {width: 400, height: 300, bar_position: corner, bars: 2, side_cover: 35, bar_diameter: 20}
uncertain:
  - {name: cover, distribution: uniform, low: 25, high: 100}
  - {name: threshold, distribution: normal, mean: 0.6, sd: 0.1, low: 0.5}
service_life: {design_life: 3 year, cover: {mean: 50, sd: 6}}
""")
    section, cover, threshold = plot_study(load_study(tmp_path / "study.yaml")).axes
    said = {text.get_text() for text in section.texts}
    assert said == {"400 mm", "300 mm", "cover 50 mm", "side cover 35 mm", "Ø20"}
    x, density = cover.lines[0].get_data()
    mean = np.trapezoid(x * density, x) / np.trapezoid(density, x)
    assert mean == pytest.approx(50, abs=0.05)
    x, density = (values[1:-1] for values in threshold.lines[0].get_data())
    ratio = density / stats.norm.pdf(x, 0.6, 0.1)
    assert x.min() > 0.5 and np.ptp(ratio) < 0.001 * ratio.mean()

    assert main(["check", "study.yaml", "--plot", "section.svg"]) == 0
    assert "cover 50 mm" in (tmp_path / "section.svg").read_text(encoding="utf-8")
