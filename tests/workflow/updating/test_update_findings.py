"""Conflicts, refusals, tables and sentences, on a made-up deck."""

import re

import numpy as np
import pandas as pd
import pytest
from covercrack_workflow.figures import style
from covercrack_workflow.figures.updated import draw_update
from covercrack_workflow.jobs import analysis, updating
from covercrack_workflow.report.sections import Section
from covercrack_workflow.report.updated import update_section
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.updating import update as updates
from covercrack_workflow.updating.tables import tables_of

from ...benchmarks.made_up_runs import MadeUp

DECK = """
case: {section: slab, bar_spacing: 150, height: 300, surface_chloride: 3, duration: 50 year,
       stop_width: 0.3, output_interval: 1 year}
uncertain:
  - {name: cover, distribution: uniform, low: 35, high: 80, mean_sd: 4}
  - {name: apparent_diffusivity, distribution: lognormal, mean: 8e-13, cov: 0.4, mean_sd: 2e-13}
  - {name: threshold, distribution: uniform, low: 0.4, high: 0.9}
  - {name: current_density, distribution: lognormal, mean: 1, sd: 0.4}
sampling: {runs: 32}
service_life: {design_life: 50 year, cover: {mean: 50, sd: 7}}
"""
MODEL = {"growth": 6e-5, "delaminates_at": 0.25}
WIDTH = "{time: 30 year, crack_width: 0.15, sd: 0.03}"
COUNT = "{time: 30 year, delaminated: 6, of: 80}"


def text_of(study, result):
    section = update_section(result, study)
    assert not re.search(r"\b(nan|inf|None)\b", section.model_dump_json())
    return " ".join([*section.cautions, *section.answer])


@pytest.mark.parametrize(
    ("observations", "expected"),
    [
        (
            ["{time: 30 year, corroding: yes}", "{time: 2 year, crack_width: 0.2, sd: 0.02}"],
            r"“crack width of 0.2 mm at 2 years” \(entry 2\).* with the study's inputs",
        ),
        (["{time: 2 year, cracked: yes}"], "“cracked at 2 years”.* with the study's inputs"),
        (["{input: threshold, value: 1.5, sd: 0.05}"], "“threshold of 1.5 % of binder”"),
        (["{time: 5 year, cracked: 70, of: 80}"], "“70 of 80 cracked at 5 years”"),
        (
            [
                "{time: 30 year, cracked: no}",
                "{input: cover, value: 48, sd: 3}",
                "{time: 25 year, cracked: yes}",
            ],
            r"“not cracked at 30 years”.* together with “cracked at 25 years” \(entry 3\)\.",
        ),
        (
            [WIDTH, "{time: 40 year, crack_width: 0.01, sd: 0.01}"],
            "0.01 mm at 40 years”.* together with “crack width of 0.15 mm at 30 years”",
        ),
        (
            ["{time: 25 year, cracked: 40, of: 80}", "{time: 30 year, corroding: 2, of: 80}"],
            "“2 of 80 corroding at 30 years”.* together with “40 of 80 cracked",
        ),
    ],
)
def test_a_conflict_is_named_and_gives_no_answer(updated, observations, expected):
    study, result = updated(DECK, *observations, **MODEL)
    text = text_of(study, result)
    assert re.search(expected, text) and text.startswith("Conflict")
    assert "remaining life" not in text and not tables_of(result, 0)


@pytest.mark.parametrize(
    ("observation", "model", "expected"),
    [
        (COUNT, {"growth": 6e-5}, "refused.*delamination.*none of the 32 runs reached it"),
        (WIDTH, {"growth": 6e-5, "scatter": 1.5}, "refused.*crack width.*withheld.*Q²"),
        ("{input: cover, value: 33, sd: 1}", MODEL, "withheld: it puts the cover .* beyond"),
    ],
)
def test_what_the_runs_do_not_show_is_refused_by_cause(updated, observation, model, expected):
    study, result = updated(DECK, observation, **model)
    assert re.search(expected, text_of(study, result)) and not tables_of(result, 0)


def test_a_small_effective_sample_size_withholds_the_result(updated, monkeypatch):
    monkeypatch.setattr(updates, "LEAST_SECTIONS", 10**6)
    study, result = updated(DECK, WIDTH, **MODEL)
    assert "withheld: its effective sample size is" in text_of(study, result)
    assert not tables_of(result, 0)


@pytest.mark.parametrize(
    ("observation", "expected", "absent"),
    [
        (WIDTH, r"section has a remaining life of \d.*nothing about the other sections", "whole"),
        (COUNT, "The whole structure .* when 10 % of its sections", "inspected section"),
        ("{time: 40 year, delaminated: yes, wrong: 0}", "section has no remaining life", "passes"),
        ("{time: 48 year, corroding: no, wrong: 0}", "of over 2.0 years.*they end at 50", "passes"),
        ("{time: 50 year, corroding: no}", "raise the duration", "remaining life of"),
        ("{input: cover, value: 44, sd: 2}", "start of exposure.*cover from 50 ± 7 to 44.", "last"),
        ("{time: 14 year, cracked: yes}", "is a surprise.*wrong: 0", "Conflict"),
    ],
)
def test_each_state_has_its_own_true_words(updated, observation, expected, absent):
    text = text_of(*updated(DECK, observation, **MODEL))
    assert re.search(expected, text) and absent not in text, text


