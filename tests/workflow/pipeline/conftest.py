import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


class Project:
    """A user's folder, in which the workflow runs with the stand-in solver."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, text, name="study.yaml"):
        (self.folder / name).write_text(text, encoding="utf-8")

    def environment(self, faults=None):
        path = [str(Path(__file__).parent / "stand_in"), os.environ.get("PYTHONPATH", "")]
        return os.environ | {
            "PYTHONPATH": os.pathsep.join(filter(None, path)),
            "STAND_IN_FAULTS": json.dumps(faults or {}),
        }

    def start(self, *options, study="study.yaml", faults=None, target="stores", python=None):
        command = [
            python or sys.executable,
            "-m",
            "snakemake",
            target,
            "-s",
            ROOT / "Snakefile",
            "-c1",
        ]
        return subprocess.Popen(
            [*command, "--configfile", study, *options],
            cwd=self.folder,
            env=self.environment(faults),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def call(self, *options, code=0, **keywords):
        process = self.start(*options, **keywords)
        output = process.communicate()[0]
        assert process.returncode == code, output
        return output

    def solves(self):
        """The cover of every solve that was started, in order."""
        record = self.folder / "solves.txt"
        return [float(line) for line in record.read_text().split()] if record.exists() else []


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = tmp_path / "my studies"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return Project(folder)
