"""Runs Snakemake in this process, so that a signal reaches it as it would reach `snakemake`."""

import io
import math
import os
import re
import signal
import sys
import textwrap
import time
from argparse import Namespace
from contextlib import redirect_stderr
from pathlib import Path
from shutil import get_terminal_size

from covercrack import InputError

from covercrack_workflow.cache import RESULTS
from covercrack_workflow.cli.watching.listener import Listener
from covercrack_workflow.library_internals import parse_snakemake_options, run_snakemake
from covercrack_workflow.pipeline.opening_words import FILE_NAME, OpeningWords
from covercrack_workflow.pipeline.rounds import Round
from covercrack_workflow.processes import BAD_INPUT, INTERRUPTED

# With any of these, Snakemake runs no jobs or is told how to print, so its output is left alone.
_OWN_OUTPUT = """
    dryrun touch lint list_rules list_target_rules print_compilation containerize
    generate_unit_tests dag rulegraph filegraph d3dag unlock cleanup_metadata conda_cleanup_envs
    conda_create_envs_only list_conda_envs cleanup_shadow container_cleanup_images list_changes
    list_input_changes list_params_changes list_untracked summary detailed_summary archive
    delete_all_output delete_temp_output report reporter immediate_submit
    quiet printshellcmds debug debug_dag logger
""".split()  # noqa: SIM905
# With any of these, a call may succeed and leave an earlier report in place.
_PARTIAL = ("until", "omit_from", "allowed_rules", "batch")
_SAME_INTERRUPT_SECONDS = 1.0
_WIDEST_LINE = 100


def call_snakemake(options: list[str], *, verbose: bool) -> int:
    """Return the exit code. With `runs: auto`, Snakemake is called again after each round."""
    earlier: list[Listener] = []
    while not isinstance(outcome := _call(options, earlier, verbose=verbose), int):
        earlier.append(outcome)
    return outcome


def _call(options: list[str], earlier: list[Listener], *, verbose: bool) -> int | Listener:
    """The exit code or, if another call must follow, what this one has heard."""
    remarks = io.StringIO()
    try:
        with redirect_stderr(remarks):
            parser, parsed = parse_snakemake_options(options)
    except SystemExit as stop:
        if stop.code != BAD_INPUT:  # --help, or a profile that is missing
            sys.stderr.write(remarks.getvalue())
            raise
        # The reason comes after a page of usage.
        reason = remarks.getvalue().rpartition("error: ")[2].strip()
        raise InputError(f"Snakemake's options: {reason}") from None
    except Exception as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    has_own_output = any(getattr(parsed, name, None) for name in _OWN_OUTPUT)
    parsed.verbose |= verbose and has_own_output
    shows_log = has_own_output or verbose or parsed.verbose
    listener = Listener(shows_log=shows_log, earlier=earlier[-1] if earlier else None)
    if shows_log:
        sys.stderr.write(remarks.getvalue())
    _notice_interrupts(listener)
    parsed.logger = [*parsed.logger, listener.register()]
    try:
        succeeded, messages = run_snakemake(parser, parsed), listener.errors()
    except Exception as error:  # Snakemake logs all errors but those in setting itself up
        succeeded, messages = False, [str(error)]
    if listener.interrupted and (listener.asks_to_call_again or not succeeded):
        print("Stopped. Finished runs are kept: call again to go on.", file=sys.stderr)
        return INTERRUPTED
    if not (succeeded or messages or shows_log):
        where = f"; its log is {listener.as_typed(listener.log)}" if listener.log else ""
        messages = [f"Snakemake ended before its last job{where}"]
    for message in messages:
        print(f"{'warning' if succeeded else 'error'}: {message}", file=sys.stderr)
    # Rounds that come back, as with `--until`, would never end.
    if succeeded and listener.asks_to_call_again and _rounds(listener) not in map(_rounds, earlier):
        return listener
    if succeeded and not has_own_output:
        _close(listener, parsed, shows_log=shows_log, has_solved=bool(earlier))
    return 0 if succeeded else 1


def _rounds(listener: Listener) -> list[Round]:
    return [plan.round for plan in listener.plans]


def _notice_interrupts(listener: Listener) -> None:
    """Snakemake ends alike after Ctrl-C and after a failed job."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        # A second signal would stop Snakemake from cancelling the cluster's jobs.
        if time.monotonic() - last > _SAME_INTERRUPT_SECONDS:
            last, listener.interrupted = time.monotonic(), True
            raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)


def _close(listener: Listener, parsed: Namespace, *, shows_log: bool, has_solved: bool) -> None:
    """End with the report's opening words or, if no report was asked for, with what was made."""
    if not (listener.started_jobs or has_solved or shows_log):
        print("Nothing to be done: the results are up to date.", file=sys.stderr, flush=True)
    stores = [plan.store for plan in listener.plans]
    folder = next((store.parent for store in stores if store.parent.parent == RESULTS), None)
    is_partial = any(getattr(parsed, name) for name in _PARTIAL)
    is_partial |= any(each.awaits_runs for each in _rounds(listener))
    if folder and not is_partial and _asks_for_report(parsed.targets, folder):
        words = OpeningWords.read(listener.folder / folder / FILE_NAME)
        sys.stdout.writelines(f"\n{line}" for line in [*words.table, ""] if words.table)
        for paragraph in words.answer if words.table else [*words.cautions, *words.answer]:
            print(f"\n{_wrapped(paragraph)}")
        print(f"\nReport: {listener.as_typed(folder / 'report.html')}")
    elif stores:
        print(f"Results: {listener.as_typed(Path(os.path.commonpath([s.parent for s in stores])))}")


def _asks_for_report(targets: list[str], folder: Path) -> bool:
    names = {"all", "report", str(folder / "report.html")}
    return not targets or bool(names & set(targets))


def _wrapped(paragraph: str) -> str:
    if not sys.stdout.isatty():
        return paragraph
    width = min(get_terminal_size().columns, _WIDEST_LINE)
    with_units = re.sub(r"(?<=\d) (?=%|mm\b)", "\xa0", paragraph)  # no line ends at this space
    return textwrap.fill(with_units, width, break_on_hyphens=False).replace("\xa0", " ")
