"""The how-tos of docs/decisions.md as they are printed, with small samples."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from covercrack_workflow import open_study

PAGE = (Path(__file__).parents[2] / "docs/decisions.md").read_text(encoding="utf-8")
HOW_TOS = re.findall(r"\./run (covercrack init (\w+).*?)\n.*?```yaml\n(.*?)```", PAGE, re.DOTALL)
# Few runs, which end at the first crack of a thick bar under a coarse mesh.
SMALL = ["sampling.runs=8", "case.length_scale=10", "case.mesh_size=6", "case.stop_width=0.05"]
SMALL += ["analysis.times=[50 year]"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "options"), [("new", 5), ("old", 3)])
def test_a_how_to_ends_with_the_cost_of_each_option(tmp_path, name, options):
    def call(*words):
        command = [Path(sys.executable).with_name(words[0]), *words[1:]]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    [(init, added)] = [(command, text) for command, found, text in HOW_TOS if found == name]
    call(*shlex.split(init))
    path = tmp_path / f"{name}.yaml"
    text = path.read_text("utf-8")
    if name == "old":  # Comparing other covers is slow, and means nothing for a deck that stands.
        text = re.sub(r"(name: cover.*\n *)low: \d+, high: \d+", r"\1low: 51, high: 82", text)
    path.write_text(text + added, "utf-8")
    run = ["covercrack", "run", path.name, "--cores=1", "--config", *SMALL]
    assert "Total cost" in call(*run) and "These prices are made up" in added
    costs = open_study(tmp_path / "results" / name).tables["costs"]
    assert len(costs) == options and (costs.total_low <= costs.total_high).all()
    assert costs.protection[0] == 0 < costs.protection.iloc[-1]
    assert costs.construction[0] == (120 if name == "new" else 0)
    if name == "old":
        assert costs.source[0] == "updated"
    else:
        planned = call(*run, "costs.repair=300", "--dry-run")
        assert set(re.findall(r"rule (\w+):", planned)) == {"alternatives", "report", "all"}
