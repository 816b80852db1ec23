"""Studies spelled out as cases, and what identifies a run."""

import sys
from pathlib import Path

import pytest
from covercrack import InputError, make_case
from covercrack_workflow import cache
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.pipeline.planner import Planner
from covercrack_workflow.pipeline.settings import read_settings
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.model import Study

ROOT = Path(__file__).parents[3]


def design(kind="sweeps", **study):
    return expand(Study(name="s", **study), kind, "s.yaml")


def test_a_sweep_is_a_full_grid_and_every_row_has_every_swept_value():
    made = design(
        case={"salinity": 30},
        sweeps=[{"threshold": [0.2, 0.4], "salinity": [20, 35]}, {"corrosion": ["uniform"]}],
    )
    assert made.columns["threshold"] == [0.2, 0.2, 0.4, 0.4, 0.22]
    assert made.columns["salinity"] == [20, 35, 20, 35, 30]
    assert made.columns["corrosion"] == ["nonuniform"] * 4 + ["uniform"]
    assert made.columns["sweep"] == [0, 0, 0, 0, 1]


def test_a_study_that_varies_nothing_is_its_one_case():
    assert [run.id for run in design().runs] == [cache.run_id(make_case())]


def test_the_default_study_shares_its_base_case_between_sweeps():
    study = load_study(ROOT / "config" / "config.yaml")
    sweeps = expand(study, "sweeps", "")
    assert len(sweeps.runs) - len(sweeps.cases) == 3
    assert len(expand(study, "samples", "").cases) == 32


def test_a_sample_of_256_adds_128_runs_to_a_sample_of_128():
    def run_ids(runs):
        study = load_study(ROOT / "config" / "config.yaml", {"sampling": {"runs": runs}})
        return {run.id for run in expand(study, "samples", "").runs}

    assert len(run_ids(256) - run_ids(128)) == 128


def test_a_run_is_its_resolved_case_and_the_solver(monkeypatch):
    base = cache.run_id(make_case())
    assert cache.run_id(make_case({"duration": "3 year", "cover": "0.02 m"})) == base
    assert cache.run_id(make_case({"cover": 20.000001})) != base
    monkeypatch.setattr(cache, "solver_digest", lambda: "another")
    assert cache.run_id(make_case()) != base


def test_analysis_options_change_the_store_but_no_run():
    plain, strict = design(), design(analysis={"min_q2": 0.99})
    assert plain.runs == strict.runs
    assert plain.digest() != strict.digest()


def test_the_time_axis_holds_every_cases_times_until_they_are_too_many():
    merged = design(sweeps=[{"duration": [100, 1000]}]).times
    for duration in (100, 1000):
        assert set(make_case({"duration": duration}).output_times()) <= set(merged)
    many = design(sweeps=[{"duration": [1000 + step / 7 for step in range(1200)]}])
    assert many.times == list(make_case({"duration": 1000 + 1199 / 7}).output_times())


def test_too_many_values_to_aggregate_are_refused():
    covers = [20 + step / 200 for step in range(2100)]
    with pytest.raises(InputError, match="raise output_interval"):
        design(case={"duration": 1000, "output_interval": 0.1}, sweeps=[{"cover": covers}])


def test_a_cluster_refuses_an_environment_that_its_jobs_could_not_start(project, monkeypatch):
    project.write("name: s")
    planner = Planner(read_settings({}, [], {}, Path("study.yaml")))
    planner.add_study("s", "study.yaml")
    monkeypatch.setattr(sys, "executable", "/my tools/bin/python")
    assert len(planner.plan("s", "sweeps", cores=2).batches) == 1
    with pytest.raises(InputError, match="without spaces"):
        planner.plan("s", "sweeps", cores=None)


def test_settings_are_kept_apart_from_the_study():
    options = {"ranks": "2", "name": 7, "sampling": {"runs": "16"}}
    settings = read_settings(options, [], options, Path("default.yaml"))
    assert (settings.study_file, settings.ranks) == (Path("default.yaml"), 2)
    assert settings.overrides == {"name": "7", "sampling": {"runs": "16"}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rank": 2}, "did you mean 'ranks'"),
        ({"ranks": 1.5}, "whole"),
        ({"batch_minutes": 0}, "pos"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        read_settings(options, [], options, Path("default.yaml"))
