"""Shares a job's tasks between its cores."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection

_INDEX_BYTES = 2
_MOST_QUEUED = 2048  # their numbers fit in the smallest pipe


def in_parallel[T](tasks: Sequence[Callable[[], T]], cores: int) -> list[T]:
    """The tasks' results. Each process takes the next task as soon as it is free.

    What a helper fails at is done again in this process, so errors are raised as usual.
    """
    # Only a forked process is worth starting: any other would import everything again.
    count = min(cores, len(tasks)) if sys.platform == "linux" else 1
    if count < 2:
        return [task() for task in tasks]
    queue, filler = os.pipe()
    queued = range(min(len(tasks), _MOST_QUEUED))
    os.write(filler, b"".join(index.to_bytes(_INDEX_BYTES) for index in queued))
    os.close(filler)

    def work() -> dict[int, T]:
        taken = map(int.from_bytes, iter(lambda: os.read(queue, _INDEX_BYTES), b""))
        return {index: tasks[index]() for index in taken}

    def help_out(receiver: Connection, sender: Connection) -> None:
        receiver.close()  # or this would wait for ever for a parent that has died
        with suppress(Exception, KeyboardInterrupt):
            sender.send(work())

    helpers = []
    try:
        for _ in range(count - 1):
            receiver, sender = ends = multiprocessing.Pipe(duplex=False)
            helper = multiprocessing.get_context("fork").Process(target=help_out, args=ends)
            helper.start()
            sender.close()
            helpers.append((helper, receiver))
        results = work()
        for _, receiver in helpers:
            with suppress(EOFError):
                results |= receiver.recv()
    finally:
        os.close(queue)
        for helper, receiver in helpers:
            receiver.close()
            helper.terminate()
            helper.join()
    return [results[index] if index in results else task() for index, task in enumerate(tasks)]
