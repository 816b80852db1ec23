"""The jobs of analyse.smk on stores filled by a closed form, so that nothing is solved."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from covercrack import InputError
from covercrack_workflow.figures import style
from covercrack_workflow.jobs import analysis as jobs
from covercrack_workflow.pipeline.aggregate import _empty
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.points import kinds
from scipy.special import erfcinv

UNCERTAIN = """
uncertain:
  - {name: cover, distribution: uniform, low: 20, high: 40}
  - {name: diffusivity, distribution: loguniform, low: 1e-12, high: 1e-11}
  - {name: tensile_strength, distribution: normal, mean: 4.1, sd: 0.2}
"""
HOSTILE = "<script>alert(1)</script> $x^$"
GROWTH = 3e-4  # mm a day


@pytest.fixture(autouse=True)
def small_figures(monkeypatch):
    monkeypatch.setitem(style.RC, "savefig.dpi", 40)


def initiation(cover, diffusivity):
    return (5e-4 * cover / erfcinv(0.4)) ** 2 / (4 * diffusivity) / 86400


def write_stores(folder, text, failing=()):
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    study = load_study(folder / "study.yaml")
    for kind in kinds(study):
        design = expand(study, kind, "study.yaml")
        store = _empty(design.manifest())
        for row, run in enumerate(design.runs):
            case = {"cover": 20, "diffusivity": 2.7e-12, "duration": 1095.75} | run.values
            start, status = initiation(case["cover"], case["diffusivity"]), "completed"
            end = min(case["duration"], start + (case.get("stop_width") or np.inf) / GROWTH)
            if row in failing:
                end, status, store["status_detail"][row] = 100, "not_converged", HOSTILE
            elif end < case["duration"]:
                status = "stopped"
            store["end_time"][row], store["status"][row] = end, status
            for name, rate in (("crack_width", GROWTH), ("mass_loss", 3 * GROWTH)):
                values = rate * np.maximum(store["time"] - start, 0)
                store[name][row] = values.where(store["time"] <= end)
                store[f"final_{name}"][row] = rate * max(end - start, 0)
            faces = xr.DataArray([0.5, 0, 0.8, 0], dims="face")
            for name in ("", "final_"):
                store[f"{name}widest_crack"][row] = store[f"{name}crack_width"][row] * faces
            for name, time in (
                ("initiation_time", start),
                ("cracking_time", start + 0.05 / GROWTH),
            ):
                store[name][row] = time if time <= end else np.nan
        attrs = {"study": study.model_dump_json(), "solver_digest": "none", "versions": "{}"}
        write_store(store.assign_attrs(attrs), folder / f"{kind}.zarr")
    return kinds(study)


def analyse(folder):
    stores = [folder / f"{name}.zarr" for name in ("samples", "sensitivity", "surrogate")]
    tables = [folder / f"{n}.csv" for n in load_study(folder / "study.yaml").sampling.tables()]
    jobs.sensitivity(*stores, tables, folder / "failed_runs.csv")


def report(folder, text, failing=()):
    """The page, and the words of its opening answer."""
    stores = write_stores(folder, text, failing)
    if "samples" in stores:
        analyse(folder)
        stores.append("sensitivity")
    paths = [folder / f"{name}.zarr" for name in stores]
    jobs.figures(paths, folder / "figures")
    jobs.report(paths, folder / "figures", folder / "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    answer = re.search(r'<section id="answer".*?</section>', page, re.DOTALL).group()
    text = re.sub(r'src="data:[^"]*"', "", page)
    assert not re.search(r"\bnan\b|src=|href=\"(?!#|data:)|<script", text, re.IGNORECASE)
    assert page.count("<img") == len(list((folder / "figures").glob("*.png")))
    return page, html.unescape(answer)


def test_a_sample_is_answered_in_words_and_in_tables(tmp_path):
    page, answer = report(tmp_path, UNCERTAIN + "analysis: {times: [30, 2 year]}")
    assert "For the crack width at 3 years, diffusivity matters most" in answer
    cracked = xr.open_zarr(tmp_path / "samples.zarr")["cracking_time"].notnull().mean()
    assert f"crack of 0.05 mm is {100 * float(cracked):.0f} % (" in answer
    assert page.count("<img") == 8 and "saturated" in answer

    table = pd.read_csv(tmp_path / "sensitivity.csv")
    assert (
        ",".join(table.columns[:9]) == "output,time,parameter,S1,S1_low,S1_high,ST,ST_low,ST_high"
    )
    assert (table["ST"].notna() == (table["state"] == "ok")).all()
    assert set(table.query("time == 30")["state"]) == {"undefined"}
    assert table.query("parameter == 'tensile_strength'")["ST"].max() < 0.001
    assert set(table.query("output == 'cracking_time'")["capped_at"]) == {1095.75}
    assert len(table) == 3 * (3 * 3 + 2 + 3)
    assert len(pd.read_csv(tmp_path / "interactions.csv")) == len(table)
    bands = pd.read_csv(tmp_path / "bands.csv").set_index(["output", "time"])["mean"]
    np.testing.assert_allclose(bands["widest_crack"], 0.8 * bands["crack_width"])
    assert "Widest crack at 3 years" in page
    assert set(table.query("output == 'widest_crack' and time > 1000")["state"]) == {"ok"}
    chances = pd.read_csv(tmp_path / "probabilities.csv")
    assert chances["probability"].iloc[-1] == cracked
    found = xr.open_zarr(tmp_path / "sensitivity.zarr")
    assert all("units" in variable.attrs for variable in found.data_vars.values())
    assert json.loads(found.attrs["study"])["name"] == "study"


@pytest.mark.parametrize("runs", [1, 8])
def test_too_few_runs_still_end_in_a_report(tmp_path, runs):
    _, answer = report(tmp_path, UNCERTAIN + f"sampling: {{runs: {runs}}}")
    assert "withheld" in answer and "raise sampling.runs" in answer
    assert "probability of a crack" in answer and "matters most" not in answer


def test_screening_ranks_but_gives_no_probability(tmp_path):
    _, answer = report(tmp_path, UNCERTAIN + "sampling: {design: morris, runs: 80}")
    assert re.search("diffusivity (matters most|ranks first)", answer)
    assert "probability" not in answer and not (tmp_path / "probabilities.csv").exists()


def test_stopped_and_failed_runs_are_stated(tmp_path):
    study = UNCERTAIN + "case: {stop_width: 0.2}\nsampling: {design: saltelli, runs: 320}\n"
    write_stores(tmp_path, study, failing=[7])
    with pytest.raises(InputError, match="1 of 320 runs failed"):
        analyse(tmp_path)
    assert not (tmp_path / "sensitivity.csv").exists()
    listed = pd.read_csv(tmp_path / "failed_runs.csv").iloc[0]
    assert (listed["run"], listed["status_detail"]) == (7, HOSTILE) and 20 < listed["cover"] < 40

    page, answer = report(tmp_path, study + "analysis: {failed_runs: omit}", failing=[7])
    assert "1 of the 320 runs in samples.zarr failed" in answer and "5 runs in all" in answer
    assert html.escape(HOSTILE) in page and "crack width capped at 0.2 mm" in page
    assert set(pd.read_csv(tmp_path / "sensitivity.csv")["omitted_runs"]) == {5}


def test_sweeps_of_every_kind_need_no_sample(tmp_path):
    (tmp_path / "a&b $1.csv").write_text("cover,stop_width\n25,0.1\n35,\n", encoding="utf-8")
    study = """
sweeps:
  - {diffusivity: [1e-13, 1e-12, 1e-11], cover: [20, 40]}
  - {corrosion: [uniform, nonuniform], exposed_faces: [[top], [top, left]]}
  - {table: a&b $1.csv}
"""
    page, answer = report(tmp_path, study, failing=[0])
    assert "In the sweep of diffusivity and cover, the cover cracks in 3 of 5 cases" in answer
    assert "1 of the 12 runs in sweeps.zarr failed" in answer and "a&amp;b $1.csv" in page
    assert page.count("<img") == 3


def test_a_study_of_one_case(tmp_path):
    _, answer = report(tmp_path, "case: {cover: 25}")
    assert f"{GROWTH * (1095.75 - initiation(25, 2.7e-12)):.3f} mm" in answer
