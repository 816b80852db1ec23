"""Every figure and the validation table, from real runs of the coarse configuration."""

import json
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import covercrack
import numpy as np
import pandas as pd
import pytest
from covercrack.api import chloride_profiles
from covercrack_workflow import cache
from covercrack_workflow.files.archive import write_json
from covercrack_workflow.files.yaml_files import read_yaml
from covercrack_workflow.jobs import paper as jobs
from covercrack_workflow.paper import catalogue, runs
from covercrack_workflow.paper.sections import CrossSection
from covercrack_workflow.pipeline.aggregate import aggregate
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.stores import open_store, write_store
from covercrack_workflow.study.loading import load_study
from PIL import Image

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
PANELS = dict(zip(range(1, 10), (1, 3, 2, 3, 2, 3, 3, 6, 3), strict=True))
WIDTH = "Surface crack width (mm)"
FOLDER = Path("results/paper")


def store_of(study):
    return FOLDER / "studies" / study / f"{catalogue.store_kind(study)}.zarr"


def paper_figure_files(stem):
    return [FOLDER / f"{stem}.{suffix}" for suffix in ("pdf", "png", "csv", "txt")]


def draw(number, measured=()):
    store = store_of(catalogue.FIGURES[number].study)
    jobs.figure(number, store, paper_figure_files(f"figure_{number}"), measured)


def write_coarse_studies(folder):
    coarse = read_yaml(Path(__file__).with_name("coarse.yaml"))
    folder.mkdir()
    for name in catalogue.STUDIES:
        study = read_yaml(ROOT / "config" / "paper" / f"{name}.yaml")
        changes = coarse["studies"].get(name, {})
        case = study.get("case", {}) | coarse["every_case"] | changes.get("case", {})
        (folder / f"{name}.yaml").write_text(json.dumps(study | changes | {"case": case}))


def solve_study(path):
    """What the rules do, in this process: thirty jobs would spend a minute on imports."""
    design = expand(load_study(path), catalogue.store_kind(path.stem), str(path))
    for run in design.runs_among(design.cases):
        if not cache.is_solved(run.id):
            write_store(covercrack.solve(covercrack.make_case(run.values)), cache.run_path(run.id))
    write_json(design.manifest(), Path("design.json"))
    store = store_of(path.stem)
    write_store(aggregate(Path("design.json")), store)


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    folder = tmp_path_factory.mktemp("the paper")
    with chdir(folder):
        write_coarse_studies(Path("coarse"))
        for path in Path("coarse").iterdir():
            solve_study(path)
        for number in PANELS:
            draw(number)
        beam, stores = FOLDER / "notched_beam.zarr.zip", list(map(store_of, catalogue.STUDIES))
        jobs.notched_beam(store_of("first_crack"), beam)
        table, page = FOLDER / "validation.csv", FOLDER / "validation.md"
        jobs.validation(stores, beam, table, page, paper_figure_files("checks"))
    return folder


@pytest.fixture(autouse=True)
def inside(drawn, monkeypatch):
    monkeypatch.chdir(drawn)


@pytest.fixture
def copy(drawn, tmp_path, monkeypatch):
    """For a test that changes the results."""
    monkeypatch.chdir(shutil.copytree(drawn, tmp_path / "a copy"))


def table(number):
    return pd.read_csv(f"results/paper/figure_{number}.csv", dtype={"curve": str})


def curves(number, panel, quantity=None):
    rows = table(number).query("panel == @panel")
    rows = rows[rows.y_quantity == (quantity or rows.y_quantity.iloc[0])]
    return {name: part.set_index("x").y for name, part in rows.groupby("curve", sort=False)}


def caption(number):
    return Path(f"results/paper/figure_{number}.txt").read_text(encoding="utf-8")


def verdicts():
    return pd.read_csv("results/paper/validation.csv", index_col="key")


def snakemake(*words):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "1", *words]
    call = subprocess.run(command, capture_output=True, text=True)
    return call.returncode, call.stdout + call.stderr


