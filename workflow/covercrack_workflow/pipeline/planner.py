"""Decides, while Snakemake builds its graph, which runs to solve and in which jobs.

Only runs that neither the cache nor a store holds are batched, under names that no other call
uses. Planning writes nothing, so a dry run leaves no trace; `start` writes the batches just before
the first job.
"""

import json
import re
import secrets
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from covercrack import InputError

from covercrack_workflow.cache import CACHE, CRASHED, RESULTS, SUCCESSES
from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import (
    DamagedStoreError,
    UncheckedCopyError,
    read_members,
    write_json,
    write_text,
)
from covercrack_workflow.pipeline.batches import Batch, pack, share_work
from covercrack_workflow.pipeline.calls import CallFile, running_study
from covercrack_workflow.pipeline.design import Design, expand
from covercrack_workflow.pipeline.locks import Locks, study_lock
from covercrack_workflow.pipeline.outdated import LATEST_STUDY
from covercrack_workflow.pipeline.rounds import Judge, Round, current_round
from covercrack_workflow.pipeline.run_states import RunStates, remove_notes
from covercrack_workflow.pipeline.settings import ALL_RUNS, Settings
from covercrack_workflow.pipeline.stored_rows import keep_copy
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.points import kinds

LOCAL_BATCH_MINUTES = 1.0
CLUSTER_BATCH_MINUTES = 30.0
_SHELL_CHARACTERS = re.compile(r"""[\s'"`$&|;<>()\\]""")


@dataclass(frozen=True)
class Plan:
    """How one store gets made."""

    design: Design
    store: Path
    batches: dict[str, Batch]
    receipts: list[str]
    outdated: bool
    warnings: list[str]  # of the whole study, in the first of its plans
    states: RunStates
    round: Round

    def summary(self) -> str:
        return (
            f"{self.store}: runs {len(self.design.runs)}, to solve {len(self.states.unsolved)}, "
            f"jobs {len(self.batches)}" + f"\n{self.round.why}" * bool(self.round.why)
        )


def batch_folder(study: str, kind: str) -> Path:
    return RESULTS / study / "batches" / kind


def receipts(study: str, kind: str) -> list[str]:
    """What the finished batches of the latest call left."""
    found = disk.matching(batch_folder(study, kind), "*.done")
    return [str(path) for path in found if disk.exists(path.with_suffix(".json"))]


