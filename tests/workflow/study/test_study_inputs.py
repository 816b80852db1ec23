"""Units, sources and derived values in a study, and what it warns about."""

from pathlib import Path

import numpy as np
import pytest
from covercrack import InputError, make_case
from covercrack_workflow.cli import main
from covercrack_workflow.cli.solve import read_case
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.pipeline.planner import Planner
from covercrack_workflow.pipeline.settings import read_settings
from covercrack_workflow.study.cautions import study_warnings, sweep_inputs
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.points import kinds

ROOT = Path(__file__).parents[3]
MIX = "case: {binder_content: 400, concrete_density: 2400, surface_chloride: 3}\n"
PILE = """
sweeps: [{cover: [20, 30]}]
uncertain:
  - {name: apparent_diffusivity, distribution: lognormal, mean: 5e-13, sd: 1e-13}
  - {name: threshold, distribution: normal, mean: 0.6, sd: 0.05}
  - {name: cover, distribution: uniform, low: 25, high: 40}
  - {name: salinity, distribution: uniform, low: 35, high: 40}
sampling: {runs: 8}
"""


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text):
        Path("s.yaml").write_text(text, encoding="utf-8")
        return load_study("s.yaml")

    return read


def normal(name, numbers):
    return f"uncertain: [{{name: {name}, distribution: normal, {numbers}}}]\n"


def cases(study, kind):
    return [make_case(run.values) for run in expand(study, kind, "s.yaml").runs]


@pytest.mark.parametrize(
    ("name", "numbers", "mean", "sd"),
    [
        ("threshold", "mean: 0.6, cov: 20 %", 0.6, 0.12),
        ("cover", "mean: 3 cm, cov: 0.1", 30, 3),
        ("threshold", "mean: 0.6 %, sd: 0.15 %", 0.6, 0.15),
        ("porosity", "mean: 15 %, sd: 2 %", 0.15, 0.02),
        ("temperature", "mean: 283.15 K, sd: 5 K", 10, 5),
        ("threshold", "mean: 0.1 % concrete, sd: 200 ppm of concrete, low: 0", 0.6, 0.12),
        ("threshold", "mean: 2.4 kg/m3, cov: 0.2", 0.6, 0.12),
    ],
)
def test_an_entry_in_any_unit_survives_its_store(read, name, numbers, mean, sd):
    study = read(MIX + normal(name, numbers))
    stored = Study.model_validate_json(study.model_dump_json())
    for entry in (*study.uncertain, *stored.uncertain):
        assert (entry.mean, entry.sd) == pytest.approx((mean, sd))
    assert study_warnings(stored) == study_warnings(study)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (normal("threshold", "mean: 0.6, sd: 20 %"), "write `cov: 20 %`"),
        (normal("surface_chloride", "mean: 30 %, sd: 20 %"), "write `cov: 20 %`"),
        (normal("threshold", "mean: 0.6, sd: 3 %"), "write `cov: 3 %`"),
        (normal("porosity", "mean: 0.15, sd: 4 %"), "write `cov: 4 %`"),
        (normal("cover", "mean: 30, sd: 10 %"), "write `cov: 10 %`"),
        (normal("cover", "mean: 30, sd: 3, cov: 0.1"), "both given"),
        (normal("cover", "mean: 30, cov: 20"), "0.2 or 20 %"),
        (normal("cover", "cov: 0.2"), "no mean"),
        (normal("temperature", "mean: 10, cov: 0.2"), "give sd"),
        (normal("threshold", "mean: 3000 ppm, cov: 0.2"), "threshold: .* does not say of what"),
        (normal("threshold", "mean: 0.1 % concrete, sd: 0.02"), "sd is in % of binder"),
        (
            normal("threshold", "mean: 2 kg/m3, cov: 0.1}, {name: binder_content, "
                   "distribution: uniform, low: 300, high: 400"),
            "binder_content cannot vary too",
        ),
        ("sweeps: [{threshold: [3000 ppm]}]", "does not say of what"),
        ("sweeps: [{cover: [20]}]\nsweeps_at: medians", "needs both"),
    ],
)  # fmt: skip
def test_bad_input_names_its_cause(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_content_follows_the_mix_of_each_case(read):
    study = read("sweeps: [{threshold: [1.2 kg/m3, 0.05 % concrete], binder_content: [300, 400]}]")
    expected = [0.4, 0.3, 1.15 / 3, 1.15 / 4]
    assert expand(study, "sweeps", "").columns["threshold"] == pytest.approx(expected)
    Path("c.yaml").write_text("salinity: 20\nsurface_history: []")
    case = read_case(Path("c.yaml"), ["surface_chloride=12 kg/m3", "binder_content=400"])
    assert (case.surface_chloride, case.salinity) == (3, None)


@pytest.mark.parametrize(
    ("source", "origin", "generic"),
    [
        (", source: fib Bulletin 34", "published", True),
        (", source: Assumed for the splash zone", "assumed", True),
        (", source: 'measured: fits.csv'", "measured", False),
        ("", "unstated", False),
    ],
)
def test_a_source_says_whether_an_entry_is_generic(read, source, origin, generic):
    (entry,) = read(normal("cover", f"mean: 30, sd: 1{source}")).uncertain
    assert (entry.origin, entry.is_generic) == (origin, generic)


def test_an_automatic_length_scale_is_one_number_that_more_runs_keep(read):
    text = "case: {length_scale: auto, height: 300}\nsweeps: [{cover: [40, 90]}]\n"
    text += "uncertain: [{name: cover, distribution: normal, mean: 56, sd: 5}]\n"
    for runs in (4, 64):
        study = read(f"{text}sampling: {{runs: {runs}}}")
        assert {case.length_scale for kind in kinds(study) for case in cases(study, kind)} == {8}
    swept = read("case: {height: 300}\nsweeps: [{cover: [12, 70, 90], length_scale: [auto, 2]}]")
    assert {case.length_scale for case in cases(swept, "sweeps")} == {4, 2}


def test_an_automatic_length_scale_is_valid_for_the_most_brittle_draw(read):
    text = "case: {length_scale: auto, height: 300, cover: 70, fracture_energy: 15}\n"
    drawn = cases(read(text + normal("tensile_strength", "mean: 6, sd: 1")), "samples")
    (length,) = {case.length_scale for case in drawn}
    assert length < 10


def test_the_strengths_of_each_draw_follow_its_compressive_strength(read):
    study = read("case: {preset: C35/45}\n" + normal("compressive_strength", "mean: 55, sd: 5"))
    drawn = sorted(cases(study, "samples"), key=lambda case: case.compressive_strength)
    for name in ("tensile_strength", "youngs_modulus", "fracture_energy"):
        assert (np.diff([getattr(case, name) for case in drawn]) > 0).all()
    assert study_warnings(study) == []


def test_sweeps_outside_the_distributions_are_named(read):
    study = read(PILE)
    assert [(used.describe(), used.outside) for used in sweep_inputs(study)] == [
        ("1.059e-11 m²/s", True),
        ("0.22 % of binder", True),
        ("swept", False),
        ("35 g/L NaCl", False),
    ]
    (warning,) = study_warnings(study)
    assert "(apparent_diffusivity 1.059e-11 m²/s, threshold 0.22 % of binder)" in warning
    assert cases(study, "sweeps") == [make_case({"cover": cover}) for cover in (20, 30)]


def test_sweeps_at_the_medians(read):
    study = read(PILE + "sweeps_at: medians")
    medians = {"apparent_diffusivity": 5e-13 / np.sqrt(1.04), "threshold": 0.6, "salinity": 37.5}
    for case, cover in zip(cases(study, "sweeps"), (20, 30), strict=True):
        for name, value in (medians | {"cover": cover}).items():
            assert getattr(case, name) == pytest.approx(value, rel=1e-9, abs=0)
    assert study_warnings(study) == []


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("case: {compressive_strength: 30}", "case: compressive_strength has no effect: the"),
        ("case: {preset: C35/45, length_scale: 7}", "case: length_scale 7 mm is more than half"),
        ("sweeps: [{compressive_strength: [30, 40]}]", "compressive_strength is varied, but has"),
        (normal("temperature_coefficient", "mean: 4800, sd: 700"), "temperature_coefficient is"),
        ("case: {cover: 30}\nsweeps: [{cover: [20, 40]}]", "case: cover has no effect: a swept"),
        (
            "case: {salinity: 30}\n" + normal("surface_chloride", "mean: 3, sd: 0.1"),
            "case: salinity has no effect: a swept or uncertain value replaces it",
        ),
        (
            "sweeps: [{corrosion: [uniform, impressed], threshold: [0.3, 0.4]}]",
            "threshold is varied, but has no effect in some of its cases: an impressed",
        ),
        (
            "sweeps: [{threshold: [0.2, 1.0, 1.5]}]",
            "sweeps: entry 1 (threshold = 1): threshold 1 % can never be reached",
        ),
        (
            "case: {surface_chloride: 3}\n" + normal("threshold", "mean: 2 kg/m3, cov: 0.1"),
            "uncertain: draw 1: threshold is converted",
        ),
    ],
)
def test_each_doubtful_value_is_one_warning(read, text, start):
    (warning,) = study_warnings(read(text))
    assert warning.startswith(start)


