"""Expected costs and the choice between options, on made-up runs."""

import json

import numpy as np
import pandas as pd
import pytest
from covercrack import InputError
from covercrack_workflow.arrays import Band
from covercrack_workflow.figures import style
from covercrack_workflow.jobs.alternatives import compare
from covercrack_workflow.report.decision import decision_section
from covercrack_workflow.service_life.decision import Decision, times_needed
from covercrack_workflow.service_life.options import Course, Option
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.loading import ALTERNATIVE, load_study
from covercrack_workflow.study.points import kinds
from covercrack_workflow.study.pricing import Pricing, question_for
from scipy.special import erfcinv

from ...benchmarks.made_up_runs import SHORTENING, MadeUp

YEAR, WORTH = 365.25, 1.018 / 1.02
CASE = (
    "case: {height: 300, cover: 60, duration: 150 year, surface_chloride: 3, threshold: 0.6, %s}\n"
)
SAMPLED = """
case: {height: 300, duration: 100 year, surface_chloride: 3, apparent_diffusivity: 1e-12}
uncertain: [{name: cover, distribution: uniform, low: 30, high: 110}]
service_life: {design_life: 100 year, cover: {mean: 60, sd: 8}}
"""


def diffusivity_for(years):
    """That which makes the made-up model initiate then."""
    return SHORTENING * (60 / (2 * erfcinv(0.2))) ** 2 / (years * YEAR) / 8.64e10


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setitem(style.RC, "savefig.dpi", 40)
    return tmp_path / "deck.yaml"


def costs_of(path, text, **model):
    path.write_text(text, encoding="utf-8")
    study, folder = load_study(path), path.parent
    options = [study, *(load_study(path, {ALTERNATIVE: a.name}) for a in study.alternatives)]
    stores = [folder / f"{place}.zarr" for place in range(len(options))]
    for option, store in zip(options, stores, strict=True):
        write_store(MadeUp(**model).store(option, kinds(option)[-1]), store)
    (folder / "prices.json").write_text(Pricing.of(study).model_dump_json(), encoding="utf-8")
    files = {"decision": "decision.json", "prices": "prices.json", "costs": "costs.csv"}
    files |= {"costs_and_rates": "rates.csv", "costs_figure": "costs.png"}
    compare(stores, **{key: folder / name for key, name in files.items()})
    section = json.loads((folder / "decision.json").read_bytes())
    return pd.read_csv(folder / "costs.csv").set_index("alternative"), " ".join(section["answer"])


def test_life_365s_repair_cost_is_met_to_the_cent(path):
    text = CASE % f"apparent_diffusivity: {diffusivity_for(19.58)}"
    text += """
costs: {repair: 4000, propagation: 6 year, construction: 100, cover: 2, barrier: 30}
alternatives:
  - {name: more cover, case: {cover: 70}}
  - {name: half, costs: {repair_share: 50 %, construction: 150}}
  - {name: sealed, case: {barrier_start: 10.5 year, barrier_life: 900, barrier_interval: 50 year}}
"""
    table, answer = costs_of(path, text)
    assert round(table.repairs["as given"], 2) == 44128.62
    assert table.repairs["half"] == pytest.approx(44128.62 / 2, abs=0.01)
    assert table.construction.tolist() == [100, 120, 150, 100]
    assert table.protection["sealed"] == pytest.approx(
        30 * (WORTH ** np.array([10, 60, 110])).sum()
    )
    np.testing.assert_allclose(table.total, table.construction + table.protection + table.repairs)
    assert (table.total_low == table.total_high).all() and "“half” is the cheapest" in answer


def test_a_run_that_failed_before_its_first_repair_has_no_cost(path):
    text = CASE % "apparent_diffusivity: 1e-13" + "costs: {repair: 4000}"
    with pytest.raises(InputError, match="failed before it showed cracking"):
        costs_of(path, text, failing={0: ("not_converged", 900.0)})


def test_the_expected_cost_is_that_of_the_known_distribution(path):
    # The time to initiation is then log-uniform from 10 to 80 years.
    low, high = map(diffusivity_for, (80, 10))
    text = CASE % "current_density: 1"
    entry = {"name": "apparent_diffusivity", "distribution": "loguniform", "low": low, "high": high}
    text += f"uncertain: [{json.dumps(entry)}]"
    text += "\nsampling: {runs: 16}\ncosts: {repair: 400, period: 70 year, repair_at: initiation}"
    [row] = costs_of(path, text)[0].itertuples()
    years = np.arange(10, 70)
    each = WORTH**years * (1 - WORTH ** (10 * np.ceil((70 - years) / 10))) / (1 - WORTH**10)
    exact = 400 * each @ np.log((years + 1) / years) / np.log(8)
    assert row.repairs == pytest.approx(exact, rel=0.005)
    assert row.repairs_low < exact < row.repairs_high < 1.1 * exact


def decision_on(path, options, costs="{repair: 400}"):
    """Each option has its construction price, and an even rate of first repairs with its error."""
    entries = [f"{{name: {n}, costs: {{construction: {o[0]}}}}}" for n, o in options.items()][1:]
    path.write_text(f"{SAMPLED}costs: {costs}\nalternatives: [{', '.join(entries)}]")
    study = load_study(path)
    pricing, found = Pricing.of(study), {}
    times = times_needed(question_for(study, pricing), pricing, None)
    for name, (_, chance, error) in options.items():
        band = Band(*(np.outer([chance, chance - error, chance + error], times / (100 * YEAR))))
        course = Course(times, band, Band(np.inf, np.inf, np.inf), "surrogate")
        found[name] = Option(study, {"cracking_time": course, "initiation_time": course})
    decision = Decision(found, study.service_life, pricing)
    return decision, decision_section(decision, study)


