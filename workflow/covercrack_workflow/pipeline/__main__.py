"""The jobs behind the rules in simulate.smk and aggregate.smk."""

import argparse
from pathlib import Path

from covercrack_workflow.processes import plain_errors, use_one_thread


def _compile(arguments: argparse.Namespace) -> None:
    from covercrack.fem import compile_forms

    compile_forms(arguments.dimension)


def _simulate(arguments: argparse.Namespace) -> None:
    from covercrack_workflow.files.archive import write_json
    from covercrack_workflow.pipeline.supervisor import solve_batch

    crashes = solve_batch(arguments.receipt.with_suffix(".json"), arguments.launcher)
    write_json(crashes, arguments.receipt)


def _aggregate(arguments: argparse.Namespace) -> None:
    from covercrack_workflow.pipeline.aggregate import aggregate
    from covercrack_workflow.pipeline.planner import batch_folder, receipts
    from covercrack_workflow.stores import write_store

    manifest = batch_folder(arguments.study, arguments.kind) / "design.json"
    finished = [Path(receipt) for receipt in receipts(arguments.study, arguments.kind)]
    write_store(aggregate(manifest, finished), arguments.store)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    jobs = parser.add_subparsers(required=True)
    job = jobs.add_parser("compile")
    job.add_argument("dimension", type=int)
    job.set_defaults(job=_compile)
    job = jobs.add_parser("simulate")
    job.add_argument("receipt", type=Path)
    job.add_argument("--launcher", default="mpiexec")
    job.set_defaults(job=_simulate)
    job = jobs.add_parser("aggregate")
    job.add_argument("study")
    job.add_argument("kind")
    job.add_argument("store", type=Path)
    job.set_defaults(job=_aggregate)
    arguments = parser.parse_args()
    use_one_thread()
    with plain_errors():
        arguments.job(arguments)


if __name__ == "__main__":
    main()
