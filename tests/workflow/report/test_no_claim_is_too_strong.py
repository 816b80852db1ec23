"""Captions, cells and sentences against what the runs really show, on made-up runs."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest
from covercrack import make_case
from covercrack_workflow.arrays import Band
from covercrack_workflow.report import cracks, words
from covercrack_workflow.stores import open_store
from scipy.optimize import brentq
from scipy.special import ndtri

from ...benchmarks.known_functions import KNOWN
from ...benchmarks.made_up_runs import initiation_time
from .test_service_life_report import study

YEAR = 365.25
# Few of its runs have a cover near 60 mm, and the rust and the strength cannot act on initiation.
DECK = """
case: {height: 300, duration: 100 year, stop_width: 0.3, surface_chloride: 3, current_density: 0.2}
uncertain:
  - {name: cover, distribution: uniform, low: 30, high: 200}
  - {name: apparent_diffusivity, distribution: lognormal, mean: 2e-13, cov: 1.2}
  - {name: tensile_strength, distribution: uniform, low: 3, high: 5}
  - {name: rust_volume_ratio, distribution: uniform, low: 2, high: 5}
sampling: {runs: 32}
analysis: {times: 100 year}
service_life: {design_life: 50 year, cover: {mean: 60, sd: 6}}
"""


def true_share(days):
    """Of the deck's sections that corrode by then. Their times are lognormal."""
    of_cover, of_diffusivity = np.log1p(0.1**2), np.log1p(1.2**2)
    medians = {
        "cover": 60 * np.exp(-of_cover / 2),
        "apparent_diffusivity": 2e-13 * np.exp(-of_diffusivity / 2),
    }
    case = {"height": 300, "duration": "1000 year", "surface_chloride": 3}
    score = np.log(days / initiation_time(make_case(case | medians)))
    return brentq(lambda p: ndtri(p) * np.sqrt(4 * of_cover + of_diffusivity) - score, 0, 1)


def test_pictured_runs_get_their_true_places_and_idle_inputs_no_interactions(results, tmp_path):
    page, answer = results.report(DECK)
    stores = {name: open_store(tmp_path / f"{name}.zarr") for name in ("samples", "sensitivity")}
    section = cracks.section(stores, results.study, ["cracks_typical", "cracks_bad"])
    gallery = section.blocks[0]
    assert not re.search(
        r"worst|middle|typical (run|one)|bad", gallery.model_dump_json().replace("cracks_bad", "")
    )
    shares = []
    for figure in gallery.figures:
        found = re.match(
            r"Run (\d+)\..*?It starts (as soon|within 100).*?in ([\d.]+) %", figure.caption
        )
        start = float(stores["samples"]["initiation_time"][int(found[1])].fillna(100 * YEAR))
        shares.append(true_share(start))
        assert float(found[3]) == pytest.approx(100 * shares[-1], abs=1)
    assert shares[0] > shares[1]

    pairs = pd.read_csv(tmp_path / "interactions.csv").query("output == 'initiation_time'")
    idle = pairs.partner.isin(["tensile_strength", "rust_volume_ratio"])
    assert pairs.S2[idle].abs().max() < 1e-4 and pairs.S2[~idle].item() > 0.005
    assert list(pairs.within_noise) == list(idle)
    totals = pd.read_csv(tmp_path / "sensitivity.csv").query("output == 'initiation_time'")
    assert list(totals.within_noise) == [False, False, True, True]
    assert re.search("tensile strength</td><td[^>]*>within the noise", page)
    assert "tensile strength" not in answer


def test_a_direct_design_gives_no_pair_more_than_its_totals():
    found = KNOWN["g_function"].analysed(design="saltelli", runs=18 * 64, second_order=True)
    assert np.nanmax(np.abs(found["S2"][4:])) < 0.001  # The last four totals are 0.0001.


