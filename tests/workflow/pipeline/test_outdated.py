"""What a call removes of an earlier version of its study."""

from pathlib import Path

import pytest
from covercrack_workflow.pipeline.outdated import INSPECTION, remove_outdated

REPORT = {"report.html", "answer.json"}
COMPARISON, UPDATE, FIGURE = "service_life/alternatives.csv", "updated/bands.csv", "figures/a.png"
ANALYSIS = {"surrogate.zarr/q2/0", "bands.csv", "failed_runs.csv", "service_life/covers.csv"}
KEPT = {"samples.zarr/time/0", "sweeps.zarr/time/0", "notes.csv", "service_life/mine.txt"}


@pytest.mark.parametrize(
    ("changing", "removed"),
    [
        ("s/samples.zarr", REPORT | ANALYSIS | {COMPARISON, UPDATE, FIGURE}),
        ("s/sweeps.zarr", REPORT | {FIGURE}),
        ("s/alternatives/thick/samples.zarr", REPORT | {COMPARISON}),
        (f"s/{INSPECTION}", REPORT | {UPDATE}),
        ("paper/studies/s/samples.zarr", set()),
    ],
)
def test_only_what_is_made_from_a_changing_source_goes(project, changing, removed):
    folder, files = Path("results/s"), REPORT | ANALYSIS | KEPT | {COMPARISON, UPDATE, FIGURE}
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    remove_outdated(folder, [Path("results", changing)])
    assert {name for name in files if not (folder / name).exists()} == removed
