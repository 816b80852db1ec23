"""`covercrack init` from the words on a drawing."""

import runpy
from itertools import product
from math import erfc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from covercrack_workflow import cli, init_study
from covercrack_workflow.files.yaml_files import read_yaml
from covercrack_workflow.study import priors
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.loading import load_study

ROOT = Path(__file__).parents[3]
QUAY = {"structure": "slab", "exposure": "XS3", "concrete": "C35/45", "cement": "CEM-I"}
QUAY |= {"wb": 0.45, "cover": 55, "bar": 16, "life": 100}


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def init(**changes):
        options = (QUAY | changes).items()
        words = [
            f"--{option.replace('_', '-')}={value}"
            for option, value in options
            if value is not None
        ]
        assert cli.main(["init", "quay.yaml", *words]) == 0
        return load_study("quay.yaml")

    return init


def entries(study):
    return {entry.name: entry for entry in study.uncertain}


def test_the_study_has_the_drawing_and_the_published_values(init):
    study = init(cement="cem iii/b", wb=0.475, cover="5.5 cm")
    case, uncertain = study.median_case(), entries(study)
    assert (case.preset, case.bar_diameter, case.duration) == ("C35/45", 16, 36525)
    assert (study.service_life.design_life, study.service_life.cover.mean) == (36525, 55)
    assert (case.length_scale, case.stop_width, study.sampling.auto) == (7.9, 0.3, True)
    assert uncertain["apparent_diffusivity"].mean == pytest.approx(2.35e-12, rel=1e-9, abs=0)
    assert uncertain["ageing_exponent"].mean == 0.45
    current = uncertain["current_density"]
    assert (11.6 * current.mean, 11.6 * current.sd) == pytest.approx((70, 63), rel=0.005)
    assumed = {name for name, entry in uncertain.items() if entry.origin == "assumed"}
    assert assumed == {"rust_volume_ratio", "compressive_strength", "cover", "restraint"}
    assert all(entry.is_generic for entry in study.uncertain) and len(uncertain) == 10
    assert study_warnings(study) == []


@pytest.mark.parametrize(
    ("words", "diameter", "bars"),
    [
        ({"structure": "pile", "shape": "Round", "size": 600, "bar": "12H20"}, 600, 12),
        ({"structure": "circular column", "size": "36 in", "spacing": 200}, 914.4, 12),
        ({"structure": "pier", "size": "Ø 1200"}, 1200, 22),
        ({"structure": "bored pile", "size": "750 dia."}, 750, 13),
        ({"structure": "bored pile"}, 500, 8),
    ],
)
def test_a_round_member_has_a_ring_of_bars(init, words, diameter, bars):
    study = init(**words)
    case = study.make_case(study.medians() | {"cover": entries(study)["cover"].high})
    assert (case.section, case.diameter, case.bars) == ("round", diameter, bars)
    assert study_warnings(study) == []


def test_a_crack_adds_an_alternative_that_is_solved_in_full(init):
    assert init(crack="0.006 in").median_case().existing_crack_width == 0
    cracked = load_study("quay.yaml", {"alternative": "at a crack"})
    assert cracked.median_case().existing_crack_width == 0.1524
    assert entries(cracked)["existing_crack_opening"].origin == "assumed"
    assert not cracked.sampling.shares_damage and study_warnings(cracked) == []


def test_the_strength_of_the_class_is_near_the_lowest_twentieth(init):
    strength = entries(init())["compressive_strength"]
    assert strength.quantile(0.05) == pytest.approx(45, rel=0.03)


@pytest.mark.parametrize("exposure", priors.EXPOSURES)
@pytest.mark.parametrize("law", ["fib", "life365"])
def test_the_ends_of_every_range_give_valid_cases(tmp_path, exposure, law):
    rng = np.random.default_rng(list(f"{exposure}{law}".encode()))
    for number, cover in enumerate((19, 38, 155)):
        ends = {
            "structure": list(priors.STRUCTURES),
            "concrete": ["C12/15", "C90/105", "2500 psi"],
            "cement": ["CEM I", "CEM II/B-L", "CEM III/B", "fly-ash"],
            **{"wb": [0.25, 0.6], "life": [10, 200], "bar": [8, 58]},
            "binder": [200, "700 kg/m3"],
            "surface": [None, "0.5 % binder", "12 % binder"],
            **{"target": [0.001, 0.4], "spacing": [None, 200]},
        }
        words = {option: values[rng.integers(len(values))] for option, values in ends.items()}
        words |= {"exposure": exposure, "law": law, "cover": cover}
        study = load_study(init_study(tmp_path / f"s{number}.yaml", **words))
        study.service_life.check(study.median_case(), study.uncertain)
        for cover_end, other_end in product((0, 1), repeat=2):
            draw = {entry.name: float(entry.quantile(other_end)) for entry in study.uncertain}
            study.make_case(draw | {"cover": entries(study)["cover"].support()[cover_end]})


def test_a_given_size_and_spacing_hold_every_design(init):
    study = init(structure="beam", size="400x500", spacing=100, cover=50, bar="H20")
    case = study.make_case(study.medians() | {"cover": entries(study)["cover"].high})
    assert (case.width, case.height, case.bars, case.cover) == (400, 500, 4, 100)


