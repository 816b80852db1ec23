"""The `covercrack` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module, metadata

from covercrack_workflow.processes import (
    collect_garbage_seldom,
    outlive_readers,
    plain_errors,
    use_one_thread,
)

# Each module has add_arguments(parser) and run(arguments). Only the chosen one is imported.
_COMMANDS = {
    "solve": "Simulate one case.",
    "init": "Write a commented study file to start from.",
    "check": "Validate a study, and say how much is left to solve.",
    "run": "Run a study with Snakemake, from any folder.",
    "status": "Count a study's runs that are solved, left and failed.",
    "clean": "List the cached runs that no study in this folder uses.",
    "fit": "Fit measured chloride profiles.",
    "plot": "Draw a run's chloride, rust and cracks.",
    "export": "Write a run's fields for ParaView.",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    use_one_thread()
    outlive_readers()
    if argv is None:  # Otherwise the process is the caller's.
        collect_garbage_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an ASCII locale has no µ
    parser = argparse.ArgumentParser(
        prog="covercrack", description="Chloride-induced cracking of concrete cover."
    )
    parser.add_argument("--version", action="version", version=metadata.version("covercrack"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    arguments = parser.parse_args(words)
    with plain_errors():
        return int(arguments.run_command(arguments) or 0)
