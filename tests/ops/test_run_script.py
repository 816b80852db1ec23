import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Enough to install the checkout, which keeps each build short.
BUILD_TOOLS = "editables|hatchling|packaging|pathspec|pluggy|tomlkit|trove-classifiers|uv"

pytestmark = pytest.mark.skipif(
    (sys.platform, os.uname().machine) != ("linux", "x86_64"), reason="./run is for Linux x86-64"
)


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "my checkout"
    folder.mkdir()
    for name in ("run", "pyproject.toml", "README.md", "LICENSE", "Snakefile"):
        shutil.copy(ROOT / name, folder)
    for name in ("config", "envs", "profiles", "solver", "workflow"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "envs/requirements.lock").write_text(pins(BUILD_TOOLS))
    return folder


def pins(names):
    lock = (ROOT / "envs/requirements.lock").read_text()
    return "".join(re.findall(rf"^(?:{names})==.*\n", lock, re.MULTILINE))


def start(checkout, *command, **variables):
    inherited = {k: v for k, v in os.environ.items() if k != "COVERCRACK_ENV"}
    return subprocess.Popen(
        [checkout / "run", *command],
        cwd=checkout.parent,
        env=inherited | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    out, err = process.communicate(timeout=600)
    return process.returncode, out, err


def test_no_command_shows_usage_and_builds_nothing(checkout):
    code, out, _ = finish(start(checkout))
    assert code == 2 and "Usage: ./run COMMAND" in out
    assert not (checkout / ".venv").exists()


def test_a_folder_made_by_someone_else_is_left_alone(checkout, tmp_path):
    precious = tmp_path / "mine" / "bin" / "script"
    precious.parent.mkdir(parents=True)
    precious.write_text("keep")
    code, _, err = finish(start(checkout, "true", COVERCRACK_ENV="mine"))
    assert code == 1 and "was not made by ./run" in err
    assert sorted((tmp_path / "mine").rglob("*")) == [precious.parent, precious]


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"COVERCRACK_PYTHON": "false"}, "not a working Python 3.12"),
        ({"COVERCRACK_ENV": "a:b"}, "has a colon"),
        ({"COVERCRACK_ENV": "my checkout/LICENSE/environment"}, "cannot write to"),
    ],
)
def test_bad_settings_are_named_and_the_command_does_not_run(checkout, variables, message):
    code, out, err = finish(start(checkout, "echo", "ran", **variables))
    assert (code, out) == (1, "") and message in err


@pytest.mark.install
def test_environment_is_built_once_and_follows_the_checkout(checkout):
    probe = "python", "-c", "import os, sys; print(sys.prefix, os.getcwd(), sys.argv[1])", "a  b"
    both = [finish(process) for process in [start(checkout, *probe), start(checkout, *probe)]]
    expected = f"{checkout / '.venv'} {checkout.parent} a  b\n"
    assert [(code, out) for code, out, _ in both] == [(0, expected)] * 2, both
    assert sum(err.count("building the environment") for *_, err in both) == 1

    assert finish(start(checkout, "sh", "-c", "exit 7")) == (7, "", "")

    (checkout / "envs/requirements.lock").write_text(pins(f"{BUILD_TOOLS}|idna"))
    assert finish(start(checkout, "python", "-c", "import idna"))[0] == 0

    moved = checkout.rename(checkout.with_name("moved"))
    locate = "from importlib.util import find_spec; print(find_spec('covercrack').origin)"
    code, out, err = finish(start(moved, "python", "-c", locate))
    assert (code, out) == (0, f"{moved / 'solver/covercrack/__init__.py'}\n"), err
    assert str(moved) in (moved / ".venv/bin/covercrack").read_text()


def test_a_dotted_key_for_snakemake_is_shown_the_form_that_works(checkout):
    call = start(checkout, "snakemake", "--config", "name=a", "sampling.runs=8", "--cores", "1")
    assert "'sampling={runs: 8}'" in "".join(filter(None, call.communicate()))
    assert call.returncode == 2


def test_snakemake_needs_no_home(checkout):
    (checkout / "envs/setup.sh").write_text("is_current() { true; }")
    (checkout.parent / "Snakefile").write_text("rule nothing:\n    shell: 'true'")
    homeless = {"HOME": os.devnull, "XDG_CACHE_HOME": "", "COVERCRACK_ENV": sys.prefix}
    code, out, err = finish(start(checkout, "snakemake", "--list-rules", **homeless))
    assert code == 0 and "nothing" in out, err