def test_init_says_how_it_read_the_drawing_and_python_says_the_same(init, capsys):
    words = {"structure": "deck", "exposure": "XC4/XD3/XF4", "concrete": "5000 psi", "bar": "#5"}
    words |= {"cover": "2 1/2 in", "cement": None, "fly_ash": 35, "silica_fume": 5, "wb": 0.33}
    study = init(**words)
    said = capsys.readouterr().out
    for part in (
        "0.625 in",
        "2.5 in, as built",
        "6 in apart (assumed)",
        "34.5 MPa",
        "Not covered: XC4, XF4",
    ):
        assert part in said
    assert "no credit for fly ash over 18 %, or for silica fume beside fly ash" in said
    path = init_study("python/quay.yaml", **QUAY | words)
    assert path.read_text() == Path("quay.yaml").read_text()
    assert said.startswith(capsys.readouterr().out)
    assert (study.median_case().preset, study.service_life.cover.mean) == ("5000 psi", 63.5)
    assert study_warnings(study) == []


def test_a_count_and_a_reading_by_concrete_work_without_editing(init):
    init(binder=400)
    with open("quay.yaml", "a") as file:
        file.write("observations:\n  - {time: 30 year, cracked: 3, of: 40}\n")
        file.write("  - {time: 30 year, bar_chloride: 0.12 % concrete, sd: 0.02 % concrete}\n")
    assert cli.main(["check", "quay.yaml"]) == 0


@pytest.mark.parametrize(("surface", "count"), [(None, 0), (0.3, 1)])
def test_only_a_sample_that_mostly_cannot_corrode_is_warned_of(init, surface, count):
    assert len(study_warnings(init(exposure="XD1", surface=surface))) == count


def test_a_refusal_writes_nothing(init, capsys):
    with pytest.raises(SystemExit) as stop:
        init(exposure="C2")
    assert stop.value.code == 2 and "add tidal, splash" in capsys.readouterr().err
    assert not Path("quay.yaml").exists()


def fit(*options):
    profiles = ROOT / "config" / "examples" / "synthetic_pile_profiles.csv"
    assert cli.main(["fit", str(profiles), "--out", "fits.csv", *options]) == 0
    return read_yaml(Path("fits.uncertain.yaml"))


def test_cores_replace_the_generic_diffusivity_and_surface_content(init, capsys):
    fitted = fit("--convection-depth", "9")
    study = init(fits="fits.csv", wb=0.35)
    case, uncertain = study.median_case(), entries(study)
    for entry in fitted["uncertain"]:
        found = uncertain[entry["name"]]
        assert (found.mean, found.sd) == pytest.approx(
            (entry["mean"], entry["sd"]), rel=1e-9, abs=0
        )
    measured = {name for name, entry in uncertain.items() if not entry.is_generic}
    assert measured == {"apparent_diffusivity", "surface_chloride"}
    assert (case.exposure_depth, case.temperature) == (9, None)
    assert case.ageing_reference_time == 15 * 365.25
    assert "ageing_exponent" in uncertain and "exposure_depth" not in uncertain
    assert study_warnings(study) == [] and "warning" not in capsys.readouterr().err

    # The first release wrote these columns, and kept the convection depth beside the table.
    table = pd.read_csv("fits.csv")
    table.loc[:, :"flag"].to_csv("fits.csv", index=False)
    for depth in (9, 0):
        Path("quay.yaml").unlink()
        assert init(fits="fits.csv").median_case().exposure_depth == depth
        assert ("convection depth" in capsys.readouterr().err) == (depth == 0)
        Path("fits.uncertain.yaml").unlink(missing_ok=True)

    table.assign(convection_depth=15).to_csv("fits.csv", index=False)
    Path("quay.yaml").unlink()
    with pytest.raises(SystemExit):
        init(fits="fits.csv", cover=25)
    assert "does not fit this drawing" in capsys.readouterr().err
    assert not Path("quay.yaml").exists()


@pytest.mark.parametrize(("cement", "mean"), [("CEM-I", 0.3), ("fly-ash", 0.6)])
def test_noisy_repeats_leave_the_cements_exponent_uncertain(init, cement, mean):
    rows = ["Core,Age (years),Depth (mm),Cl (% binder)"]
    for core, factor in enumerate([0.45, 1.1, 0.8, 0.6]):
        for years, diffusivity in ((20, 1e-12 + core * 1e-13), (25, factor * 1.1e-12)):
            length = 2e3 * np.sqrt(diffusivity * years * 3.15576e7)
            depths = range(5, 100, 15)
            rows += [f"P{core},{years},{x},{(3 + core / 5) * erfc(x / length):.4f}" for x in depths]
    Path("cores.csv").write_text("\n".join(rows))
    assert cli.main(["fit", "cores.csv", "--out", "fits.csv"]) == 0
    uncertain = entries(init(fits="fits.csv", cement=cement))
    exponent = uncertain["ageing_exponent"]
    assert exponent.mean == pytest.approx(mean, abs=0.07) and exponent.sd > 0.1
    assert exponent.origin == "published" and uncertain["apparent_diffusivity"].mean_sd > 0


@pytest.mark.parametrize("seed", [114, 131])
def test_a_random_structure_cracks_and_ends_soundly(seed):
    benchmark = runpy.run_path(str(ROOT / "tests" / "benchmarks" / "random_structures.py"))
    status, cracked, line = benchmark["run_structure"](seed)
    assert status in ("completed", "stopped") and cracked, line
