"""Compare a surrogate study with a direct Saltelli study of the same inputs.

Prints the surrogates' Q² on the direct study's runs, which they have not seen, and both sets of
indices. Exits 1 if any pair of intervals fails to overlap.
"""

import argparse
from pathlib import Path

import numpy as np
from covercrack_workflow.figures import labels, style
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.fitting import q2
from covercrack_workflow.uq.outcomes import SERIES
from covercrack_workflow.uq.runs import inputs_of
from covercrack_workflow.uq.stored import load_surrogate


def print_predictions(fitted, direct, surrogates, samples):
    inputs = inputs_of(samples, study_of(samples).uncertain).iloc[direct["run"].values]
    print(f"| Output | Cross-validated Q² | Q² on {len(inputs)} unseen runs |\n| --- | --- | --- |")
    for output in fitted["output"].values:
        for time in fitted["time"].values[[3, 7, 11] if output in SERIES else [-1]]:
            surrogate = load_surrogate(surrogates, output, time)
            simulated = direct["simulated"].sel(output=output, time=time).values
            unseen = q2(simulated, surrogate.predict(inputs))
            print(f"| {labels.output_at(output, time)} | {surrogate.q2:.4f} | {unseen:.4f} |")


def count_disagreements(fitted, direct):
    apart = 0
    for kind in ("S1", "ST"):
        both = fitted[kind].notnull() & direct[kind].notnull()
        low, high = (f"{kind}_low", f"{kind}_high")
        overlap = int(((fitted[low] <= direct[high]) & (direct[low] <= fitted[high])).sum())
        gap = np.abs(fitted[kind] - direct[kind])
        print(
            f"{kind}: {overlap} of {int(both.sum())} intervals overlap; the largest difference is "
            f"{float(gap.max()):.3f}, and {float(gap.isel(time=-1).max()):.3f} at the end"
        )
        apart += int(both.sum()) - overlap
    return apart


@style.context()
def draw(fitted, direct, path):
    figure, axes = style.subplots(2, 4, row_height=1.7, sharex=True, sharey=True)
    places = np.arange(fitted.sizes["parameter"])
    cells = [(kind, output) for kind in ("S1", "ST") for output in fitted["output"].values]
    for panel, (kind, output) in zip(axes, cells, strict=True):
        for found, shift, marker in ((fitted, -0.15, "o"), (direct, 0.15, "s")):
            at = found.sel(output=output).isel(time=-1)
            margins = [at[kind] - at[f"{kind}_low"], at[f"{kind}_high"] - at[kind]]
            label = f"{found.attrs['method']}, {found.attrs['runs_used']} runs"
            panel.errorbar(at[kind], places + shift, xerr=margins, fmt=marker, ms=2.5, label=label)
        panel.set_title(f"{kind}: {labels.OUTPUT_NAMES[output]}")
    axes[0].set_yticks(places, fitted["parameter"].values)
    axes[0].invert_yaxis()
    for panel in axes[4:]:
        panel.set_xlabel("Share of the variance")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.savefig(path, dpi=130)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fitted", type=Path, help="results folder of the surrogate study")
    parser.add_argument("direct", type=Path, help="results folder of the Saltelli study")
    parser.add_argument("--figure", type=Path, help="a PNG to write")
    given = parser.parse_args()
    fitted, direct = (open_store(f / "sensitivity.zarr") for f in (given.fitted, given.direct))
    ours, theirs = study_of(fitted), study_of(direct)
    if (ours.case, ours.uncertain, ours.analysis) != (
        theirs.case,
        theirs.uncertain,
        theirs.analysis,
    ):
        parser.error("the two studies differ in `case`, `uncertain` or `analysis`")
    if fitted.attrs["solver_digest"] != direct.attrs["solver_digest"]:
        parser.error("the two studies were solved by different solvers; run both again")
    samples = open_store(given.direct / "samples.zarr")
    print_predictions(fitted, direct, given.fitted / "surrogate.zarr", samples)
    if given.figure:
        draw(fitted, direct, given.figure)
    raise SystemExit(1 if count_disagreements(fitted, direct) else 0)


if __name__ == "__main__":
    main()
