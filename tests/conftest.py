"""The tests run on all cores, with one thread in each process."""

import os

from covercrack_workflow.processes import use_one_thread

use_one_thread()


def pytest_xdist_auto_num_workers():
    """pytest-xdist would count the cores of the machine, and not those that a job may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