@pytest.mark.parametrize("number", PANELS)
def test_each_panel_has_numbers_and_each_figure_its_files(number):
    rows = table(number)
    assert "".join(rows.panel.unique()) == "abcdef"[: PANELS[number]]
    assert np.isfinite(rows[["x", "y"]]).all(axis=None)
    assert "measured" not in set(rows.source)
    assert "Assumed" in caption(number)
    assert Path(f"results/paper/figure_{number}.pdf").read_bytes().startswith(b"%PDF")
    with Image.open(f"results/paper/figure_{number}.png") as image:
        assert 0.02 < np.mean(np.asarray(image.convert("L")) < 240) < 0.7


def test_figure_1_shows_the_real_geometry():
    parts = curves(1, "a")
    np.testing.assert_allclose(parts["Exposed face"], 100)
    assert parts["Exposed face"].index[[0, -1]].tolist() == [-50, 50]
    for steel in (parts["Active steel"], parts["Passive steel"]):
        np.testing.assert_allclose(np.hypot(steel.index, steel - 74), 6, rtol=1e-6)
    assert parts["Active steel"].min() >= parts["Passive steel"].max() - 1e-6


def test_figure_2_follows_the_1d_model_and_recovers_its_diffusivity():
    one, three = curves(2, "a"), curves(2, "b")
    case = runs.load(store_of("chen_ingress")).find().case
    for months in (2, 4, 6):
        profile = one[f"{months} months"]
        # 50 g/L saturates this mortar at 1.347 % of binder.
        assert profile[7.5] == pytest.approx(1.347 * np.sqrt(months / 36), rel=0.05)
        flat = chloride_profiles(case, profile.index.values, np.array([months * runs.MONTH]))[0]
        np.testing.assert_allclose(profile, flat, atol=0.02)
    assert three["6 months"][50] > one["6 months"][50] + 0.03
    scans = table(2).query("panel == 'c' and y_quantity == 'R²'")
    best = scans[scans.curve.str.startswith("Best")]
    assert best.x.item() == pytest.approx(2.7e-12, rel=0.15)
    assert (scans.groupby("curve").y.max() > 0.97).all()
    assert "synthetic" in caption(2)
    assert "synthetic" in set(table(2).source)


def test_figure_3_loses_no_more_steel_than_faraday_allows():
    width, loss = curves(3, "a")["Model"], curves(3, "b")["Model"]
    start = float(runs.load(store_of("ye")).find()["initiation_time"])
    assert width[width.index < start].max() < 1e-6 < 0.03 < width.iloc[-1]
    whole_bar = 100 * 4 * (4.6 * 11.6e-3 * (120 - start) / 365.25) / 12
    assert 0.4 * whole_bar < loss.iloc[-1] < whole_bar
    assert "the model alone" in caption(3)


def test_figure_4_orders_the_models_and_its_cracks_only_grow():
    models = curves(4, "c")
    assert models["No transport in cracks"][3] < models["Non-uniform"][3] < models["Uniform"][3]
    (early,), (late,) = curves(4, "a").values(), curves(4, "b").values()
    assert early[0] > 0.8
    assert (late >= early - 1e-6).all()
    assert late.loc[30:150].max() > 0.5


def test_figure_5_has_more_chloride_in_the_crack_than_beside_it():
    above, beside = curves(5, "b").values()
    # Rust has taken the place of some solution there, so compare the pores that are left.
    section = CrossSection(runs.load(store_of("chen")).find())
    (rust,) = section.below_top("saturation", 18 * runs.MONTH, 0, [19])
    assert above[19] / (1 - rust) > 1.2 * beside[19]
    early = list(curves(5, "a").values())[1]
    assert early[5] / beside[5] == pytest.approx(np.sqrt(8 / 18), rel=0.03)


def test_figure_6_has_a_thin_layer_of_rust_that_grows_with_the_current():
    early, late = (curves(6, panel)["On the bar"] for panel in "ab")
    assert (late > early).all()
    assert 0.25 < late.max() < 0.4
    slow, fast = curves(6, "c").values()
    assert slow[0] == pytest.approx(late[0])
    assert slow[0] < fast[0] < 1
    assert slow.iloc[-1] < 0.3 * slow[0]


