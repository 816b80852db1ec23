"""Makes Snakemake submit a job again when SLURM has preempted and cancelled it.

Snakemake's SLURM plugin waits for SLURM to resume a PREEMPTED job, and has no setting against
that. Where the site cancels such jobs, it would wait for ever.
"""

import getpass
import subprocess
from collections.abc import Mapping

from covercrack_workflow.library_internals import correct_slurm_states


def retry_preempted_jobs() -> None:
    correct_slurm_states(
        lambda states: states | dict.fromkeys(cancelled_by_preemption(states), "CANCELLED")
    )


def cancelled_by_preemption(states: Mapping[str, str]) -> set[str]:
    """The preempted jobs that have left the queue. One that SLURM will resume is still in it."""
    preempted = {job for job, state in states.items() if state == "PREEMPTED"}
    if not preempted:
        return set()
    command = ["squeue", "--all", "--noheader", "--format=%A", f"--user={getpass.getuser()}"]
    try:
        queued = subprocess.check_output(command, text=True, timeout=60)
    except (OSError, subprocess.SubprocessError):
        return set()  # the next query asks again
    return preempted - set(queued.split())
