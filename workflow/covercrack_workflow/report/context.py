"""The report's sections on failed runs, assumptions and provenance."""

import json
from collections.abc import Mapping
from importlib.metadata import version
from itertools import islice

import xarray as xr
from covercrack import make_case
from covercrack.parameters import describe

from covercrack_workflow.figures import labels
from covercrack_workflow.report.briefs import FAILED
from covercrack_workflow.report.limits import limits
from covercrack_workflow.report.sections import Block, Brief, Section, Table
from covercrack_workflow.report.sweeps import FAILED_IN_SWEEPS, MOST_ROWS
from covercrack_workflow.shown_units import amount, number
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.points import kinds, points
from covercrack_workflow.uq import runs
from covercrack_workflow.uq.limit_states import CRACKING, LIMIT_STATES
from covercrack_workflow.wording import number_of

_DEEP_CORROSION = 200  # µm


def member(study: Study) -> str:
    """The structure of a service-life study. Other studies have no single one."""
    if not (study.service_life and study.service_life.cover):
        return ""
    return labels.member(
        study.make_case(study.medians() | {"cover": study.service_life.cover.mean})
    )


def failures(stores: Mapping[str, xr.Dataset]) -> Section:
    """Empty if nothing failed."""
    cautions: list[str] = []
    blocks: list[Block] = []
    topics: dict[str, list[str]] = {}
    for kind in [kind for kind in ("samples", "sweeps") if kind in stores]:
        names = [str(name) for name in stores[kind].coords if name in describe()]
        table = runs.failures(stores[kind], names)
        if table.empty:
            continue
        counted = (
            f"{len(table)} of {number_of(stores[kind].sizes['run'], 'run')} in {kind}.zarr failed"
        )
        if kind == "samples":
            cautions.append(f"Caution: {counted}. {_use_of_failed_runs(stores['sensitivity'])}")
            topics[FAILED] = list(LIMIT_STATES)
        else:
            cautions.append(f"Caution: {counted}. A failed run is shown only as far as it got.")
            topics[FAILED_IN_SWEEPS] = []
        shown = table.drop(columns="end_time").head(MOST_ROWS)
        shown = shown.assign(**{n: [labels.value_of(n, v) for v in shown[n]] for n in names})
        blocks.append(
            Table(
                caption=counted + f"; these are the first {MOST_ROWS}" * (len(table) > MOST_ROWS),
                header=["Run", *map(labels.label, names), "Status", "Reason", "Run id"],
                rows=[list(map(labels.value, row)) for row in shown.itertuples(index=False)],
            )
        )
    return Section(
        title="Failed runs", cautions=cautions, brief=Brief(cautions=topics), blocks=blocks
    )


def _use_of_failed_runs(found: xr.Dataset) -> str:
    sentences = []
    if "probability" in found:
        sentences.append("Probabilities count what a failed run had reached when it ended.")
    if omitted := found.attrs["omitted_runs"]:
        blocks = ", in whole blocks of the design" * (found.attrs["method"] != "surrogate")
        sentences.append(f"The indices leave out {number_of(omitted, 'run')}{blocks}.")
    return " ".join([*sentences, "Failures are seldom random, so the results may be biased."])


def assumptions(study: Study, stores: Mapping[str, xr.Dataset]) -> Section:
    blocks: list[Block] = [*limits(study)[1]]
    blocks += [f"Warning: {warning}." for warning in study_warnings(study)]
    if study.uncertain:
        blocks.append(_uncertain_inputs(study))
    if study.correlations:
        rows = [[*map(labels.label, pair.between), f"{pair.rank:g}"] for pair in study.correlations]
        header = ["Input", "Input", "Rank correlation"]
        blocks.append(Table(caption="Correlated inputs", header=header, rows=rows))
    # The values of one case, with all that follows from its preset.
    varied = {name for store in stores.values() for name in store.coords if name != "duration"}
    varied |= {entry.name for entry in study.uncertain}
    cases = [
        make_case(point.values) for kind in kinds(study) for point in islice(points(study, kind), 2)
    ]
    given, others = [], []
    for name, info in describe().items():
        values = {getattr(case, name) for case in cases}
        if name in varied or len(values) > 1:
            if name in study.case:
                given.append(
                    [
                        labels.label(name),
                        f"{labels.value_of(name, study.case[name])}, where it is not varied",
                    ]
                )
        elif name in study.case:
            given.append([labels.label(name), labels.value_of(name, values.pop())])
        elif (value := values.pop()) not in (None, ()):
            source = info.source if value == info.default else "follows from the study"
            others.append([labels.label(name), labels.value_of(name, value), source])
    if given:
        blocks.append(Table(caption="Set by the study", header=["Parameter", "Value"], rows=given))
    caption = "Other fixed values (tables and sections are those of Korec et al.)"
    header = ["Parameter", "Value", "Source"]
    blocks.append(Table(caption=caption, header=header, rows=others, folded=True))
    cautions = _deep_corrosion(stores)
    cracks = [name for name, state in LIMIT_STATES.items() if state.is_width]
    brief = Brief(
        cautions={"the model probably cracks too late in some runs": cracks} if cautions else {}
    )
    return Section(title="Assumptions", cautions=cautions, brief=brief, blocks=blocks)


