"""Tasks that a job shares between forked processes."""

import multiprocessing
import os
import signal
from functools import partial

import pytest
from covercrack import InputError
from covercrack_workflow.processes.forking import in_parallel

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded")


def one_on_each_core(task):
    """Two tasks that wait for each other, so that this process and its helper take one each."""
    both, parent = multiprocessing.get_context("fork").Barrier(2), os.getpid()
    met = []

    def meet():
        if not met:
            met.append(both.wait(60))
        return task(os.getpid() != parent)

    return in_parallel([meet, meet], 2)


@pytest.mark.parametrize(("count", "cores"), [(0, 2), (5, 1), (5, 3), (3000, 2)])
def test_results_come_in_the_order_of_their_tasks(count, cores):
    tasks = [partial(pow, number, 2) for number in range(count)]
    assert in_parallel(tasks, cores) == [number**2 for number in range(count)]


def test_a_helper_takes_a_share():
    assert sorted(one_on_each_core(lambda in_helper: in_helper)) == [False, True]


@pytest.mark.parametrize("fault", [lambda: 1 / 0, lambda: os.kill(os.getpid(), signal.SIGKILL)])
def test_what_a_helper_fails_at_is_done_again(fault):
    assert one_on_each_core(lambda in_helper: fault() if in_helper else "done") == ["done"] * 2


def test_an_error_is_raised_as_itself_and_leaves_no_helper():
    def refuse(_):
        raise InputError("no such run")

    before = multiprocessing.active_children()
    with pytest.raises(InputError, match="no such run"):
        one_on_each_core(refuse)
    assert multiprocessing.active_children() == before
