"""Every kind of study ends in a report whose sentences claim no more than its numbers."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from covercrack import InputError, make_case

from ...benchmarks.made_up_runs import initiation_time

UNCERTAIN = """
uncertain:
  - {name: cover, distribution: uniform, low: 20, high: 40}
  - {name: diffusivity, distribution: loguniform, low: 3e-13, high: 1e-11}
  - {name: tensile_strength, distribution: normal, mean: 4.1, sd: 0.2}
"""
FEW = "sampling: {runs: 32}\n"
HOSTILE = "<script>alert(1)</script> $x^$"


def test_a_sample_is_answered_in_words_and_in_tables(results, tmp_path):
    page, answer = results.report(UNCERTAIN + FEW + "analysis: {times: [2, 2 year]}", draw=True)
    assert "For the crack width at 3 years, diffusivity matters most" in answer
    assert "Next comes cover." in answer and "Caution" not in answer
    assert page.count("<img") == 8 and "saturated" in answer

    table = pd.read_csv(tmp_path / "sensitivity.csv")
    assert (table["ST"].notna() == (table["state"] == "ok")).all()
    assert set(table.query("time == 2")["state"]) == {"undefined"}
    assert table.query("parameter == 'tensile_strength'")["ST"].max() < 0.001
    assert set(table.query("output == 'cracking_time'")["capped_at"]) == {1095.75}
    assert len(table) == 3 * (3 * 3 + 2 + 3)
    assert len(pd.read_csv(tmp_path / "interactions.csv")) == len(table)
    bands = pd.read_csv(tmp_path / "bands.csv").set_index(["output", "time"])
    assert set(bands["source"]) == {"surrogate"}
    np.testing.assert_allclose(
        bands["q50"]["widest_crack"], 0.8 * bands["q50"]["crack_width"], atol=1e-3
    )
    assert "Widest crack at 3 years" in page
    assert set(table.query("output == 'widest_crack' and time > 1000")["state"]) == {"ok"}
    last = pd.read_csv(tmp_path / "probabilities.csv").iloc[-1]
    assert f"crack of 0.05 mm is {100 * last.probability:.0f} % (" in answer
    cracked = float(xr.open_zarr(tmp_path / "samples.zarr")["cracking_time"].notnull().mean())
    assert (last.source, last.counted) == ("surrogate", pytest.approx(cracked))
    found = xr.open_zarr(tmp_path / "sensitivity.zarr")
    assert all("units" in variable.attrs for variable in found.data_vars.values())
    assert json.loads(found.attrs["study"])["name"] == "study"


@pytest.mark.parametrize("runs", [1, 6])
def test_too_few_runs_still_end_in_a_report(results, runs):
    page, answer = results.report(UNCERTAIN + f"sampling: {{runs: {runs}}}", draw=runs == 1)
    assert "withheld" in answer and re.search("raise sampling.runs|about 32 runs", answer)
    assert "probability of a crack" in answer and "matters most" not in answer
    assert "The probability of cracking is counted from" in page and "1 runs" not in page


def test_no_run_shows_that_an_event_is_impossible_or_certain(results):
    never = UNCERTAIN.replace("3e-13, high: 1e-11", "1e-16, high: 2e-16")
    _, answer = results.report(never + FEW)
    assert "crack of 0.05 mm is at most 11 %" in answer and "undefined" in answer
    _, answer = results.report(UNCERTAIN + "case: {corrosion: impressed}\nsampling: {runs: 2}")
    assert "crack of 0.05 mm is at least 15 %" in answer


def test_one_input_is_not_ranked(results):
    one = "uncertain: [{name: cover, distribution: uniform, low: 20, high: 40}]\n"
    _, answer = results.report(one + "sampling: {runs: 16}")
    assert "cover is the only uncertain input" in answer and "matters most" not in answer


def test_inputs_that_matter_equally_are_not_told_apart(results):
    twins = """
case: {diffusivity: 1e-12}
uncertain:
  - {name: salinity, distribution: loguniform, low: 25, high: 50}
  - {name: threshold, distribution: loguniform, low: 0.15, high: 0.3}
