"""The report in headless Chromium, with no network: its sliders against the CSV files."""

import json
import os
import re

import numpy as np
import pandas as pd
import pytest
from covercrack_workflow.arrays import Band
from covercrack_workflow.report import words
from scipy.special import ndtri

from ...benchmarks.browser import browser, find_chromium

STUDY = """
case: {height: 300, duration: 100 year, stop_width: 0.3, surface_chloride: 3, current_density: 0.2}
uncertain:
  - {name: cover, distribution: uniform, low: 30, high: 130}
  - {name: apparent_diffusivity, distribution: lognormal, mean: %s, cov: 0.4, source: '%s'}
  - {name: threshold, distribution: uniform, low: 0.2, high: 0.25}
sampling: {runs: %s}
analysis: {times: 100 year}
"""
QUESTION = "service_life: {design_life: 50 year, cover: {mean: %s, sd: 8}}"
HOSTILE = '</script><img onerror="console.error(1)"><script>console.error(2)</script>'
EVENTS = ["initiation", "cracking", "limit_width"]
YEAR = 365.25


@pytest.fixture(scope="module")
def tab():
    if not find_chromium():
        reason = "there is no `chromium` on the PATH; Debian's package has that name"
        (pytest.fail if os.environ.get("COVERCRACK_NEEDS_CHROMIUM") else pytest.skip)(reason)
    with browser() as opened:
        yield opened


