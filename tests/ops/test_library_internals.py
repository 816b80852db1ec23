"""The names that we use and their libraries do not publish. An upgrade may break any of them."""

import asyncio
import inspect
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import snakemake_executor_plugin_slurm as slurm_plugin
from covercrack_workflow import library_internals
from covercrack_workflow.cli.watching import call

ROOT = Path(__file__).parents[2]
SNAKEFILE = """
from covercrack_workflow.library_internals import SnakemakeCall

CALL = SnakemakeCall(workflow)
print([path.name for path in CALL.config_files], CALL.config_options, CALL.local_cores)

def forcing(wildcards):
    CALL.force(["made"] * (CALL.is_main_process and not CALL.only_touches))
    return []

rule make:
    input: forcing
    output: "made"
    shell: "echo again > made"
"""


def test_a_snakefile_learns_of_its_call_and_can_force_a_file(tmp_path):
    for name, text in {"Snakefile": SNAKEFILE, "made": "first", "a.yaml": "a: 1"}.items():
        (tmp_path / name).write_text(text)
    options = ["--cores=3", "--configfile=a.yaml", "--config", "bb=2"]
    shown = subprocess.check_output([sys.executable, "-m", "snakemake", *options], cwd=tmp_path)
    assert "['a.yaml'] {'bb': 2} 3" in shown.decode()
    assert (tmp_path / "made").read_text() == "again\n"


def test_snakemake_has_the_check_of_dates_that_is_turned_off():
    from snakemake.workflow import DAG

    assert "await self.check_output_mtime(" in inspect.getsource(DAG.check_and_touch_output)


def test_snakemake_has_each_option_that_is_asked_about():
    _, parsed = library_internals.parse_snakemake_options([])
    assert {*call._OWN_OUTPUT, *call._PARTIAL, "targets", "verbose"} <= vars(parsed).keys()


def test_the_slurm_plugin_gets_the_corrected_states(monkeypatch):
    async def query(command, logger):
        return {"1": "PREEMPTED"}, 0.5

    assert "await query_job_status(" in inspect.getsource(slurm_plugin.Executor)
    assert inspect.signature(slurm_plugin.query_job_status).parameters.keys() == {
        "command",
        "logger",
    }
    monkeypatch.setattr(slurm_plugin, "query_job_status", query)
    library_internals.correct_slurm_states(lambda states: dict.fromkeys(states, "CANCELLED"))
    assert asyncio.run(slurm_plugin.query_job_status("sacct", None)) == ({"1": "CANCELLED"}, 0.5)


def test_openpyxl_gives_the_file_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.merge_cells("A1:B2")
    book.save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True)
    with library_internals.worksheet_xml(book.active) as xml:
        assert b'<mergeCell ref="A1:B2"' in xml.read()
    book.close()


def test_no_other_file_reaches_into_a_library():
    """Ruff finds the names that start with an underscore. These are the others."""
    internal = re.compile(
        r"(?<![\w.])workflow\.(?!basedir)[a-z]|from snakemake import|snakemake\.cli"
        r"|snakemake_executor_plugin|zarr\.core|\bxr\.(conventions|core)|xarray\.core"
    )
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk"), *ROOT.glob("workflow/**/*.py")]
    assert [f.name for f in files if internal.search(f.read_text())] == ["library_internals.py"]


def test_chaospy_leaves_the_warnings_of_other_code_alone():
    code = (
        "import logging; from covercrack_workflow.study.distributions import import_chaospy; "
        "import_chaospy(); logging.getLogger('reader').warning('a row is hidden')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stderr == "a row is hidden\n"