def test_figure_7_agrees_with_its_store_and_between_its_panels():
    store = open_store("results/paper/studies/cover/sweeps.zarr").to_dataframe()
    stored = store.query("cover == 20 and corrosion == 'nonuniform' and crack_transport")
    by_year, over_time, by_model = (curves(7, panel, WIDTH) for panel in "abc")
    assert by_year["3 years"][20] == pytest.approx(stored.final_crack_width.iloc[0])
    assert by_year["3 years"][20] == pytest.approx(0.297, rel=0.15)
    assert by_year["2 years"][30] == pytest.approx(over_time["30"][2])
    assert by_year["1 year"][30] < by_year["1 year"][20]
    assert (by_model["No transport in cracks"] < by_model["Non-uniform"]).all()
    assert (by_model["Non-uniform"] < by_model["Uniform"]).all()
    relative = curves(7, "a", "Relative width (%)")["2 years"]
    np.testing.assert_allclose(relative, 100 * by_year["2 years"] / by_year["3 years"][20])


@pytest.mark.parametrize(
    ("panels", "base", "sign"), [("ab", 2.7e-12, 1), ("cd", 0.22, -1), ("ef", 35, 1)]
)
def test_figure_8_moves_the_base_case_the_right_way(panels, base, sign):
    by_year, over_time = (curves(8, panel, WIDTH) for panel in panels)
    assert all((sign * np.diff(widths) > 0).all() for widths in by_year.values())
    assert by_year["3 years"][base] == curves(7, "a")["3 years"][20]
    np.testing.assert_allclose([curve[3] for curve in over_time.values()], by_year["3 years"])


