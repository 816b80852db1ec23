"""Every use of a name that its library does not publish. Each may break with an upgrade.

tests/ops/test_library_internals.py checks each of them, and that no other file has any.
"""

from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any


@dataclass(frozen=True)
class SnakemakeCall:
    """What a Snakefile needs to know of its `workflow` object."""

    workflow: Any

    @property
    def config_files(self) -> list[Path]:
        return list(self.workflow.config_settings.configfiles)

    @property
    def config_options(self) -> dict[str, Any]:
        """`--config` alone. The Snakefile's `config` is that merged into the files."""
        return dict(self.workflow.config_settings.config)

    @property
    def is_main_process(self) -> bool:
        """A cluster's job reads the Snakefile too."""
        return bool(self.workflow.is_main_process)

    @property
    def local_cores(self) -> int | None:
        """None if the jobs go to a cluster."""
        return (self.workflow.resource_settings.cores or 1) if self.workflow.local_exec else None

    @property
    def only_touches(self) -> bool:
        """`--touch` starts a call as usual, but makes no file."""
        return bool(self.workflow.touch)

    def force(self, paths: Iterable[str]) -> None:
        """Have these files made again. Call it while the graph of jobs is built."""
        self.workflow.dag.forcefiles.update(paths)


def parse_snakemake_options(options: list[str]) -> tuple[Any, Any]:
    """The parser and its result. Snakemake's published API takes no command line or profile."""
    from snakemake import cli

    return cli.parse_args(options)


def run_snakemake(parser: Any, parsed: Any) -> bool:
    """Whether the call succeeded."""
    from snakemake import cli

    return cli.args_to_api(parsed, parser)


def correct_slurm_states(corrected: Callable[[dict[str, str]], dict[str, str]]) -> None:
    """Pass the states of the jobs through a function, before the SLURM plugin acts on them."""
    import snakemake_executor_plugin_slurm as plugin

    query: Callable[..., Awaitable[tuple[Any, Any]]] = plugin.query_job_status

    async def corrected_query(*arguments: Any) -> tuple[Any, Any]:
        states, seconds = await query(*arguments)
        return states and corrected(states), seconds

    plugin.query_job_status = corrected_query


def encode_coordinates(dataset: Any) -> tuple[dict[Any, Any], dict[Any, Any]]:
    """A Dataset's variables and attributes, with its coordinates marked as xarray stores them."""
    from xarray.conventions import encode_dataset_coordinates

    return encode_dataset_coordinates(dataset)


def worksheet_xml(sheet: Any) -> IO[bytes]:
    """The file of a sheet that openpyxl has opened in its read-only mode."""
    return sheet._get_source()


def allow_clock_skew() -> None:
    """Keep the outputs of a job although an input has a later date. Snakemake would fail the job.

    Until the clock reaches that date, each call repeats the job.
    """
    from snakemake.dag import DAG

    async def accept(*_: Any) -> None:
        pass

    DAG.check_output_mtime = accept  # type: ignore[method-assign, assignment]
