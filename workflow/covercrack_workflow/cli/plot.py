"""`covercrack plot`: the chloride, the rust and the cracks of one run."""

import argparse
from pathlib import Path

from covercrack_workflow.figures import labels, style
from covercrack_workflow.figures.run import animate, plot_run
from covercrack_workflow.pipeline.lookup import find_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="RUN",
        help="a run's store, a run's id, or a study's sweeps.zarr or samples.zarr",
    )
    parser.add_argument("--run", type=int, metavar="N", help="which run of a study, from 0")
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="FILE",
        help="a .png, .pdf or .svg shows the end of the run; a .gif animates its stored fields",
    )


def run(arguments: argparse.Namespace) -> None:
    out: Path = arguments.out
    style.check_destination("--out", out, (*style.FORMATS, "gif"))
    found = find_run(arguments.source, arguments.run)
    end = labels.span(float(found["end_time"]))
    if out.suffix.lower() == ".gif":
        animate(found, out)
        print(f"wrote {out}: {found.sizes['field_time']} frames, up to {end}")
    else:
        style.save(plot_run(found), out)
        print(f"wrote {out}: the section after {end}")