def test_the_choice_changes_where_two_totals_are_equal(path):
    options = {"as given": (0, 0.2, 0.001), "a": (400, 0.08, 0.001), "b": (480, 0.02, 0.001)}
    decision, section = decision_on(path, options)
    assert decision.cheapest() == ["b"] and section.choices.chosen == 2
    [(rate, name)], [(factor, other)] = decision.rate_switches(), decision.price_switches()
    at_the_rate = decision.totals(rate)
    assert at_the_rate["a"].value == pytest.approx(at_the_rate["b"].value, rel=1e-4)
    repairs = decision.table().set_index("alternative").repairs
    assert factor == pytest.approx(80 / (repairs["a"] - repairs["b"])) and name == other == "a"
    assert "“as given” costs less, but misses the target" in section.answer[0]
    assert f"to “a” at a discount rate over {100 * rate:.1f} % or at" in section.answer[1]


@pytest.mark.parametrize(
    ("a", "b", "sentence"),
    [
        ((100, 0.05, 0.01), (101, 0.051, 0.01), "since the intervals of the costs overlap"),
        ((0, 0.1, 0.01), (500, 0.05, 0.01), "since “a” may or may not meet it"),
        ((0, 0.1, 0.01), (0, 0.3, 0.01), "No option surely meets the target of 10 %. For “a” the"),
        ((0, 0.2, 0.01), (0, 0.3, 0.01), "No option meets the target of 10 %. Among them all, “a”"),
    ],
)
def test_no_option_is_chosen_unless_that_is_clear(path, a, b, sentence):
    _, section = decision_on(path, {"as given": (0, 0.5, 0.01), "a": a, "b": b})
    assert sentence in section.answer[0] and section.choices.chosen is None


def test_options_with_the_same_repairs_differ_by_their_prices(path):
    decision, _ = decision_on(path, {"as given": (0, 0.05, 0.02), "a": (1, 0.05, 0.02)})
    assert decision.cheapest() == ["as given"] and decision.price_switches() == []


def test_a_section_at_a_crack_is_not_chosen(path):
    text = CASE % "apparent_diffusivity: 1e-12" + "costs: {repair: 400}\nalternatives: "
    table, answer = costs_of(path, text + "[{name: cracked, case: {existing_crack_width: 0.1}}]")
    assert len(table) == 2 and answer.startswith("The total cost of the study as given")


def test_an_interval_holds_its_value_when_prices_outrun_the_discount(path):
    decision, _ = decision_on(path, {"as given": (0, 0.5, 0.1)}, "{repair: 1, inflation: 3 %}")
    [row] = decision.table().itertuples()
    assert 0 < row.total_low < row.total < row.total_high


def test_costs_are_in_no_store(path):
    path.write_text(SAMPLED + "alternatives: [{name: a, case: {cover: 70}}]")
    plain = load_study(path).model_dump_json()
    priced = "alternatives: [{name: a, case: {cover: 70}, costs: {repair: 2}}]\ncosts: {repair: 1}"
    path.write_text(SAMPLED + priced)
    assert load_study(path).model_dump_json() == plain
    assert "give a `cover` price" in " ".join(study_warnings(load_study(path)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("costs: {repair: 1, period: 120 year}", "the period is 120 year, but the runs last 100"),
        ("costs: {repair: 1, period: 100}", "for years write '100 year'"),
        ("costs: {repair: 1, propagation: 6}", "for years write '6 year'"),
        ("costs: {repair: 1, discount: 2}", "write a rate as in '2 %'"),
        ("costs: {repair: , construction: 3}", "'repair' is missing"),
        ("costs: {repair: 400 EUR}", "cannot be converted to a plain number"),
        ("costs: {repair: -1}", "greater than or equal to 0"),
        ("costs: {repair: 1, repair_at: spalling}", "is not one of initiation"),
        ("costs: {repair: 1, repair_at: steel loss}", "needs service_life.limit_depth"),
        ("costs: {repair: 1, discout: 0}", "did you mean 'discount'"),
        ("alternatives: [{name: a, costs: {repair: 1}}]", "need the study's own"),
        ("costs: {repair: 1}\nalternatives: [{name: a, costs: {discount: 0}}]", "one discount"),
        ("costs: {repair: 1}\nalternatives: [{name: a, costs: {repar: 0}}]", "a: .*mean 'repair'"),
        (
            "costs: {repair: 1, period: 20 year}\nobservations: [{time: 25 year, cracked: no}]",
            "ends before that",
        ),
        (
            "costs: {repair: 1, construction: 9}\nobservations: [{time: 25 year, cracked: no}]\n"
            "alternatives: [{name: a, costs: {construction: 3}}]",
            "only what its `construction` adds",
        ),
    ],
)
def test_costs_that_cannot_be_given_are_refused(path, text, message):
    path.write_text(SAMPLED + text)
    with pytest.raises(InputError, match=message):
        load_study(path)