def press(tab, slider, key, times=1):
    """Move a slider with the keyboard, and return what its label then says."""
    tab.value(f"document.querySelector('input[name={slider}]').focus()")
    code = {"End": 35, "Home": 36, "ArrowLeft": 37, "ArrowRight": 39}[key]
    for kind in ("rawKeyDown", "keyUp") * times:
        tab.call("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code)
    return tab.value(f"document.querySelector('input[name={slider}]').labels[0].innerText").strip()


def texts(tab, selector):
    return tab.value(f"[...document.querySelectorAll('{selector}')].map((e) => e.textContent)")


def plotted(tab, chart):
    found = f"Bokeh.documents.map((d) => d.get_model_by_name('{chart}')).find(Boolean).data"
    return json.loads(tab.value(f"JSON.stringify({found})"))


def said(row):
    return words.chance(row.probability, row.probability_low, row.probability_high)


def check_against(tab, table, cover, years, target):
    """The page's table and both charts are the CSV file's rows at this cover and time."""
    chances, verdicts = texts(tab, "td.chance"), texts(tab, "td .verdict")
    for index, event in enumerate(EVENTS):
        rows = table[table.event == event]
        by_time, by_cover = rows[rows.cover == cover], rows[np.isclose(rows.time, years * YEAR)]
        for chart, line, x in (
            ("life", by_time, by_time.time / YEAR),
            ("cover", by_cover, by_cover.cover),
        ):
            drawn = plotted(tab, chart)
            np.testing.assert_allclose(drawn["x"], x)
            for part, bound in (("value", ""), ("low", "_low"), ("high", "_high")):
                expected = line[f"probability{bound}"]
                shown = np.array(drawn[f"{part}{index}"], dtype=float)
                np.testing.assert_allclose(shown, expected, atol=1e-6)
        [row] = by_cover[by_cover.cover == cover].itertuples()
        assert chances[index] == said(row)
        assert (verdicts[index] == "Missed") == (row.probability_low > target)
        assert (verdicts[index] == "Met") == (row.probability_high <= target)
        known = by_cover.query("0 < probability < 1")[::-1]
        least = np.interp(ndtri(target), ndtri(known.probability), known.cover)
        assert texts(tab, "td.least")[index].startswith(f"{np.ceil(least):.0f} mm")


def test_each_slider_finds_the_values_of_the_csv_files(results, tab, tmp_path):
    results.report(STUDY % (3e-13, HOSTILE, 32) + QUESTION % 60, scatter=0.05)
    table = pd.read_csv(tmp_path / "service_life/covers_and_times.csv")
    covers = sorted(set(table.cover))
    tab.open(tmp_path / "report.html")
    check_against(tab, table, 60, 50, 0.1)
    least = pd.read_csv(tmp_path / "service_life/least_cover.csv").set_index("event").loc[EVENTS]
    assert texts(tab, "td.least") == [words.least_cover(Band(*row), covers) for row in least.values]

    cover = covers[covers.index(60) + 5]
    assert press(tab, "cover", "ArrowRight", 5) == f"Nominal cover: {cover:g} mm"
    check_against(tab, table, cover, 50, 0.1)
    assert press(tab, "life", "ArrowRight", 7) == "Design life: 57 years"
    check_against(tab, table, cover, 57, 0.1)
    assert press(tab, "target", "ArrowLeft", 5) == "Target: 5 %"
    check_against(tab, table, cover, 57, 0.05)

    # Hovering in the middle of a chart gives the values at one of its times.
    box = "document.querySelector('.chart.life').getBoundingClientRect().toJSON()"
    tab.value("document.querySelector('.chart.life').scrollIntoView()")
    place = tab.value(box)
    middle = {"x": place["x"] + place["width"] / 2, "y": place["y"] + place["height"] / 2}
    tab.call("Input.dispatchMouseEvent", type="mouseMoved", **middle)
    tab.value(
        "window.deep = (node) => node.nodeName == 'STYLE' ? '' : node.nodeValue ??"
        " [...(node.shadowRoot ?? node).childNodes].map(deep).join(' ')"
    )
    tip = tab.wait_for("[...document.querySelectorAll('.bk-Tooltip')].map(deep).join('').trim()")
    years = int(re.search(r"(\d+) years", tip).group(1))
    rows = table[(table.cover == cover) & np.isclose(table.time, years * YEAR)]
    assert 30 < years < 70 and all(said(row) in tip for row in rows[:3].itertuples())

    # The sliders end with the runs, and a least cover beyond them is not given as a number.
    assert press(tab, "cover", "End") == f"Nominal cover: {covers[-1]:g} mm"
    assert press(tab, "life", "End") == "Design life: 100 years"
    assert press(tab, "target", "Home") == "Target: 1 %"
    assert texts(tab, "td.least")[0] == f"over {covers[-1]:g} mm"
    # At so strict a target, too many of the thinnest design's covers lie outside the runs.
    press(tab, "cover", "Home"), press(tab, "life", "Home")
    assert set(texts(tab, "td .verdict")) == {"Cannot tell"}
    assert float(texts(tab, "td.least")[0].split()[1]) > covers[0]

    assert HOSTILE in texts(tab, "td") and tab.complaints() == []
    assert tab.requests() == [(tmp_path / "report.html").as_uri()]
    tab.value("console.error('heard')")
    assert len(tab.complaints()) == 1

    for scripts in (True, False):
        tab.open(tmp_path / "report.html", width=360, scripts=scripts)
        assert tab.value("document.documentElement.scrollWidth") == 360
        shown = tab.value("document.body.innerText")
        assert "Target missed" in shown and f"{np.ceil(least.least_cover.iloc[0]):.0f} mm" in shown
        assert ("Design life:" in shown) == scripts != ("need JavaScript" in shown)


def test_a_withheld_result_is_not_in_the_page(results, tab, tmp_path):
    page, _ = results.report(STUDY % (5e-14, "a code", 24) + QUESTION % 50)
    tab.open(tmp_path / "report.html")
    assert texts(tab, "#explorer td.key") == ["Initiation"] and tab.complaints() == []
    assert "withheld for cracking (0.05 mm) and limit width (0.3 mm)" in page


def test_a_study_without_covers_has_no_slider_for_them(results, tab, tmp_path):
    page, _ = results.report(STUDY % (3e-13, "a code", 6))
    table = pd.read_csv(tmp_path / "probabilities.csv")
    tab.open(tmp_path / "report.html")
    assert tab.value("[...document.querySelectorAll('input')].map((i) => i.name)") == [
        "life",
        "target",
    ]
    assert texts(tab, "#explorer td.key") == ["Initiation, counted", "Cracking (0.05 mm), counted"]
    press(tab, "life", "ArrowLeft", 9)
    rows = table[table.time == sorted(set(table.time))[-10]]
    assert texts(tab, "td.chance") == [said(row) for row in rows.itertuples()]
    assert "Add a service_life block" in page and tab.complaints() == []


@pytest.mark.slow
def test_the_slider_for_the_discount_rate_finds_the_costs_of_the_csv_files(results, tab, tmp_path):
    priced = "\ncosts: {repair: 400, construction: 120, cover: 0.4, period: 100 year}"
    priced += "\nalternatives: [{name: easy to mend, costs: {construction: 135, repair: 200}}]"
    results.report(STUDY % (3e-13, "a code", 24) + QUESTION % 90 + priced)
    tab.open(tmp_path / "report.html")

    def check_against(table):
        parts = ("construction", "protection", "repairs", "total")
        rows = [[Band.read(table, part)[row] for part in parts] for row in range(2)]
        assert texts(tab, "#rates .amount") == [words.money(cost) for row in rows for cost in row]
        cheapest = table.alternative.values[table.total.argmin()]
        assert f"“{cheapest}” is the cheapest" in texts(tab, "#rates .choice")[0]
        return cheapest

    first = check_against(pd.read_csv(tmp_path / "costs.csv"))
    assert texts(tab, "#choices .chosen td")[0].lower() == first
    assert press(tab, "discount", "ArrowRight", 14) == "Discount rate: 5.5 %"
    by_rate = pd.read_csv(tmp_path / "costs_and_rates.csv")
    assert check_against(by_rate.query("discount == 0.055")) != first and tab.complaints() == []
    tab.open(tmp_path / "report.html", width=360, scripts=False)
    assert tab.value("document.documentElement.scrollWidth") == 360
    assert "Discount rate:" not in tab.value("document.body.innerText")
