"""Assembles a study's report as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined

from covercrack_workflow import palette
from covercrack_workflow.files.archive import write_text
from covercrack_workflow.pipeline.opening_words import OpeningWords
from covercrack_workflow.report import context, cracks, explorer, ranking, sample, sweeps
from covercrack_workflow.report.limits import field_check, limits
from covercrack_workflow.report.sections import Explorer, RateSlider, Section
from covercrack_workflow.report.summary import summarise
from covercrack_workflow.study.model import Study, study_of

_BOKEH_FILES = ("bokeh.min.js", "bokeh-api.min.js")


def write_report(
    stores: Mapping[str, xr.Dataset],
    written: Sequence[Path],
    images: Sequence[Path],
    curves: Sequence[Path],
    out: Path,
) -> OpeningWords:
    """`written` are files of sections that other jobs wrote, and `curves` feed the explorer."""
    study, pictures = study_of(next(iter(stores.values()))), {path.stem: path for path in images}
    given = [Section.model_validate_json(path.read_bytes()) for path in written]
    sections = sorted((part for part in given if part.is_current), key=lambda part: part.leads)
    if curves:
        tables, is_inspected = {path.stem: path for path in curves}, any(p.leads for p in given)
        sections.append(explorer.section(study, stores["samples"], tables, is_inspected))
    sections.append(cracks.section(stores, study, pictures))
    sections += [part for part in given if not part.is_current]
    sections += _findings(stores, study) + _method(stores, study)
    summary = summarise(sections, study)

    def image(name: str) -> str | None:
        """None for a figure that this analysis had nothing to show in."""
        return base64.b64encode(pictures[name].read_bytes()).decode() if name in pictures else None

    kinds = {type(block) for part in sections for block in part.blocks}
    page = (
        _templates()
        .get_template("page.html")
        .render(
            name=study.name,
            member=context.member(study),
            sections=sections,
            summary=summary,
            limits=limits(study)[0],
            field_check=field_check(study),
            image=image,
            has_rates=RateSlider in kinds,
            palette=palette,
            libraries=_bokeh_scripts() if Explorer in kinds else [],
        )
    )
    write_text(page, out)
    return summary


def _findings(stores: Mapping[str, xr.Dataset], study: Study) -> list[Section]:
    sections = []
    if "sensitivity" in stores:
        sections.append(ranking.section(stores["sensitivity"], study))
        if "probability" in stores["sensitivity"]:
            sections.append(sample.likelihood(stores["sensitivity"], study))
    if "sweeps" in stores:
        sections.append(sweeps.section(stores["sweeps"]))
    return sections


def _method(stores: Mapping[str, xr.Dataset], study: Study) -> list[Section]:
    return [
        *([sample.trust(stores["sensitivity"], study)] if "sensitivity" in stores else []),
        context.failures(stores),
        context.assumptions(study, stores),
        context.provenance(study, stores),
    ]


def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    # Style sheets and scripts go in as they are, and are not read as templates.
    templates.globals["asset"] = lambda name: Path(__file__).with_name(name).read_text("utf-8")
    return templates


def _bokeh_scripts() -> list[str]:
    """BokehJS, from the installed package. Its Python models take a second to import."""
    from bokeh.util.paths import static_path

    return [(static_path() / "js" / name).read_text(encoding="utf-8") for name in _BOKEH_FILES]