def _deep_corrosion(stores: Mapping[str, xr.Dataset]) -> list[str]:
    """Runs in which the model is far from any test: much steel is lost before the cover cracks."""
    deep = total = 0
    for store in [store for store in stores.values() if "final_corrosion_depth" in store]:
        cracking = xr.DataArray(LIMIT_STATES[CRACKING].days(store), dims="run")
        before = store["corrosion_depth"].where(~(store["time"] > cracking)).fillna(0).max("time")
        depth = before.where(cracking.notnull(), store["final_corrosion_depth"])
        if runs.is_targeted(store):  # No answer uses what a run loses after the study's duration.
            end = float(store["duration"].min())
            by_then = store["corrosion_depth"].sel(time=slice(end)).fillna(0).max("time")
            depth = depth.where(store["end_time"] <= end, depth.clip(max=by_then))
        deep, total = deep + int((depth > _DEEP_CORROSION).sum()), total + store.sizes["run"]
    if not deep:
        return []
    return [
        f"Caution: in {deep} of {number_of(total, 'run')}, the bar loses over "
        f"{amount(_DEEP_CORROSION, 'µm')} before the cover cracks, which is several times what "
        "tests need. The model probably cracks too late there. Rely on initiation, or lower "
        "length_scale."
    ]


def _uncertain_inputs(study: Study) -> Table:
    built, rows = study.service_life and study.service_life.cover, []
    for entry in study.uncertain:
        law = entry.describe()
        if built and entry.name == "cover":
            mean, sd = number(built.mean, "mm"), number(built.sd, "mm")
            law = f"as built: lognormal, mean {mean}, sd {sd}; simulated: {law}"
        rows.append([labels.label(entry.name), law, entry.source or "not stated"])
    joint = "independent but for the correlations below" if study.correlations else "independent"
    caption = f"Uncertain inputs, taken as {joint}. The results hold for these alone"
    return Table(caption=caption, header=["Input", "Distribution", "Source"], rows=rows)


def provenance(study: Study, stores: Mapping[str, xr.Dataset]) -> Section:
    solved = {kind: store for kind, store in stores.items() if kind != "sensitivity"}
    attrs = next(iter(solved.values())).attrs
    versions = json.loads(attrs["versions"])
    rows = [["Model", "Korec, Jirásek, Wong and Martínez-Pañeda, arXiv 2312.06209"]]
    for kind, store in solved.items():
        counts = store["status"].to_series().value_counts()
        rows.append([f"{kind}.zarr", ", ".join(f"{n} {status}" for status, n in counts.items())])
    if study.has_samples:
        rows.append(["Design", f"{study.sampling.design}, seed {study.sampling.seed}"])
        rows.append(["Failed runs", f"failed_runs: {study.analysis.failed_runs}"])
        versions |= {name: version(name) for name in ("chaospy", "SALib")}
    rows.append(["Solver digest", attrs["solver_digest"]])
    rows.append(["Versions", ", ".join(f"{name} {number}" for name, number in versions.items())])
    whole = json.dumps(study.model_dump(mode="json", exclude_none=True), ensure_ascii=False)
    return Section(
        title="Provenance",
        blocks=[
            Table(caption="How this was computed", header=["Item", "Value"], rows=rows),
            Table(caption="The study as it was read", header=["JSON"], rows=[[whole]], folded=True),
        ],
    )
