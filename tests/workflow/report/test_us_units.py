"""A study that is written in inches is reported in US units, and its files keep theirs."""

import html
import re

import numpy as np
import pytest
from covercrack.units import convert
from covercrack_workflow import shown_units
from covercrack_workflow.arrays import Band
from covercrack_workflow.figures import inputs, style
from covercrack_workflow.jobs import updating
from covercrack_workflow.report import words
from covercrack_workflow.shown_units import amount, shown, shown_in
from covercrack_workflow.study.inspection import Inspection
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.model import Study

from ..updating.test_update_findings import COUNT, DECK, MODEL, WIDTH

INSPECTED = DECK + (
    f"analysis: {{times: 50 year}}\nobservations: [{WIDTH}, {COUNT}]\n"
    "sweeps_at: medians\nsweeps: [{cover: [38.1, 50.8]}]\n"
)
PINT = {"mils": "thou", "lb/yd³": "lb/yd^3", "in²/s": "in^2/s"}


@pytest.mark.parametrize("documented", shown_units._US)
def test_each_unit_agrees_with_pint(documented):
    with shown_in("us"):
        unit = shown(documented)
    written = f"{unit.of(7.0)} {PINT.get(unit.name, unit.name)}"
    assert convert(written, documented) == pytest.approx(7, rel=1e-5)


@pytest.mark.parametrize(
    ("given", "system"),
    [
        ({"case": {"cover": "1 in"}}, "us"),
        ({"case": {"cover": 25, "bar_diameter": "0.5 in"}}, "si"),
        ({"case": {"cover": "1 in"}, "units": "SI"}, "si"),
        ({"case": {"cover": 25}, "units": "us"}, "us"),
        ({"sweeps": [{"cover": ["1 in", "1.5 inch"]}]}, "us"),
        ({"uncertain": dict(name="cover", distribution="uniform", low="1 in", high="2 in")}, "us"),
    ],
)
def test_the_cover_decides_unless_the_study_says(given, system):
    study = Study.model_validate({"name": "a", **given})
    assert study.units == Study.model_validate_json(study.model_dump_json()).units == system


def test_written_values_come_back_and_a_least_cover_is_rounded_up():
    with shown_in("us"):
        assert [amount(mm, "mm") for mm in (76.2, 60.325, 9, 0.3)] == [
            *("3 in", "2.375 in", "0.354 in", "0.012 in")
        ]
        least = words.least_cover(Band(76.3, 76.2, np.inf), np.array([50.8, 127]))
    assert least == "3.05 in (3 to over 5 in)"


@pytest.mark.slow
def test_the_report_and_figures_are_converted_and_the_tables_are_not(
    results, tmp_path, monkeypatch
):
    def made(system):
        axes = []

        def record(figure, *paths):
            for panel in figure.axes:
                for axis, limits in (("x", "intervalx"), ("y", "intervaly")):
                    label = getattr(panel, f"get_{axis}label")().replace("\n", " ")
                    axes.append((label, getattr(panel.dataLim, limits)))
            for path in paths:
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(b"a picture")

        monkeypatch.setattr(style, "save", record)
        monkeypatch.setattr(style, "save_compact", record)
        page, _ = results.report(INSPECTED + f"units: {system}", draw=True, **MODEL)
        study = load_study("study.yaml")
        (tmp_path / "i.json").write_text(Inspection.of(study).model_dump_json())
        files = ("samples.zarr", "surrogate.zarr", "i.json", "updated")
        updating.update(*map(tmp_path.joinpath, files), [tmp_path / "u.png"], tmp_path / "u.json")
        with shown_in(system):
            record(inputs.plot_study(study))
        text = page.partition(">Provenance</h2>")[0] + (tmp_path / "u.json").read_text()
        tables = {path: path.read_bytes() for path in tmp_path.rglob("*.csv")}
        return html.unescape(text), axes, tables

    (metric, metric_axes, tables), (us, us_axes, us_tables) = made("si"), made("us")
    assert us_tables == tables and len(tables) > 8
    assert "nominal cover of 50 mm" in metric and "nominal cover of 1.97 in" in us
    assert "a 0.002 in crack" in us and "Cover (in)</td><td>as built: lognormal, mean 1.97" in us
    assert not re.findall(r".{30}\b(?:mm|µm|MPa|GPa)\b", us)
    converted = 0
    for (label, ends), (us_label, us_ends) in zip(metric_axes, us_axes, strict=True):
        if re.search(r"\bmm\b", label):
            assert us_label == label.replace("mm", "in")
            assert us_ends * 25.4 == pytest.approx(ends, rel=1e-6, abs=1e-9), label
            converted += 1
    assert converted >= 12
