"""The one entry point of every rule: `python -m covercrack_workflow.jobs MODULE.JOB --NAME=VALUE`.

A job is a function in this package, and the options are its arguments. An option is repeated to
give a list.
"""

import argparse
import inspect
from collections.abc import Sequence
from importlib import import_module
from typing import get_origin

from pydantic import validate_call

from covercrack_workflow.processes import (
    collect_garbage_seldom,
    forget_launcher,
    plain_errors,
    use_one_thread,
)


def main(argv: Sequence[str] | None = None) -> None:
    use_one_thread()
    forget_launcher()  # on a cluster, Snakemake starts each job through srun
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("job")
    chosen, options = parser.parse_known_args(argv)
    module, _, function = chosen.job.partition(".")
    job = getattr(import_module(f"{__package__}.{module}"), function)
    parser = argparse.ArgumentParser(prog=chosen.job, argument_default=argparse.SUPPRESS)
    for name, parameter in inspect.signature(job).parameters.items():
        is_list = get_origin(parameter.annotation) is Sequence
        parser.add_argument(f"--{name}", action="append" if is_list else "store")
    with plain_errors():
        validate_call(job)(**vars(parser.parse_args(options)))


if __name__ == "__main__":
    collect_garbage_seldom()
    main()
