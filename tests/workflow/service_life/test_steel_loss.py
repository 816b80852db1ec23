"""The limit state of EN 1992-1-1:2023: a depth of steel lost."""

from pathlib import Path

import covercrack
import numpy as np
import pytest
from covercrack_workflow import cache
from covercrack_workflow.files.archive import write_json
from covercrack_workflow.pipeline.aggregate import aggregate
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.report.alternatives import alternatives_section
from covercrack_workflow.report.service_life import answer_section
from covercrack_workflow.service_life.comparison import comparison_table
from covercrack_workflow.service_life.tables import tables_of
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.population import Population
from covercrack_workflow.uq.curves import counted_probabilities
from covercrack_workflow.uq.limit_states import LIMIT_STATES

from ...benchmarks.made_up_runs import MadeUp
from .test_service_life_answer import MODEL, STUDY, YEAR, answered, changed, exact_probability

STEEL_LOSS = "steel_loss_time"
# Faraday's law for 1 µA/cm² of Fe → Fe²⁺, with 55.85 g/mol and 7.87 g/cm³.
MICRONS_A_DAY = 1e-6 * 86400 / (2 * 96485.33) * 55.85 / 7.87 * 1e4


def asking(depth):
    return changed(service_life=STUDY["service_life"] | {"limit_depth": depth})


def exact(depth, days):
    """The made-up bar loses 11.6 µm a year for each µA/cm², and its current is uniform."""
    currents = 1 + 2 * (np.arange(400) + 0.5) / 400
    return exact_probability(60, np.maximum(days - depth / 11.6 * YEAR / currents, 1e-9)).mean()


@pytest.mark.parametrize("corrosion", ["impressed", "uniform", "nonuniform"])
def test_a_solved_run_gets_there_as_faradays_law_says(corrosion, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = {"width": 50, "height": 40, "cover": 10, "resolution": "draft", "mesh_size": 1.5}
    case |= {"corrosion": corrosion, "current_density": 0.5, "duration": 300, "output_interval": 70}
    design = expand(Study(name="s", case=case), "sweeps", "s")
    write_store(covercrack.solve(case), cache.run_path(design.runs[0].id))
    write_json(design.manifest(), Path("design.json"))
    runs = aggregate(Path("design.json"))
    [start], days_to = runs.initiation_time.values, LIMIT_STATES[STEEL_LOSS].days_in
    for depth in (1.0, 2.0):
        [days], even = days_to(runs, depth) - start, depth / (0.5 * MICRONS_A_DAY)
        if corrosion == "nonuniform":  # Only a part of the bar corrodes at first.
            assert 1.05 * even < days < even / runs.active_fraction.interp(time=70).item()
        else:
            assert days == pytest.approx(even, rel=2e-3)
    assert np.isnan(days_to(runs, 1.01 * 300 * 0.5 * MICRONS_A_DAY))


def test_its_probability_is_the_exact_one_and_it_moves_no_other():
    found, plain = answered(asking("0.05 mm")), answered(changed())
    assert found.at_design_life(STEEL_LOSS).value == pytest.approx(exact(50, 50 * YEAR), abs=0.005)
    # It comes between cracking, at 39 µm, and the limit width, at 232 µm.
    covers = {name: least.value for name, least in found.least_cover.items()}
    assert covers["cracking_time"] > covers[STEEL_LOSS] > covers["limit_width_time"]
    assert found.censored == {STEEL_LOSS: 0}
    for name, table in tables_of(found).items():
        others = table[table.event != "steel_loss"].reset_index(drop=True)
        assert len(others) < len(table) and others.equals(tables_of(plain)[name])
    assert "steel_loss" in set(comparison_table({"as given": found}).event)


def test_a_study_that_does_not_ask_for_it_stores_no_trace_of_it():
    assert "limit_depth" not in changed().model_dump_json()
    assert Study.model_validate_json(asking(50).model_dump_json()) == asking(50)


@pytest.mark.parametrize("depth", [240, 500, 3000])
def test_runs_that_stop_first_are_censored_and_do_not_count_as_safe(depth):
    study = asking(depth)  # Every run stops at 232 µm.
    runs = MODEL.store(study)
    found = answered(study, runs)
    stopped, chance = int((runs.status == "stopped").sum()), found.at_design_life(STEEL_LOSS)
    assert found.censored == {STEEL_LOSS: stopped}
    assert found.withheld[STEEL_LOSS].endswith(f"{stopped} ended too soon to show it")
    assert chance.low == 0 and exact(232, 50 * YEAR) < chance.high
    # The value is what the same runs give if nothing stops them.
    going_on = study.model_copy(update={"case": study.case | {"stop_width": 5}})
    values = [
        counted_probabilities(store, Population.of(study), found.times, 0.95, found.states)[
            STEEL_LOSS
        ].value
        for store in (runs, MODEL.store(going_on))
    ]
    np.testing.assert_allclose(*values, atol=1e-9)
    section = answer_section(found, study, runs)
    [card] = [card for card in section.headline.cards if "steel loss" in card.event]
    assert card.verdict == "open"
    [caution] = section.cautions
    assert f"{stopped} of 32 runs stopped" in caution and "censored" in caution
    assert "limit_width of 0.3" in caution, "or raising stop_width would move that limit too"
    assert "it is withheld, but it cannot be more than for corrosion starting" in section.answer[-1]
    named = {"as given": found, "other": found}
    [caution] = alternatives_section(named, dict.fromkeys(named, runs), study).cautions
    assert "“other”" in caution and "censored" in caution


def test_the_surrogate_is_right_although_half_of_the_runs_stop_first():
    study = asking(232)
    runs = MadeUp(growth=MODEL.growth, scatter=0.3).store(study)
    found = answered(study, runs)
    assert found.censored[STEEL_LOSS] >= 8 and STEEL_LOSS not in found.withheld
    chance = found.at_design_life(STEEL_LOSS)
    assert chance.value == pytest.approx(exact(232, 50 * YEAR), abs=0.01)
    section = answer_section(found, study, runs)
    assert "is an extrapolation" in " ".join([*section.cautions, *section.confidence])
