"""Named variants of a study, on made-up runs."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from covercrack import InputError
from covercrack_workflow.figures import style
from covercrack_workflow.jobs.alternatives import compare
from covercrack_workflow.report.sections import Section
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.designs import draw
from covercrack_workflow.study.loading import ALTERNATIVE, load_study

from ...benchmarks.made_up_runs import MadeUp

STUDY = """
case: {height: 300, duration: 50 year, stop_width: 0.3, surface_chloride: 3, length_scale: auto}
uncertain:
  - {name: apparent_diffusivity, distribution: lognormal, mean: 6e-13, cov: 0.4}
  - {name: threshold, distribution: uniform, low: 0.3, high: 0.6}
  - {name: cover, distribution: uniform, low: 30, high: 110}
sampling: {runs: 16}
service_life: {design_life: 50 year, cover: {mean: 60, sd: 8}}
alternatives:
"""
VARIANTS = """
  - {name: More cover, case: {cover: 7.5 cm}}
  - name: slag
    uncertain: {name: apparent_diffusivity, distribution: lognormal, mean: 3e-13, cov: 0.4}
  - name: coated bars
    case: {threshold: 1.2}
    uncertain: [{name: current_density, distribution: uniform, low: 0.5, high: 1}]
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "deck.yaml").write_text(STUDY + VARIANTS)
    return tmp_path / "deck.yaml"


def studies(path):
    study = load_study(path)
    return [study, *(load_study(path, {ALTERNATIVE: a.name}) for a in study.alternatives)]


def test_alternatives_share_the_studys_random_numbers(path):
    own, thicker, slag, coated = (draw(s.uncertain, s.sampling) for s in studies(path))
    pd.testing.assert_frame_equal(thicker, own)
    np.testing.assert_allclose(slag.apparent_diffusivity, own.apparent_diffusivity / 2, rtol=1e-8)
    assert list(coated) == ["apparent_diffusivity", "cover", "current_density"]
    pd.testing.assert_frame_equal(coated.iloc[:, :2], own[["apparent_diffusivity", "cover"]])
    assert len({study.case["length_scale"] for study in studies(path)}) == 1


def test_they_are_compared_in_one_table_and_one_figure(path, tmp_path, monkeypatch):
    monkeypatch.setitem(style.RC, "savefig.dpi", 40)
    samples = [tmp_path / f"{place}.zarr" for place in range(3)]
    for study, store in zip(studies(path), samples, strict=False):
        study = study.model_copy(update={"alternatives": study.alternatives[:2]})
        write_store(MadeUp().store(study), store)
    compare(samples, *(tmp_path / f"all.{suffix}" for suffix in ("csv", "png", "json")))
    table = (
        pd.read_csv(tmp_path / "all.csv").query("event == 'initiation'").set_index("alternative")
    )
    own, thicker, slag = (table.loc[name] for name in ("as given", "More cover", "slag"))
    assert own.probability > thicker.probability > slag.probability
    assert thicker.least_cover == pytest.approx(own.least_cover, abs=0.1)
    assert slag.target_passed == pytest.approx(2 * own.target_passed, rel=0.01)
    section = Section.model_validate_json((tmp_path / "all.json").read_bytes())
    assert "for “More cover”" in section.answer[0] and (tmp_path / "all.png").exists()


def test_the_workflow_plans_each_alternative(path):
    snakefile = Path(__file__).parents[3] / "Snakefile"
    command = [sys.executable, "-m", "snakemake", "-s", snakefile, "-n", "--configfile", path]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "deck/alternatives/coated bars/samples.zarr: runs 16" in done.stdout + done.stderr
    assert "rule alternatives" in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{name: same}", "changes nothing"),
        ("{name: ../up, case: {cover: 70}}", "cannot name its folder"),
        ("{name: As given, case: {cover: 70}}", "a name of its own"),
        ("{name: typo, case: {covr: 70}}", "did you mean 'cover'"),
        ("{name: thick, case: {cover: 150}}", "alternatives: thick: .*needs runs from"),
        (
            "{name: half, uncertain: [{name: threshold, low: 1}]}",
            "half: .*'distribution' is missing",
        ),
    ],
)
def test_a_faulty_alternative_is_named(path, entry, message):
    path.write_text(f"{STUDY}  - {entry}")
    with pytest.raises(InputError, match=message):
        load_study(path)


@pytest.mark.parametrize(
    ("change", "shares"),
    [
        ("case: {cover: 70}", True),
        ("case: {threshold_factor: 2}", True),
        ("case: {barrier_life: 20 year}", False),
        ("costs: {repair: 2}", False),  # It has the study's own runs.
    ],
)
def test_which_alternatives_of_a_targeted_design_share_its_damage(path, change, shares):
    targeted = STUDY.replace("{runs: 16}", "{design: targeted, runs: 16}")
    path.write_text(f"{targeted}  - {{name: a, {change}}}\ncosts: {{repair: 1}}")
    assert load_study(path, {ALTERNATIVE: "a"}).sampling.shares_damage == shares
