"""The tutorial's commands as they are printed, with a small sample."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_the_tutorials_commands_run(tmp_path):
    shutil.copytree(ROOT / "config/examples", tmp_path / "config/examples")
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    commands = [shlex.split(line) for line in re.findall(r"^\./run (.*)", page, re.MULTILINE)]
    assert [words[1] for words in commands] == ["init", "check", "run", "fit", "init", "run"]
    for program, *words in commands:
        small = ["--config", "sampling.runs=2"] * (words[0] == "run")
        command = [Path(sys.executable).with_name(program), *words, *small]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        if words[0] == "run":
            table, *sentences, _ = done.stdout.strip().split("\n\n")
            assert table.startswith("Within") and len(sentences) == 3
    for name in re.findall(r"`((?:results/)?[\w./]+\.(?:png|html|yaml))`", page):
        assert (tmp_path / name).exists(), name
    for study, opening in (("deck", "60 mm"), ("pile", "75 mm")):
        answer = json.loads((tmp_path / "results" / study / "answer.json").read_bytes())["answer"]
        assert answer[0].startswith(f"With a nominal cover of {opening}, the probability within")
