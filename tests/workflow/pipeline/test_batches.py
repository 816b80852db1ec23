"""Packing runs into jobs, and seeing a batch through faults."""

import resource
import subprocess
import sys
from pathlib import Path

import pytest
from covercrack import make_case, solver_digest
from covercrack.cost import Cost
from covercrack_workflow import cache
from covercrack_workflow.pipeline.batches import Batch, pack, share_work
from covercrack_workflow.pipeline.design import Run
from covercrack_workflow.pipeline.locks import Locks
from covercrack_workflow.pipeline.preemption import cancelled_by_preemption
from covercrack_workflow.pipeline.run_states import cached_files, crash_reason


def runs(seconds, dimension=2):
    return [
        Run(f"{dimension}-{i}", {}, dimension, Cost(s, 300 + s, 1)) for i, s in enumerate(seconds)
    ]


@pytest.mark.parametrize(
    ("seconds", "target", "cores", "jobs"),
    [
        ([], 60, 2, 0),
        ([1] * 2, 60, 8, 1),
        ([1] * 100, 60, 1, 2),
        ([1] * 100, 600, 4, 4),
        ([1] * 130, 60, 2, 4),
        ([500] * 3, 60, 2, 3),
        ([1, 9] * 5000, 1800, 1, 28),
    ],
)
def test_batches_hold_each_run_once_and_are_even(seconds, target, cores, jobs):
    given = runs(seconds)
    batches = pack(given, target_seconds=target, cores=cores, ranks=4)
    assert len(batches) == jobs
    assert sorted(run for batch in batches for run in batch.cases) == sorted(r.id for r in given)
    for batch in batches:
        assert batch.ranks == 1
        assert abs(batch.seconds - sum(seconds) / jobs) <= max(seconds)


def test_3d_runs_go_alone_on_their_ranks():
    batches = pack(runs([1, 1], 3) + runs([1, 1]), target_seconds=600, cores=1, ranks=4)
    assert [(len(batch.cases), batch.ranks) for batch in batches] == [(1, 4), (1, 4), (2, 1)]


def test_requests_cover_the_estimate_and_grow_with_each_attempt():
    (batch,) = pack(runs([600, 900]), target_seconds=1800, cores=1, ranks=1)
    assert 25 < batch.runtime(1) < batch.runtime(2) < batch.runtime(3)
    assert 1200 < batch.mem_mb(1) < batch.mem_mb(2) < batch.mem_mb(3)


def test_a_few_2d_batches_share_their_runs_from_the_end():
    packed = pack(runs([1], 3) + runs([10] * 12), target_seconds=20, cores=2, ranks=1)
    solid, *flat = share_work(dict(enumerate(packed))).values()
    assert not solid.shared and [batch.cases for batch in flat] == [b.cases for b in packed[1:]]
    assert [len(batch.shared) for batch in flat] == [6, 6, 6, 6, 2, 2]
    assert list(flat[4].shared) == list(flat[5].cases)[::-1]


def simulate(project, covers, *options, faults=None, ranks=1, shared=(), **keywords):
    """Run a batch's job. Returns the process, and the covers whose runs are now in the cache."""
    cases, others = (
        {cache.run_id(make_case({"cover": cover})): {"cover": cover} for cover in some}
        for some in (covers, shared)
    )
    Batch(cases, solver_digest(), 2, ranks, shared=others).write(Path("batch.json"))
    files = ["--batch=batch.json", "--receipt=batch.done"]
    job = subprocess.run(
        [sys.executable, "-m", "covercrack_workflow.jobs", "solving.simulate", *files, *options],
        env=project.environment(faults),
        capture_output=True,
        text=True,
        **keywords,
    )
    return job, [case["cover"] for run, case in (cases | others).items() if cache.is_solved(run)]


@pytest.mark.parametrize("fault", ["SIGSEGV", "SIGKILL"])
def test_a_job_goes_on_to_shared_runs_but_answers_only_for_its_own(project, fault):
    job, solved = simulate(project, [20], shared=[21, 22], faults={"22": fault})
    assert (job.returncode, solved, project.solves()) == (0, [20, 21], [20, 21, 22])
    assert Path("batch.done").exists()