def test_a_withheld_limit_state_has_only_bounds_in_every_file(results, tmp_path):
    page, answer = results.report(study(diffusivity=5e-14, sampling="runs: 24", cover=50))
    assert re.search(r"at most [\d.]+ % for a 0.05 mm crack", answer)
    assert "withheld. A counted probability is cut off at that of the event before it." in page
    for name in ("probabilities", "service_life/probabilities"):
        table = pd.read_csv(tmp_path / f"{name}.csv")
        for column, rows in (
            ("probability", table.query("source == 'counted'")),
            ("counted", table),
        ):
            rows = rows[rows.source != "closed_form"]
            said = map(words.chance, rows[column], rows[f"{column}_low"], rows[f"{column}_high"])
            assert list(rows[column].notna()) == [text[0].isdigit() for text in said]
    cracking = table.query("event == 'cracking' and time == 50 * @YEAR").iloc[0]
    assert np.isnan([cracking.probability, cracking.reliability_index]).all()
    assert cracking.reliability_index_low == pytest.approx(-ndtri(cracking.probability_high))
    assert list(table)[-2:] == ["counted_high", "reliability_index_low"]
    assert f"at least {np.floor(100 * cracking.reliability_index_low) / 100:.2f}" in page
    for name in ("probabilities", "covers", "covers_and_times"):
        assert not np.isinf(
            pd.read_csv(tmp_path / f"service_life/{name}.csv").reliability_index
        ).any()
    stored = open_store(tmp_path / "sensitivity.zarr").sel(event="cracking_time")
    assert not (stored["probability"] < 0.001).any()


def test_no_counted_run_does_not_show_that_a_target_holds(results, tmp_path):
    page, _ = results.report(study(diffusivity=1e-15, sampling="runs: 6"))
    passed = pd.read_csv(tmp_path / "service_life/target_passed.csv").set_index("event")
    assert np.isnan(passed.time["cracking"]) and passed.time_low["cracking"] == 0
    assert pd.read_csv(tmp_path / "bands.csv").mean_high.isna().all()
    data = json.loads(re.search('id="explorer-data">(.*?)</script>', page)[1])
    assert {value for event in data["events"] for value in event["value"][0]} == {None}


def test_the_closed_form_is_the_codes_check(results, tmp_path):
    text = study(sampling="runs: 16").replace("height:", "exposed_faces: [top, left], height:")
    page, answer = results.report(text)
    covers = pd.read_csv(tmp_path / "service_life/least_cover.csv").set_index("event").least_cover
    [said] = re.findall("<p>The code's check, .*?</p>", answer)
    assert f"least cover of {np.ceil(covers['fib_initiation']):.0f} mm" in said
    assert (
        "give more, since chloride cannot pass" in said and "threshold may already include" in said
    )
    assert "other faces" in said
    assert not re.search("not rely on it|unsafe side", html.unescape(page))


@pytest.mark.parametrize(
    ("years", "said"),
    [
        ((33.1, 32.1, 34.1), "33 years (32 to 35 years)"),
        ((123.4, 118, 131), "120 years (110 to 140 years)"),
        ((2.84, 2.84, 2.84), "2.8 years"),
        ((0.5, 0.2, 1.01), "180 days (73 days to 1.1 years)"),
    ],
)
def test_a_life_has_two_digits(years, said):
    assert words.days_interval(Band(*YEAR * np.array(years)), 200 * YEAR) == said


def test_a_missed_design_life_is_not_rounded_up_to_it():
    assert words.days_interval(Band(*[99.7 * YEAR] * 3), 200 * YEAR, 100 * YEAR) == "99 years"


@pytest.mark.parametrize(
    ("least", "said"),
    [((83.01, 82.5, 84.0), "84 mm (83 to 84 mm)"), ((60.2, 60.1, 60.9), "61 mm")],
)
def test_a_needed_cover_is_rounded_up(least, said):
    assert words.least_cover(Band(*least), np.array([40, 100])) == said
