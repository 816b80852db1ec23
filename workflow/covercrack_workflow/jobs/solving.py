"""The jobs of simulate.smk and aggregate.smk. Each imports only what it needs, to start quickly."""

from pathlib import Path

from covercrack_workflow.pipeline.supervisor import solve_batch


def compile_forms(dimension: int, receipt: Path) -> None:
    from covercrack import fem

    fem.compile_forms(dimension)
    receipt.touch()


def simulate(batch: Path, receipt: Path, launcher: str = "mpiexec") -> None:
    solve_batch(batch, launcher)
    receipt.touch()


def aggregate(manifest: Path, store: Path) -> None:
    from covercrack_workflow.pipeline.aggregate import aggregate
    from covercrack_workflow.stores import write_store

    write_store(aggregate(manifest), store)
