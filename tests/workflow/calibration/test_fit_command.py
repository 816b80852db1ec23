"""`covercrack fit` as a user calls it, and the tutorial's files."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from covercrack_workflow.cli import main
from covercrack_workflow.study.loading import load_study

EXAMPLES = Path(__file__).parents[3] / "config/examples"
PROFILES = EXAMPLES / "synthetic_pile_profiles.csv"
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