class Planner:
    """Studies are known by their folder under results/."""

    def __init__(self, settings: Settings, judge: Judge | None = None) -> None:
        """Only a study with `runs: auto` needs the `judge`."""
        self._settings, self._judge = settings, judge
        self._rounds: dict[str, Round] = {}
        self._files: dict[str, tuple[Path, Mapping[str, Any] | None]] = {}
        self._needing_fields: set[str] = set()
        self.plans: dict[tuple[str, str], Plan] = {}
        self._locks: Locks | None = None
        self._call = time.strftime("%Y%m%dT%H%M%S") + secrets.token_hex(2)

    def _claim_cache(self) -> Locks:
        if self._locks is None:
            locks = Locks(RESULTS)
            locks.protect_cache()
            self._locks = locks
        return self._locks

    def _claim_studies(self) -> None:
        """A second call of a study would delete the batches of the first."""
        studies = {study for study, _ in self.plans}
        taken = next((s for s in studies if not self._claim_cache().acquire(study_lock(s))), None)
        if studies and not taken:
            # The file comes first, so that of two calls at least one sees the other.
            own = CallFile(studies)
            if taken := running_study(studies, tidy=True):
                own.remove()
        if taken:
            raise InputError(
                f"another call is writing {RESULTS / taken}; wait for it to end, "
                "or give this study another name"
            )

    def add_study(
        self,
        study: str,
        path: str | Path,
        overrides: Mapping[str, Any] | None = None,
        *,
        needs_fields: bool = False,
    ) -> str:
        """Let the rules make this study's stores. The file is read only if one is needed."""
        self._files[study] = Path(path), overrides
        if needs_fields:
            self._needing_fields.add(study)
        return str(RESULTS / study)

    def round(self, study: str) -> Round:
        """The study as this call solves it."""
        if study not in self._rounds:
            (path, overrides), store = self._files[study], RESULTS / study / "samples.zarr"
            loaded = load_study(path, overrides)
            self._rounds[study] = current_round(loaded, store, str(path), self._judge)
        return self._rounds[study]

    def needs_another_call(self) -> bool:
        """After the jobs: whether they have solved runs that `runs: auto` has yet to judge."""
        return any(
            plan.round.awaits_runs
            or (plan.round.has_crashes and _holds(plan.store, plan.design))  # They are cured.
            for plan in self.plans.values()
        )

    def plan(self, study: str, kind: str, cores: int | None) -> Plan:
        """`cores` is None on a cluster."""
        if study not in self._files:
            raise InputError(
                f"{RESULTS / study} belongs to another study; name its file with --configfile"
            )
        if cores is None and _SHELL_CHARACTERS.search(sys.executable):
            raise InputError(
                f"cluster jobs cannot start Python from {sys.executable}, since Snakemake does "
                "not quote it; put the environment in a folder without spaces or shell "
                "characters (with ./run, set COVERCRACK_ENV)"
            )
        if not self.plans:
            self._check_fields()
        if disk.exists(RESULTS / CACHE):
            # The runs that are found now must stay. A dry run may lack the right to lock.
            with suppress(OSError):
                self._claim_cache()
        path, current = self._files[study][0], self.round(study)
        design = expand(current.study, kind, str(path))
        usual = LOCAL_BATCH_MINUTES if cores else CLUSTER_BATCH_MINUTES
        fields = self._settings.fields
        needs_all = study in self._needing_fields or ALL_RUNS in fields
        states = RunStates(design.cases, design.times, design.cases if needs_all else fields)
        packed = pack(
            design.runs_among(states.unsolved),
            target_seconds=60 * (self._settings.batch_minutes or usual),
            cores=cores or 1,
            ranks=min(self._settings.ranks, cores or self._settings.ranks),
        )
        batches = {
            f"{self._call}-{number}{'-mpi' * (batch.ranks > 1)}": batch
            for number, batch in enumerate(packed, start=1)
        }
        # With nothing to solve, the inputs stay those of the last call: Snakemake reruns a job
        # whose inputs change.
        awaited = [str(batch_folder(study, kind) / f"{name}.done") for name in batches]
        store = RESULTS / study / f"{kind}.zarr"
        outdated = bool(batches) or not _holds(store, design)
        first = all(planned != study for planned, _ in self.plans)
        warnings = [f"{path}: {text}" for text in study_warnings(design.study)] if first else []
        awaited = awaited or receipts(study, kind)
        current = current if kind == "samples" else Round(current.study)
        plan = Plan(design, store, batches, awaited, outdated, warnings, states, current)
        self.plans[study, kind] = plan
        return plan

    def _check_fields(self) -> None:
        """Refuse a named run that neither the study nor one of its alternatives has."""
        unknown = self._settings.fields - {ALL_RUNS}
        for folder, (path, _) in self._files.items():
            if unknown and folder not in self._needing_fields:
                study = self.round(folder).study
                for kind in kinds(study):
                    unknown -= expand(study, kind, str(path)).cases.keys()
        if unknown:
            raise InputError(
                f"--config fields: this study has no run '{min(unknown)}'; either it belongs to "
                "another study, or the case or the solver has changed since then. Run the study "
                "without `fields`, and take the run_id from its new store"
            )

    def batch(self, wildcards: Any) -> Batch:
        """A batch of this call or, in a cluster job, the one that was written for it."""
        plan = self.plans.get((wildcards.study, wildcards.kind))
        if plan is not None and wildcards.batch in plan.batches:
            return plan.batches[wildcards.batch]
        return Batch.read(batch_folder(wildcards.study, wildcards.kind) / f"{wildcards.batch}.json")

    def start(self, *, local: bool = False) -> None:
        """Claim the planned studies for this process, and write what their jobs read."""
        self._claim_studies()
        batches = {
            batch_folder(*key) / f"{name}.json": batch
            for key, plan in self.plans.items()
            for name, batch in plan.batches.items()
        }
        sources = {store for plan in self.plans.values() for store in plan.states.rows}
        for (study, kind), plan in self.plans.items():
            if plan.store in sources:
                keep_copy(plan.store)
            remove_notes(plan.states.unsolved)
            folder = batch_folder(study, kind)
            if plan.batches:
                for old in [*disk.matching(folder, "*.done"), *disk.matching(folder, "*.json")]:
                    old.unlink(missing_ok=True)
            elif plan.states.rows:
                # Snakemake may repeat the last call's jobs, which would solve the deleted runs.
                for old in (Path(receipt).with_suffix(".json") for receipt in plan.receipts):
                    replace(Batch.read(old), cases={}).write(old)
            write_json(plan.design.manifest(), folder / "design.json")
            write_text(plan.design.study.model_dump_json(), RESULTS / study / LATEST_STUDY)
        # A cluster's job has asked for the time and the memory of its own runs only.
        for path, batch in (share_work(batches) if local else batches).items():
            batch.write(path)

    def failures(self) -> list[str]:
        """A warning for each store in which runs did not reach their end."""
        warnings = []
        for plan in self.plans.values():
            counts = _status_counts(_attributes(plan.store))
            failed = [f"{n} {status}" for status, n in counts.items() if status not in SUCCESSES]
            if failed:
                warnings.append(
                    f"{plan.store} has failed runs ({', '.join(failed)}); "
                    "its status_detail gives the reasons"
                )
        return warnings


def _holds(store: Path, design: Design) -> bool:
    """Whether the store is intact and made from this design, whatever Snakemake remembers."""
    attributes = _attributes(store)
    same = attributes.get("design_digest") == design.digest()
    return same and CRASHED not in _status_counts(attributes)


def _attributes(store: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(read_members(store)[".zattrs"])) if disk.exists(store) else {}
    except (DamagedStoreError, UncheckedCopyError):
        return {}


def _status_counts(attributes: Mapping[str, Any]) -> dict[str, int]:
    return dict(json.loads(attributes.get("status_counts", "{}")))
