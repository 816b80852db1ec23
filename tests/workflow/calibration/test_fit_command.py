"""`covercrack fit` as a user calls it, and the tutorial's files."""

import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from covercrack_workflow.cli import main
from covercrack_workflow.figures import profiles
from covercrack_workflow.study.loading import load_study

EXAMPLES = Path(__file__).parents[3] / "config/examples"
PROFILES = EXAMPLES / "synthetic_pile_profiles.csv"
SURVEYS = Path(__file__).parent / "surveys"
EXPECTED = json.loads((SURVEYS / "expected.json").read_text())
ONE_CORE = "depth (mm),chloride (% binder)\n5,2.7\n12,1.55\n20,0.63\n30,0.17\n45,0.05\n"


def test_the_synthetic_table_is_what_its_script_prints(capsys):
    runpy.run_path(str(PROFILES.with_suffix(".py")), run_name="__main__")
    assert capsys.readouterr().out == PROFILES.read_text()


def test_the_tutorials_fit_finds_the_truth_and_gives_its_study(tmp_path, capsys):
    main(["fit", str(PROFILES), "--convection-depth", "9", "--out", str(tmp_path / "fits.csv")])
    assert "'Chloride (% concrete)' in % of concrete" in capsys.readouterr().out
    fits = pd.read_csv(tmp_path / "fits.csv")
    assert len(fits) == 12 and fits.flag.isna().all()
    # The script draws about medians of 5e-13 and 3, with standard errors of 0.10 and 0.07.
    assert abs(np.log(fits.apparent_diffusivity / 5e-13).mean()) < 0.2
    assert abs(np.log(fits.surface_chloride / 3).mean()) < 0.15
    assert (tmp_path / "fits.profiles.png").exists()

    entries = load_study(tmp_path / "fits.uncertain.yaml")
    tutorial = load_study(EXAMPLES / "marine_pile.yaml")
    assert entries.case.items() <= tutorial.case.items()
    assert entries.uncertain == tutorial.uncertain[:2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--age", "5"], "needs a unit"),
        (["--age", "5 year", "--out", "core.csv"], "overwrite the profiles"),
        (["--age", "5 year", "--min-depth", "-1"], "outside"),
        (["--age", "5 year", "--unit", "concrete"], "but --unit says"),
        (["--age", "5 year", "--only", "depth=7"], "no row is left"),
        (["--age", "5 year", "--depth-unit", "in"], "but --depth-unit says"),
        (["--age", "5 year", "--age-unit", "days"], "leave out --age-unit"),
        (["--column", "colour=red"], "not one of core"),
        (["--set", "porosity=0.1"], "add --model"),
    ],
)
def test_bad_options_write_nothing(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    Path("core.csv").write_text(ONE_CORE)
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "core.csv", *words])
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == [ONE_CORE]


@pytest.fixture
def fit(tmp_path, monkeypatch):
    """Call the command without its figures, which take most of its time."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(profiles, "plot_fits", lambda *_: [])
    return lambda *words: main(["fit", *map(str, words)])


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_of_survey_gives_its_known_cores(fit, capsys, name):
    words = [SURVEYS / f"{name}.csv", *EXPECTED[name]["options"]]
    cures = {
        "depth_without_unit": ["--depth-unit", "in"],
        "conc_abbreviation": ["--unit", "binder"],
    }
    if name in cures:
        with pytest.raises(SystemExit, match="2"):
            fit(*words)
        message = capsys.readouterr().err
        assert EXPECTED[name]["may_refuse_naming"] in message and cures[name][0] in message
    fit(*words, *cures.get(name, []))
    found = pd.read_csv("fits.csv")[["apparent_diffusivity", "surface_chloride"]]
    np.testing.assert_allclose(sorted(found.values.tolist()), EXPECTED[name]["cores"], rtol=1e-3)
    unused = {
        "age_and_exposure": ["Age (years)"],
        "conc_abbreviation": ["Binder (kg/m3)"],
        "free_beside_total": ["Free Cl (% binder)"],
    }
    warnings = capsys.readouterr().err.splitlines()
    assert [warning.split("'")[1] for warning in warnings] == unused.get(name, [])


@pytest.mark.parametrize(
    ("name", "words", "warning"),
    [
        ("depth_without_unit", ["--depth-unit", "mm"], "depths in inches"),
        ("a_column_a_core", ["--age", "20 hour"], "implausible diffusivity"),
        ("conc_abbreviation", ["--unit", "concrete"], "contents in % of binder"),
    ],
)
def test_an_implausible_result_names_the_likely_unit(fit, capsys, name, words, warning):
    fit(SURVEYS / f"{name}.csv", *words)
    assert warning in capsys.readouterr().err


def test_a_dry_run_shows_the_slices_and_writes_nothing(fit, tmp_path, capsys):
    fit(SURVEYS / "density_column.csv", "--dry-run")
    out = " ".join(capsys.readouterr().out.split())
    assert "density 'Density (kg/m3)'" in out and "3 core(s) with 21 slices: P1, P2, P3" in out
    assert "depth (mm) % of binder % of concrete P1 20 4 2.7 0.5999" in out
    assert not list(tmp_path.iterdir())