def test_only_its_own_job_tries_a_crashed_run_again(project):
    simulate(project, [21], faults={"21": "raise"})
    simulate(project, [20], shared=[21], faults={"21": "SIGKILL"})
    assert project.solves() == [21, 20]
    assert "no stiffness" in crash_reason(cache.run_id(make_case({"cover": 21})))


def test_a_job_does_not_wait_for_a_shared_run_that_another_is_solving(project):
    assert Locks(cache.RESULTS).acquire(cache.run_id(make_case({"cover": 21})))
    job, solved = simulate(project, [20], shared=[21, 22], timeout=100)
    assert (job.returncode, solved) == (0, [20, 22])


def test_a_segmentation_fault_does_not_take_its_batch(project):
    job, solved = simulate(project, [20, 21, 22], faults={"21": "SIGSEGV"})
    assert (job.returncode, solved) == (0, [20, 22])
    assert "Segmentation fault" in crash_reason(cache.run_id(make_case({"cover": 21})))


def test_an_exit_code_of_the_solver_is_not_taken_for_a_signal(project):
    job, solved = simulate(project, [20, 21, 22], faults={"20": "exit 1", "21": "exit 2"})
    assert (job.returncode, solved) == (0, [22])
    assert crash_reason(cache.run_id(make_case({"cover": 20}))) == "the solver died: exit code 1"


@pytest.mark.parametrize("fault", ["SIGKILL", "memory"])
def test_a_run_without_memory_fails_the_job_but_is_not_a_crash(project, fault):
    job, solved = simulate(project, [20, 21, 22], faults={"21": fault})
    assert job.returncode != 0
    assert solved == [20, 22]
    assert "lack of memory" in job.stderr
    assert not Path("batch.done").exists() and len(cached_files()) == 2
    job, solved = simulate(project, [20, 21, 22])
    assert (job.returncode, solved, project.solves()) == (0, [20, 21, 22], [20, 21, 22, 21])


def test_two_ranks_without_memory_fail_the_job_too(project):
    job, solved = simulate(project, [20], faults={"20": "memory"}, ranks=2)
    assert (job.returncode, solved) == (75, [])
    assert "needs 9 GB" in job.stderr and "lack of memory" in job.stderr


@pytest.mark.parametrize("fault", ["SIGXCPU", "SIGHUP"])
def test_a_limit_on_processor_time_or_a_lost_terminal_is_not_a_crash(project, fault):
    job, _ = simulate(project, [20], faults={"20": fault})
    assert job.returncode == 75
    assert not Path("batch.done").exists()


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_job_ignores_the_launcher_that_started_it(project, monkeypatch, ranks):
    inherited = {"PMI_FD": "9", "PMI_RANK": "0", "PMI_SIZE": "1", "PMIX_NAMESPACE": "slurm.pmix.1"}
    for name, value in inherited.items():
        monkeypatch.setenv(name, value)
    job, solved = simulate(project, [20], faults={"20": "start MPI"}, ranks=ranks)
    assert (job.returncode, solved) == (0, [20]), job.stderr


def test_only_preempted_jobs_that_left_the_queue_count_as_cancelled(monkeypatch):
    states = {"1": "RUNNING", "2": "PREEMPTED", "3": "PREEMPTED", "4": "COMPLETED"}
    monkeypatch.setattr(subprocess, "check_output", lambda *_, **__: "1\n2\n")
    assert cancelled_by_preemption(states) == {"3"}
    monkeypatch.undo()
    monkeypatch.setenv("PATH", "")
    assert cancelled_by_preemption(states) == set(), "without an answer, the job may still run"


def test_a_write_that_fails_leaves_no_store_and_one_clear_message(project):
    def allow_only_small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    job, solved = simulate(project, [20, 21], preexec_fn=allow_only_small_files)
    assert job.returncode != 0
    assert (solved, project.solves()) == ([], [20])
    assert ".zarr.zip: File too large" in job.stderr
    assert "Traceback" not in job.stderr
    assert [path.name for path in cache.RESULTS.rglob("*") if path.is_file()] == ["locks"]


def test_ranks_that_start_as_separate_copies_are_refused(project):
    # Like srun without an MPI plugin: it drops `-n 2` and starts a process that is on its own.
    launcher = """sh -c 'shift 2; exec "$@"' sh"""
    job, solved = simulate(project, [20], "--launcher", launcher, ranks=2)
    assert job.returncode != 0
    assert "separate copies" in job.stderr
    assert solved == project.solves() == []
