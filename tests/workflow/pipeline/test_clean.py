"""`covercrack clean` deletes only what nothing names, and only while nothing runs."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from covercrack_workflow.cache import run_path
from covercrack_workflow.cli import clean, main
from covercrack_workflow.cli.run import snakemake_options
from covercrack_workflow.files.archive import write_json
from covercrack_workflow.pipeline.design import designs_of
from covercrack_workflow.pipeline.locks import Cleaning
from covercrack_workflow.pipeline.stored_rows import keep_copy
from covercrack_workflow.stores import write_store

from ...benchmarks.made_up_runs import MadeUp

UNUSED = "0" * 20
ALTERNATIVES = """
case: {duration: 50 year}
uncertain: [{name: threshold, distribution: uniform, low: 0.2, high: 0.6}]
sampling: {runs: 2}
service_life: {design_life: 50 year}
alternatives: [{name: thick, case: {cover: 40}}]
"""
PLANS = """
from pathlib import Path
from covercrack_workflow.pipeline.planner import Planner
from covercrack_workflow.pipeline.settings import read_settings
planner = Planner(read_settings({}, [], {}, Path()))
planner.add_study("late", Path("../late.yaml"))
print(len(planner.plan("late", "sweeps", 1).batches))
"""


def cache(run):
    path = run_path(run)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"PK\x05\x06".ljust(22).rjust(2000))  # this looks like a whole zip
    return path


def cached(text, path):
    """Write a study, and put a file for each of its runs into the cache."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    designs = list(designs_of(path).values())
    for design in designs:
        for run in design.runs:
            cache(run.id)
    return designs[0]


def stored(cover, store):
    design = cached(f"case: {{cover: {cover}}}", "gone.yaml")
    os.remove("gone.yaml")
    dataset = MadeUp().store(design.study, "sweeps")
    write_store(dataset, Path(store))
    return dataset


def runs():
    return {path.name for path in Path("results/_runs").glob("??/*")}


@pytest.mark.filterwarnings("ignore:.*has no checksums")
def test_only_runs_that_nothing_names_are_deleted(project, capsys):
    stored(21, "results/old/sweeps.zarr")
    stored(22, "results/paper/studies/chen/sweeps.zarr")
    stored(23, "../far/sweeps.zarr")
    Path("results/linked").symlink_to("../../far")
    copy = stored(24, "../copy.zarr").assign_attrs(format_version=1)
    copy.to_zarr("results/old/my copy.zarr", zarr_format=2)
    cached("case: {cover: 25}", "piers/north.yml")
    cached(ALTERNATIVES, "study.yaml")
    cached("case: {cover: 26}", "../elsewhere.yaml")
    snakemake_options(Path("../elsewhere.yaml"), [])
    stopped = cached("case: {cover: 27}", "../overridden.yaml").manifest()
    write_json(stopped, Path("results/stopped/batches/sweeps/design.json"))
    project.write("name: my tools\nchannels: [a]", "environment.yaml")
    project.write("a: !tag [", "other.yaml")
    needed = runs()
    assert len(needed) == 7 + 4
    notes = cache(UNUSED).with_name("notes.txt")
    notes.touch()

    main(["clean"])
    listing = capsys.readouterr().out
    assert f"2.0 kB  {run_path(UNUSED)}\nCached runs:  12\nUnused:       1, with 2.0 kB" in listing
    assert run_path(UNUSED).exists()
    main(["clean", "--yes"])
    assert runs() == needed | {notes.name}


@pytest.mark.parametrize(
    "harm",
    [
        lambda: Path("results/s/sweeps.zarr/run_id/0").write_bytes(b"x"),
        lambda: shutil.rmtree("results/s/sweeps.zarr/run_id"),
        lambda: Path("results/s/sweeps.zarr/.checksums").write_text(""),
        lambda: Path("results/unmounted").symlink_to("lost"),
        lambda: Path("bad.yaml").write_text("case: {covr: 20}"),
        lambda: Path("bad.yaml").write_text("sweps: [{cover: [20]}]"),
        lambda: Path("bad.yaml").write_text("sweeps: [{cover: [20"),
        lambda: Path("bad.yaml").write_text("sweeps: [{table: lost.csv}]"),
        lambda: write_json([], Path("results/s/batches/sweeps/design.json")),
    ],
)
def test_whatever_cannot_be_read_stops_it(project, capsys, harm):
    stored(21, "results/s/sweeps.zarr")
    cache(UNUSED)
    harm()
    with pytest.raises(SystemExit, match="2"):
        main(["clean", "--yes"])
    assert "nothing was deleted" in capsys.readouterr().err and len(runs()) == 2


def test_a_copy_of_a_store_is_listed_unless_a_run_in_use_is_only_there(project, capsys):
    copies = {}
    for cover in (21, 22, 23):
        stored(cover, store := f"results/{cover}/sweeps.zarr")
        keep_copy(Path(store))
        (copies[cover],) = set(Path("results/_runs/rows").iterdir()) - set(copies.values())
    project.write("sweeps: [{cover: [21, 22]}]")
    for gone in [*Path("results/_runs").glob("??"), "results/21", "results/23"]:
        shutil.rmtree(gone)
    main(["clean", "--yes"])
    listing = capsys.readouterr().out
    assert [cover for cover, copy in copies.items() if str(copy) in listing] == [22, 23]
    assert "Store copies: 3\nUnused:       2, with" in listing
    assert list(Path("results/_runs/rows").iterdir()) == [copies[21]]


def test_a_study_that_starts_meanwhile_keeps_its_runs(project, monkeypatch, capsys):
    cached("case: {cover: 21}", "../late.yaml")
    started = []

    def search_while_a_study_starts():
        started.append(subprocess.Popen([sys.executable, "-c", PLANS], stdout=subprocess.PIPE))
        while not Cleaning(Path("results")).is_disturbed():
            with pytest.raises(subprocess.TimeoutExpired):
                started[0].wait(0.1)
        return set()

    monkeypatch.setattr(clean, "runs_in_use", search_while_a_study_starts)
    with pytest.raises(SystemExit, match="2"):
        main(["clean", "--yes"])
    assert "a study has started" in capsys.readouterr().err
    assert started[0].communicate()[0].strip() == b"0" and len(runs()) == 1


def test_nothing_is_deleted_where_a_running_study_would_not_be_seen(project, monkeypatch, capsys):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    cache(UNUSED)
    monkeypatch.setattr(os, "lockf", no_locks)
    with pytest.raises(SystemExit, match="2"):
        main(["clean", "--yes"])
    assert "has no locks" in capsys.readouterr().err and len(runs()) == 1
