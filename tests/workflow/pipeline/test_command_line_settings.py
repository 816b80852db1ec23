"""What `covercrack run --config` accepts."""

import subprocess
import sys
from pathlib import Path

import pytest
from covercrack import InputError
from covercrack_workflow.cli.run import snakemake_options
from covercrack_workflow.pipeline.settings import read_settings
from covercrack_workflow.study.loading import load_study
from snakemake.cli import parse_args, parse_config

STUDY = """
uncertain: [{name: cover, distribution: uniform, low: 20, high: 40}]
sampling: {runs: 4, seed: 7}
"""


def study_with(project, *options):
    """The study as the Snakefile would read it."""
    project.write(STUDY)
    command = snakemake_options(Path("study.yaml"), list(options))
    config = parse_config(parse_args(command)[1].config)
    return load_study("study.yaml", read_settings(config, [], config, Path()).overrides)


def test_a_key_with_dots_changes_only_that_value(project):
    project.write(STUDY)
    command = [Path(sys.executable).with_name("covercrack"), "run", "study.yaml", "-n"]
    planned = subprocess.run([*command, "--config", "sampling.runs=8"], capture_output=True)
    assert b"runs 8, to solve 8" in planned.stdout + planned.stderr


def test_all_forms_of_settings_add_up(project):
    study = study_with(
        project,
        *("--config", "sampling.runs=8", "case.duration=2 year", "case={salinity: 20}", "-n"),
        *("-C", "case.exposed_faces=[top, left]", "case.diffusivity=1e-12"),
        *("--config=service_life.cover.mean=30", "--config", "service_life.cover.sd=2"),
        *("service_life.design_life=1 year", "name=Øresund", "--", "stores"),
    )
    assert (study.name, study.sampling.runs, study.sampling.seed) == ("Øresund", 8, 7)
    assert list(study.case.pop("exposed_faces")) == ["top", "left"]
    assert study.case == {"duration": 730.5, "salinity": 20, "diffusivity": 1e-12}
    assert (study.service_life.cover.mean, study.service_life.cover.sd) == (30, 2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["sampling.run=8"], "did you mean 'runs'"),
        (["sampling.runs="], "cannot be read"),
        (["case.exposed_faces=[top"], "cannot be read"),
        (["case.salinity=20,5"], "comma"),
        (["case.duration=2", "year"], "quotes"),
        (["name=a", "stores"], "targets before"),
        (["sampling..runs=8"], "not a setting"),
        (["fields=12e34"], "or a list"),
    ],
)
def test_a_bad_setting_gets_one_message(project, settings, message):
    with pytest.raises(InputError, match=message):
        study_with(project, "--config", *settings)