def test_a_width_that_was_read_decides_the_limit_states(updated):
    # With this much scatter, limit states with errors of their own would contradict the reading.
    reading = "{time: 30 year, crack_width: 0.065, sd: 0.003, model_error: 0}"
    _, result = updated(DECK, reading, growth=6e-5, scatter=0.25)
    assert result.section.after.now["cracking_time"].value == 1


def test_after_a_width_the_current_is_what_to_measure(updated):
    _, result = updated(DECK, WIDTH, **MODEL)
    assert next(m.quantity for m in result.section.measurements if not m.wait) == "current_density"


def test_a_steel_loss_is_forecast_beside_the_remaining_life(updated):
    study, result = updated(
        DECK.replace("sd: 7}", "sd: 7}, limit_depth: 150"), WIDTH, COUNT, **MODEL
    )
    assert result.event == "limit_width_time"
    lives = tables_of(result, 0)["remaining_life"].query("scope == 'section'").set_index("event")
    # The made-up bar has lost 79 µm at the 0.15 mm that was read, and 132 µm when it delaminates.
    ratio = lives.remaining["steel_loss_time"] / lives.remaining["limit_width_time"]
    assert ratio == pytest.approx((150 - 79) / (132 - 79), rel=0.15)
    assert text_of(study, result).count("a mean steel loss of 150 µm is") == 2


def test_a_bound_at_the_width_that_stops_the_runs_is_used_and_drawn(updated, monkeypatch):
    entries = (
        f"{{time: {t} year, crack_width: '{w}', sd: 0.02}}" for t, w in ((15, "<0.1"), (40, ">0.3"))
    )
    study, result = updated(DECK, *entries, **MODEL)
    early, late = (result.fitted[seen] for seen in study.observations)
    assert np.quantile(early, 0.99) < 0.15 and np.quantile(late, 0.01) > 0.2
    assert "no remaining life" in text_of(study, result)
    assert "A bound is a triangle" in update_section(result, study).blocks[0].caption
    figures = []
    monkeypatch.setattr(style, "save", figures.append)
    draw_update(result, study, [])
    drawn = {line.get_marker(): line.get_xydata().tolist() for line in figures[0].axes[0].lines}
    assert (drawn["v"], drawn["^"]) == ([[15, 0.1]], [[40, 0.3]])


def test_the_job_writes_the_priors_columns_and_leaves_nothing_stale(tmp_path, monkeypatch):
    monkeypatch.setitem(style.RC, "savefig.dpi", 40)
    monkeypatch.chdir(tmp_path)
    stores, folder = (
        [tmp_path / f"{n}.zarr" for n in ("samples", "surrogate")],
        tmp_path / "updated",
    )

    def run(*observations):
        (tmp_path / "s.yaml").write_text(f"{DECK}observations: [{', '.join(observations)}]")
        study = load_study("s.yaml")
        if not stores[0].exists():
            write_store(MadeUp(**MODEL).store(study), stores[0])
            tables = [tmp_path / "probabilities.csv", tmp_path / "bands.csv"]
            analysis.sensitivity(stores[0], tmp_path / "i.zarr", stores[1], tables, tmp_path / "f")
        (tmp_path / "i.json").write_text(Inspection.of(study).model_dump_json())
        updating.update(*stores, tmp_path / "i.json", folder, [folder / "f.png"], folder / "s.json")
        return {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}

    first = run(WIDTH, COUNT, "{time: 30 year, bar_chloride: 0.9, sd: 0.15}")
    answer = Section.model_validate_json((folder / "s.json").read_bytes()).answer
    assert answer[0].startswith("The inspected section") and answer[1].startswith("The whole")
    for name, table in run(WIDTH, COUNT, "{time: 30 year, bar_chloride: 0.9, sd: 0.15}").items():
        pd.testing.assert_frame_equal(table, first[name], check_exact=True)

    # A measurement that tells nothing must give the prior back, since both are one model.
    same = run("{input: cover, value: 50, sd: 1000}")
    assert first.keys() - same.keys() == {"structure_probabilities"}
    for name, columns in (("probabilities", ["probability"]), ("bands", ["mean"])):
        prior = pd.read_csv(f"{name}.csv")
        assert list(same[name]) == list(prior)
        both = prior.merge(same[name], on=list(prior)[:2], validate="1:1")
        assert len(both) == len(prior)
        for column in columns:
            largest = both[f"{column}_x"].max()
            np.testing.assert_allclose(
                both[f"{column}_y"], both[f"{column}_x"], atol=0.03 * largest
            )
    assert not run("{time: 2 year, cracked: yes}")


@pytest.mark.parametrize(("delaminates_at", "is_rare"), [(0.1, True), (0.25, False)])
def test_a_crack_that_the_runs_skip_by_delaminating_gets_a_caution(
    delaminates_at, is_rare, tmp_path
):
    text = DECK.replace("stop_width", "stop_at_delamination: true, stop_width")
    (tmp_path / "study.yaml").write_text(f"{text}observations: [{WIDTH}]")
    study = load_study(tmp_path / "study.yaml")
    runs = MadeUp(growth=6e-5, delaminates_at=delaminates_at).store(study)
    shown = updates._seldom_shown(Inspection.of(study).singles, runs)
    assert list(shown.values()) == [0] * is_rare