def test_figure_9_has_rust_along_the_anode_only():
    half, whole = (next(iter(curves(9, p, "Precipitate saturation").values())) for p in "ab")
    assert (whole > 0.05).all()
    assert (half[np.abs(half.index) <= 20] > 0.05).all()
    assert (half[np.abs(half.index) >= 35] < 0.05).all()
    widths = curves(9, "c")["10 mm cover"]
    assert 0.01 < widths[50] < widths[100]
    with Image.open("results/paper/figure_9.png") as image:
        red, _, blue = np.asarray(image.convert("RGB"), dtype=int)[200 : image.height // 2].T
    # The longer anode, on the right, shows more of both colours.
    for painted in (red > blue + 60, blue > red + 60):
        left, right = (side.sum() for side in np.array_split(painted, 2))
        assert 5000 < left < right


def test_the_table_reports_what_the_figures_show():
    rows = verdicts()
    assert rows.index.is_unique
    assert rows.value["base_width"] == pytest.approx(curves(7, "a")["3 years"][20])
    assert rows.value["fast_saturation"] == pytest.approx(curves(6, "c")["3 µA/cm²"].max())
    assert rows.value["rust_volume"] == pytest.approx(106.85 / 3560 / 0.84 / (55.85 / 7870))
    assert 1.24 < rows.value["beam_peak"] < 1.57
    assert rows.value["obstruction_0.25"] == pytest.approx(0.83, rel=0.1)
    assert rows.value["obstruction_0.5"] == pytest.approx(0.60, rel=0.15)
    assert rows.value["prism_section_10"] == pytest.approx(1, abs=0.05)
    assert rows.value["prism_spread_10"] == pytest.approx(1, abs=0.05)
    assert rows.verdict["model_widths"] == "agrees"
    unchecked = ["first_crack_20", "first_crack_band", "chen_width", "best_diffusivity"]
    assert set(rows.verdict[unchecked]) == {"not checked"}


def test_dense_rust_needs_more_corrosion_than_the_papers_and_the_band_is_ordered():
    rows = pd.read_csv(FOLDER / "checks.csv")
    papers, dense = (rows[rows.panel == panel].y.to_numpy() for panel in "de")
    assert len(papers) == 2
    assert (papers < dense).all()
    band = rows.query("panel == 'f'").pivot(index="x", columns="curve", values="y")
    assert (band["5 %"] < band["Median"]).all() and (band["Median"] < band["95 %"]).all()


def write_synthetic_tables(folder):
    """Made from the model, so that each verdict is known."""
    folder.mkdir()
    case = runs.load(store_of("chen_ingress")).find().case.model_copy(update={"diffusivity": 6e-12})
    depths, months = np.arange(2.5, 30, 2.5), np.array([2, 4, 6])
    contents = chloride_profiles(case, depths, months * runs.MONTH)
    profiles = {
        "Age (months)": np.repeat(months, len(depths)),
        "Depth (mm)": np.tile(depths, 3),
        "Chloride (% binder)": contents.ravel(),
    }
    pd.DataFrame(profiles).to_excel(folder / "chen_one_face.xlsx", index=False)
    width = curves(4, "c")["Non-uniform"].iloc[6::6]
    in_microns = pd.DataFrame({"Time (years)": width.index, "Crack width (µm)": 1e3 * width.values})
    in_microns.to_csv(folder / "Chen_width.csv", index=False, sep=";", decimal=",")
    (folder / "ye_width.csv").write_text("time (days),crack_width\n60,0.5\n90,0.7\n500,1\n")
    Path("depths.csv").write_text("cover_over_diameter,xcrit_um\n1,2000\n4,5000\n")


def test_snakemake_overlays_measurements_and_solves_nothing(copy):
    write_synthetic_tables(Path("my tables"))
    settings = ["paper_studies=coarse", "measurements=my tables", "first_crack_depths=depths.csv"]
    code, output = snakemake("figure_4", "validation", "--config", *settings)
    assert code == 0, output
    assert "rule simulate" not in output
    np.testing.assert_allclose(
        curves(4, "c")["Measured"], curves(4, "c")["Non-uniform"].iloc[6::6], atol=1e-9
    )
    assert "the model alone" not in caption(4)
    rows = verdicts()
    assert rows.verdict["chen_width"] == "agrees"
    assert rows.value["best_diffusivity"] == pytest.approx(6e-12, rel=0.02)
    missed = ["best_diffusivity", "ye_width", "ye_upper_bound", "first_crack_20"]
    missed += ["first_crack_dense_rust_150", "first_crack_band"]
    assert set(rows.verdict[missed]) == {"misses"}
    assert "2667 µm" in rows.claim["first_crack_20"]
    assert "on 2 points" in rows.ours["ye_width"]

    draw(2, [Path("my tables/chen_one_face.xlsx")])
    assert "synthetic" not in caption(2)
    assert "No measurements supplied for (b)" in caption(2)
    assert table(2).query("source == 'measured'").panel.tolist() == ["a"] * 33


def test_the_real_studies_plan_every_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, output = snakemake("paper", "--dry-run")
    assert code == 0, output
    assert output.count("rule draw_figure:") == 9
    assert "rule validation:" in output


def test_a_run_that_ended_early_stops_the_figure(copy):
    path = "results/paper/studies/ye/sweeps.zarr"
    store = open_store(path)
    write_store(store.assign(status=("run", np.array(["clogged"], dtype=object))), path)
    with pytest.raises(covercrack.InputError, match="run 0 ended as clogged"):
        draw(3)


def test_a_missing_run_or_field_is_named():
    with pytest.raises(covercrack.InputError, match=r"chen\.yaml: sweeps: .*'cover': 33"):
        runs.load(store_of("chen")).find(cover=33)
    with pytest.raises(covercrack.InputError, match=r"field_times: .* 17 days"):
        runs.load(store_of("chen")).find().field("saturation", 17)


def test_refreshing_the_docs_changes_only_the_generated_parts(tmp_path):
    for page in ("gallery.md", "validation.md"):
        shutil.copy(ROOT / "docs" / page, tmp_path)
    jobs.docs(list(FOLDER.iterdir()), tmp_path)
    for page in ("gallery.md", "validation.md"):
        old, new = ((place / page).read_text("utf-8") for place in (ROOT / "docs", tmp_path))
        assert old.split("<!-- generated")[0] == new.split("<!-- generated")[0]
        assert old.split("<!-- end -->")[1] == new.split("<!-- end -->")[1]
    assert Path("results/paper/validation.md").read_text("utf-8") in new
    assert len(list(tmp_path.glob("images/paper_*.png"))) == 10
