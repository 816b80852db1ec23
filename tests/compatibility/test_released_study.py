"""The study of the third release, solved today: its files, its results and the later calls.

All the tests that need it are in this file, so that it is solved only once.
"""

import io
import json
import re
import shutil
import subprocess
import sys
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from covercrack_workflow import StudyResults, run_study
from covercrack_workflow.stores import open_store

pytestmark = pytest.mark.slow

STUDY, HELD = Path("results/study"), Path("results/inspected")
RUN = ("run", "study.yaml", "--cores", "1")


@pytest.fixture(scope="module")
def solved(tmp_path_factory, third_release):
    """The study, run from Python as a mapping without a name. No test may change its results."""
    folder = tmp_path_factory.mktemp("solved")
    shutil.copy(third_release / "inspection.csv", folder)
    text = (third_release / "study.yaml").read_text(encoding="utf-8")
    text = text.replace("name: inspected\n", "")
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    with (
        chdir(folder),
        redirect_stdout(io.StringIO()) as printed,
        warnings.catch_warnings(action="error", category=UserWarning),
    ):
        results = run_study(yaml.safe_load(text), cores=1)
    return SimpleNamespace(folder=folder, results=results, printed=printed.getvalue())


def cached(folder, run_id):
    return folder / "results/_runs" / run_id[:2] / f"{run_id}.zarr.zip"


@pytest.fixture(scope="module")
def revised(solved, tmp_path_factory, call):
    """A copy that lost two cached runs, after a call of `stores` with one more run."""
    folder = tmp_path_factory.mktemp("revised")
    shutil.copytree(solved.folder, folder, dirs_exist_ok=True)
    asked, other = solved.results.samples.run_id.values[:2].tolist()
    for run_id in (asked, other):
        cached(folder, run_id).unlink()
    changes = ["sampling.runs=13", "service_life.design_life=50 day"]
    config = ["--config", *changes, f"fields=[{asked}]"]
    printed = call("covercrack", *RUN, "stores", "--verbose", *config, cwd=folder)
    return SimpleNamespace(
        folder=folder, changes=changes, printed=printed, asked=asked, other=other
    )


def test_it_writes_every_file_column_and_variable(solved, third_release, assert_released_files):
    assert_released_files("study", solved.folder / STUDY, release=third_release)
    words = json.loads((solved.folder / STUDY / "answer.json").read_bytes())
    assert [*words["cautions"], *words["answer"]] == solved.results.answer


def test_the_same_seed_draws_the_same_correlated_sample(solved, third_held):
    for store in ("sweeps", "samples"):
        then, now = open_store(third_held / HELD / f"{store}.zarr"), getattr(solved.results, store)
        names = {"cover", "threshold", "salinity", "time"} & set(then.variables)
        for name in names:
            np.testing.assert_allclose(now[name], then[name], rtol=1e-9, err_msg=name)


def test_the_tables_keep_the_labels_that_programs_select_by(solved, third_held, third_interface):
    labels = {"event", "output", "parameter", "input", "scope", "alternative"}
    for name in third_interface["tables"]:
        then = pd.read_csv(third_held / HELD / f"{name}.csv")
        assert labels & set(then), name
        for column in labels & set(then):
            assert set(then[column]) <= set(solved.results.tables[name][column]), (name, column)


def test_run_study_prints_the_answer_and_returns_every_part(solved, assert_whole):
    assert isinstance(solved.results, StudyResults)
    with chdir(solved.folder):
        assert_whole(solved.results, solved.folder / STUDY)
    assert solved.results.answer[0] in " ".join(solved.printed.split())


def test_run_ends_with_the_answer_and_the_report_on_the_standard_output(solved):
    report = solved.folder / STUDY / "report.html"
    written = report.stat().st_mtime_ns
    command = [Path(sys.executable).with_name("covercrack"), *RUN]
    done = subprocess.run(command, cwd=solved.folder, capture_output=True, text=True, check=True)
    assert " ".join(solved.results.answer) in " ".join(done.stdout.split())
    assert "results/study/report.html" in done.stdout.splitlines()[-1]
    assert report.stat().st_mtime_ns == written, "nothing changed, so nothing is done"


def test_dotted_config_changes_single_values_and_keeps_the_others(solved, revised):
    samples = open_store(revised.folder / STUDY / "samples.zarr")
    assert samples.sizes["run"] == 13
    assert samples.run_id.values[:12].tolist() == solved.results.samples.run_id.values.tolist()
    question = json.loads(samples.attrs["study"])["service_life"]
    assert (question["design_life"], question["target_probability"]) == (50, 0.2)


def test_verbose_shows_the_log_of_snakemake(solved, revised):
    assert "rule simulate" in revised.printed
    assert "rule simulate" not in solved.printed


def test_files_of_the_earlier_version_are_never_current(revised, open_outdated):
    results = open_outdated(revised.folder / STUDY)
    assert results.samples.sizes["run"] == 13
    assert all(each.samples.sizes["run"] == 13 for each in results.alternatives.values())


def test_fields_solves_the_deleted_runs_that_it_names_or_all(revised, tmp_path, call):
    assert cached(revised.folder, revised.asked).exists()
    assert not cached(revised.folder, revised.other).exists()
    shutil.copytree(revised.folder, tmp_path, dirs_exist_ok=True)
    call("covercrack", *RUN, "stores", "--config", *revised.changes, "fields=all", cwd=tmp_path)
    assert cached(tmp_path, revised.other).exists()


def test_status_counts_a_file_or_the_latest_call(revised, tmp_path, call):
    def counts(study):
        printed = call("covercrack", "status", study, cwd=tmp_path)
        return [int(re.search(rf"{n}\W+(\d+)", printed)[1]) for n in ("Solved", "Left", "Failed")]

    shutil.copytree(revised.folder, tmp_path, dirs_exist_ok=True)
    study = tmp_path / "study.yaml"
    text = study.read_text(encoding="utf-8")
    study.write_text(text.replace("runs: 12", "runs: 16"), encoding="utf-8")
    # The sweep adds one run, and the alternative shares those of the sample.
    assert counts("study.yaml") == [14, 3, 0]
    assert counts(STUDY) == [14, 0, 0]