"""
    _, answer = results.report(twins + "sampling: {runs: 16}", scatter=0.02)
    assert "ranks first" in answer and "cannot tell it from" in answer


def test_screening_ranks_but_gives_no_probability(results, tmp_path):
    _, answer = results.report(UNCERTAIN + "sampling: {design: morris, runs: 80}", draw=True)
    assert re.search("diffusivity (matters most|ranks first)", answer)
    assert "probability" not in answer and not (tmp_path / "probabilities.csv").exists()


def test_correlated_inputs_get_shapley_effects(results, tmp_path):
    pair = "correlations: [{between: [diffusivity, tensile_strength], rank: -0.7}]\n"
    page, answer = results.report(UNCERTAIN + FEW + pair + "analysis: {times: 3 year}", draw=True)
    assert "its Shapley effect is" in answer and "Sobol indices do not hold" in page
    table = pd.read_csv(tmp_path / "sensitivity.csv").query("output == 'crack_width'")
    assert table["ST"].isna().all() and table["shapley"].sum() == pytest.approx(1)
    assert table.set_index("parameter")["shapley"]["tensile_strength"] > 0.1


def test_stopped_and_failed_runs_are_stated(results, tmp_path):
    study = UNCERTAIN + "case: {stop_width: 0.2}\nsampling: {design: saltelli, runs: 320}\n"
    fault = {"failing": {7: ("not_converged", 100)}, "detail": HOSTILE}
    results.fill(study, **fault)
    with pytest.raises(InputError, match="1 of 320 runs failed"):
        results.analyse()
    assert not (tmp_path / "sensitivity.csv").exists()
    listed = pd.read_csv(tmp_path / "failed_runs.csv").iloc[0]
    assert (listed["run"], listed["status_detail"]) == (7, HOSTILE) and 20 < listed["cover"] < 40

    page, answer = results.report(study + "analysis: {failed_runs: omit}", **fault)
    assert "1 of 320 runs in samples.zarr failed" in answer and "leave out 5 runs" in answer
    assert html.escape(HOSTILE) in page and "crack width capped at 0.2 mm" in page
    assert set(pd.read_csv(tmp_path / "sensitivity.csv")["omitted_runs"]) == {5}


def test_clogged_runs_count_as_far_as_they_got(results, tmp_path):
    """They are the most corroded, so leaving them out would lower the probability."""
    study = UNCERTAIN + FEW + "analysis: {failed_runs: omit, times: 3 year}"
    results.fill(study)
    whole = xr.open_zarr(tmp_path / "samples.zarr").load()
    worst = np.argsort(-whole["final_crack_width"].values)[:6]
    _, answer = results.report(study, failing=dict.fromkeys(worst, ("clogged", 700)))
    last = pd.read_csv(tmp_path / "probabilities.csv").iloc[-1]
    assert last.counted == pytest.approx(float(whole["cracking_time"].notnull().mean()))
    assert last.probability == pytest.approx(last.counted, abs=0.05) and last.omitted_runs == 0
    assert "count what a failed run had reached" in answer
    width = pd.read_csv(tmp_path / "sensitivity.csv").query("output == 'crack_width'").iloc[0]
    assert width.state == "ok" and np.isnan(width.capped_at)


def test_sweeps_of_every_kind_need_no_sample(results, tmp_path):
    (tmp_path / "a&b $1.csv").write_text("cover,stop_width\n25,0.1\n35,\n", encoding="utf-8")
    study = """
sweeps:
  - {diffusivity: [1e-14, 1e-12, 1e-11], cover: [20, 40]}
  - {corrosion: [uniform, nonuniform], exposed_faces: [[top], [top, left]]}
  - {table: a&b $1.csv}
"""
    page, answer = results.report(study, draw=True, failing={0: ("not_converged", 100)})
    assert "In the sweep of diffusivity and cover, the cover cracks in 3 of 6 cases" in answer
    assert "For 1 failed run that is not known" in answer
    assert "1 of 12 runs in sweeps.zarr failed" in answer and "a&amp;b $1.csv" in page
    assert page.count("<img") == 3


def test_a_study_of_one_case(results):
    _, answer = results.report("case: {cover: 25}")
    assert f"{3e-4 * (1095.75 - initiation_time(make_case({'cover': 25}))):.3f} mm" in answer
    _, answer = results.report("case: {diffusivity: 1e-14}")
    assert "does not crack within 3 years" in answer


def test_a_delaminated_cover_is_cracked_in_every_section(results, tmp_path):
    """It delaminates before its surface shows a crack, and the run goes on."""
    study = "case: {cracking_width: 1}\nsweeps: [{cover: [20, 25]}]\n"
    _, answer = results.report(study, delaminates_at=0.05)
    assert "the cover cracks in 2 of 2 cases" in answer and "It delaminates in 2 cases" in answer
    question = "service_life: {design_life: 3 year, limit_width: 1}\nanalysis: {times: 3 year}"
    results.report(study + UNCERTAIN + FEW + question, delaminates_at=0.05)
    general = pd.read_csv(tmp_path / "probabilities.csv").iloc[-1]
    owners = pd.read_csv(tmp_path / "service_life/probabilities.csv").groupby("event").last()
    for event in ("cracking", "limit_width"):
        assert owners.counted[event] == general.counted > 0.5
    assert owners.probability["cracking"] == general.probability


def test_sweeps_say_what_they_hold_the_uncertain_inputs_at(results):
    study = """
sweeps: [{cover: [20, 30]}]
uncertain: [{name: threshold, distribution: uniform, low: 0.5, high: 0.7}]
sampling: {runs: 2}
"""
    page, answer = results.report(study)
    assert "it holds threshold at 0.22 % of binder" in page and "sweeps_at: medians" in answer
    page, answer = results.report(study + "sweeps_at: medians")
    assert "it holds threshold at 0.6 % of binder" in page and "Caution" not in answer


def test_deep_corrosion_with_no_crack_is_not_passed_as_sound(results):
    _, answer = results.report("sweeps: [{current_density: [1, 20]}]", growth=1e-6)
    assert "in 1 of 2 runs, the bar loses over 200 µm before the cover cracks" in answer
