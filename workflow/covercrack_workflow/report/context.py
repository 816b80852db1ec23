"""The report's sections on failed runs, assumptions and provenance."""

import json
from collections.abc import Mapping
from importlib.metadata import version

import xarray as xr
from covercrack.parameters import PRESETS, describe

from covercrack_workflow.figures import labels
from covercrack_workflow.report.sections import Figure, Section, Table
from covercrack_workflow.report.sweeps import MOST_ROWS
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq import runs

LIMITS = [
    "The concrete is saturated, and chloride moves by diffusion alone: there is no wetting and "
    "drying.",
    "The corrosion current is prescribed. It does not respond to oxygen, moisture or cracking.",
    "The model cracks early against accelerated laboratory tests, which need several times more "
    "corrosion for a first crack. Read times to cracking as early, and its probability as high.",
]
_ALTERNATIVES = {"diffusivity": "apparent_diffusivity", "salinity": "surface_chloride"}


def failures(stores: Mapping[str, xr.Dataset]) -> Section:
    """Empty if nothing failed."""
    answer: list[str] = []
    blocks: list[str | Figure | Table] = []
    for kind in [kind for kind in ("samples", "sweeps") if kind in stores]:
        names = [str(name) for name in stores[kind].coords if name in describe()]
        table = runs.failures(stores[kind], names)
        if table.empty:
            continue
        counted = f"{len(table)} of the {stores[kind].sizes['run']} runs in {kind}.zarr failed"
        if kind == "samples":
            omitted = stores["sensitivity"].attrs["omitted_runs"]
            blocks_too = f", with the rest of their blocks ({omitted} runs in all)"
            answer.append(
                f"Caution: {counted} and were left out{blocks_too * (omitted > len(table))}. "
                "Failures are seldom random, so every figure here may be biased."
            )
        else:
            answer.append(f"Caution: {counted}, and are drawn only as far as they got.")
        shown = table.drop(columns="end_time").head(MOST_ROWS)
        blocks.append(
            Table(
                caption=counted + f"; these are the first {MOST_ROWS}" * (len(table) > MOST_ROWS),
                header=["Run", *map(labels.label, names), "Status", "Reason", "Run id"],
                rows=[list(map(labels.value, row)) for row in shown.itertuples(index=False)],
            )
        )
    return Section(title="Failed runs", answer=answer, blocks=blocks)


def assumptions(study: Study, stores: Mapping[str, xr.Dataset]) -> Section:
    # The service-life section states the same limits, and more.
    blocks: list[str | Figure | Table] = [] if study.service_life else [*LIMITS]
    if study.uncertain:
        rows = [[labels.label(entry.name), entry.describe()] for entry in study.uncertain]
        caption = "Uncertain inputs, taken as independent. The results hold for these alone"
        blocks.append(Table(caption=caption, header=["Input", "Distribution"], rows=rows))
    sampled = {entry.name for entry in study.uncertain}
    swept = set(stores["sweeps"].coords) if "sweeps" in stores else set()
    preset = PRESETS[study.case.get("preset", "chen_mortar")]
    given, defaults = [], []
    for name, info in describe().items():
        replaced = _ALTERNATIVES.get(name) in {*study.case, *sampled}
        if name in sampled and "sweeps" not in stores:
            continue
        where = "; varied above" * (name in sampled | swept)
        if name in study.case:
            given.append([labels.label(name), labels.value(study.case[name]) + where])
        elif info.default not in (None, ()) and not replaced:
            shown = labels.value(preset.get(name, info.default)) + where
            defaults.append([labels.label(name), shown, info.source])
    if given:
        blocks.append(Table(caption="Set by the study", header=["Parameter", "Value"], rows=given))
    blocks.append(
        Table(
            caption="Left at their defaults (tables and sections are those of Korec et al.)",
            header=["Parameter", "Value", "Source"],
            rows=defaults,
            folded=True,
        )
    )
    return Section(title="Assumptions", blocks=blocks)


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
