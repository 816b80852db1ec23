"""Assembles a study's report as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined

from covercrack_workflow.files.archive import write_text
from covercrack_workflow.pipeline.opening_words import OpeningWords, fingerprints
from covercrack_workflow.report import context, ranking, sample, sweeps
from covercrack_workflow.report.limits import limits
from covercrack_workflow.report.sections import Figure, Section
from covercrack_workflow.study.model import study_of


def write_report(
    stores: Mapping[str, xr.Dataset], leading: Sequence[Path], images: Sequence[Path], out: Path
) -> OpeningWords:
    """`leading` are files of sections that other jobs wrote. They open the report."""
    study = study_of(next(iter(stores.values())))
    sections = [Section.model_validate_json(path.read_bytes()) for path in leading]
    if "sensitivity" in stores:
        found = stores["sensitivity"]
        sections.append(ranking.section(found, study))
        if "probability" in found:
            sections.append(sample.likelihood(found, study))
        sections.append(sample.trust(found))
    if "sweeps" in stores:
        sections.append(sweeps.section(stores["sweeps"]))
    sections += [
        context.failures(stores),
        context.assumptions(study, stores),
        context.provenance(study, stores),
    ]

    def image(figure: Figure) -> str | None:
        """None for a figure that this analysis had nothing to show in."""
        path = next((path for path in images if path.stem == figure.name), None)
        return base64.b64encode(path.read_bytes()).decode() if path else None

    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    opening = OpeningWords(
        cautions=[line for part in sections for line in part.cautions],
        answer=[line for part in sections for line in part.answer],
        stores=fingerprints({kind: store.attrs for kind, store in stores.items()}),
    )
    page = templates.get_template("page.html").render(
        name=study.name,
        cautions=opening.cautions,
        answer=opening.answer,
        sections=[part for part in sections if part.blocks],
        limits=limits(study)[0],
        image=image,
    )
    write_text(page, out)
    return opening