@pytest.mark.parametrize(
    "text",
    [
        "case: {crack_diffusivity: 1e-10}\nsweeps: [{crack_transport: [true, false]}]",
        "case: {cover: 30}\nsweeps: [{cover: [20, 40]}, {salinity: [30]}]",
        MIX + normal("threshold", "mean: 0.1 % concrete, cov: 0.1"),
    ],
)
def test_a_value_that_matters_in_some_run_gets_no_warning(read, text):
    assert study_warnings(read(text)) == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.name)
def test_the_shipped_studies_have_no_value_without_effect(path):
    warnings = study_warnings(load_study(path))
    assert [text for text in warnings if "never be" not in text and "out C2" not in text] == []


def test_check_solve_and_run_each_warn_once(read, capsys):
    read(PILE + "case: {compressive_strength: 30}")
    assert main(["check", "s.yaml"]) == 0
    checked = capsys.readouterr().err.splitlines()
    assert len(checked) == 2
    planner = Planner(read_settings({}, [], {}, Path("s.yaml")))
    planner.add_study("s", "s.yaml")
    plans = [planner.plan("s", kind, cores=1) for kind in ("sweeps", "samples")]
    assert [f"warning: {text}" for plan in plans for text in plan.warnings] == checked

    changes = ("duration=1", "resolution=draft", "compressive_strength=30")
    assert main(["solve", "--out", "r.zarr", *(f"--set={change}" for change in changes)]) == 0
    assert capsys.readouterr().err.count("warning: compressive_strength has no effect") == 1
