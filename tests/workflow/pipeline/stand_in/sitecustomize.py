"""Replaces the solver in the workflow's jobs with a formula that can be told to fail.

On the PYTHONPATH of the tests that are about scheduling and faults rather than physics.
"""

import json
import os
import signal
import sys
import time


def solve(case, *, progress=None, comm=None, checkpoint=None):
    import numpy as np
    from covercrack import results

    with open("solves.txt", "a") as record:
        print(case.cover, file=record)
    fault = json.loads(os.environ.get("STAND_IN_FAULTS", "{}")).get(f"{case.cover:g}")
    if fault == "raise":
        raise ZeroDivisionError("no stiffness\nleft")
    if fault == "memory":
        raise MemoryError("the factorisation needs 9 GB")
    if fault == "start MPI":
        import covercrack.fem  # noqa: F401
    if fault and fault.startswith("exit"):
        os._exit(int(fault.split()[1]))
    if fault == "hang":
        time.sleep(300)
    if fault == "slow":
        time.sleep(1.5)
    elif fault and fault.startswith("SIG"):
        os.kill(os.getpid(), getattr(signal, fault))
    end = case.duration / 2.1 if fault == "clog" else case.duration
    steps = np.linspace(0, end, 5)
    width = steps / case.cover / 100
    return results.build_run(
        case,
        step_times=steps,
        series=dict.fromkeys(results.SERIES, width)
        | dict.fromkeys(results.FACE_SERIES, np.outer(width, [1, 0, 2, 3])),
        events=dict.fromkeys(results.EVENTS, np.nan) | {"initiation_time": case.cover},
        status="clogged" if fault == "clog" else "completed",
        detail="a stand-in",
        mesh={"points": np.eye(3, 2), "cells": np.array([[0, 1, 2]]), "steel": np.array([False])},
        field_times=steps[-1:],
        fields=dict.fromkeys(results.FIELDS, np.zeros((1, 3))),
        mirrored=True,
        work={},
    )


if "STAND_IN_READS" in os.environ:
    from failing_reads import fail_once_in_any_process

    fail_once_in_any_process(*json.loads(os.environ["STAND_IN_READS"]))
if "covercrack_workflow.pipeline.worker" in sys.orig_argv:
    import covercrack

    covercrack.solve = solve
elif "solving.compile_forms" in sys.orig_argv:
    receipt = next(word for word in sys.orig_argv if word.startswith("--receipt="))
    open(receipt.removeprefix("--receipt="), "w").close()
    os._exit(0)
