"""The targeted design and `runs: auto`, on a made-up model whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from covercrack import InputError
from covercrack_workflow import open_study
from covercrack_workflow.figures import labels
from covercrack_workflow.jobs import alternatives
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.report import context, words
from covercrack_workflow.report.alternatives import alternatives_section
from covercrack_workflow.report.sample import likelihood
from covercrack_workflow.report.service_life import answer_section
from covercrack_workflow.service_life.answer import assess
from covercrack_workflow.service_life.covers import CoverDesigns
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.loading import ALTERNATIVE, load_study
from covercrack_workflow.study.population import Population
from covercrack_workflow.updating.sections import ValidatedStages
from covercrack_workflow.uq import curves, runs
from covercrack_workflow.uq.analysis import analyse, fit_limit_states
from covercrack_workflow.uq.counting import reached_by
from covercrack_workflow.uq.limit_states import CRACKING, INITIATION, LIMIT_WIDTH
from covercrack_workflow.uq.methods import Problem
from pandas import read_csv

from ...benchmarks.made_up_runs import MadeUp

SLAB = """
case: {section: slab, bar_spacing: 150, height: 300, surface_chloride: 3, duration: 50 year,
       stop_width: 0.3}
uncertain:
  - {name: cover, distribution: uniform, low: 35, high: 110}
  - {name: apparent_diffusivity, distribution: lognormal, mean: 3e-13, cov: 0.5}
  - {name: threshold, distribution: uniform, low: 0.4, high: 0.9}
  - {name: current_density, distribution: lognormal, mean: 1, sd: 0.5}
sampling: {design: targeted, runs: 24}
service_life: {design_life: 50 year, cover: {mean: 60, sd: 7}}
"""
SLOW = MadeUp(growth=2e-5, scatter=0.3)
LIFE = 50 * 365.25


@pytest.fixture
def load(tmp_path):
    def loaded(text=SLAB, **sampling):
        (tmp_path / "slab.yaml").write_text(text)
        return load_study(tmp_path / "slab.yaml", {"sampling": sampling})

    return loaded


@pytest.fixture(autouse=True)
def no_other_covers(monkeypatch):
    """They take most of an answer's time, and no test here reads them."""
    monkeypatch.setattr(CoverDesigns, "nominal_covers", lambda *_: np.empty(0))


def answer_of(study, store):
    return assess(study, store, fit_limit_states(store, Problem.of(study)))


def truth(study, model=SLOW):
    return {name: (days <= LIFE).mean() for name, days in model.true_days(study, 2**15).items()}


def test_most_runs_show_their_damage_and_a_larger_design_keeps_them(load):
    small, large = SLOW.store(load()), SLOW.store(load(runs=40))
    assert truth(load())[CRACKING] < 0.1
    assert small.cracking_time.notnull().sum() >= 17 > (small.cracking_time <= LIFE).sum()
    assert small.cover.max() > 90 and float(small.weight.sum()) == pytest.approx(1)
    assert list(large.run_id.values[:24]) == list(small.run_id.values)
    assert runs.first_runs(large, 24).weight.values == pytest.approx(small.weight.values)


def test_counted_values_are_unbiased_and_sharp(load):
    exact, found = truth(load()), []
    for seed in range(12):
        study = load(seed=seed)
        store, life = SLOW.store(study), np.array([LIFE])
        found.append(curves.counted_probabilities(store, Population.of(study), life, 0.95))
    for event in (INITIATION, CRACKING):
        value, low, high = np.array([[*bands[event][0]] for bands in found]).T
        assert value.mean() == pytest.approx(exact[event], abs=3 * value.std() / 12**0.5 + 0.002)
        assert ((low <= exact[event]) & (exact[event] <= high)).sum() >= 10
        assert (high - low).mean() < 0.15  # 24 plain runs of this deck leave about 0.4


def test_a_closed_form_that_is_too_hopeful_still_gives_an_unbiased_count(load, monkeypatch):
    monkeypatch.setattr("covercrack_workflow.study.targeting._UNDER_ONE_FACE", 1.6)
    study = load(runs=64, seed=5)
    store = SLOW.store(study)
    assert store.initiation_time[store.stratum == "near"].notnull().any()
    counted = answer_of(study, store).counted[INITIATION][-1]
    assert counted.low <= truth(study)[INITIATION] <= counted.high


def test_scatter_widens_the_forecast_and_withholds_nothing(load):
    study, widths = load(), []
    for scatter in (0.05, 0.6):
        model = replace(SLOW, scatter=scatter)
        answer = answer_of(study, model.store(study))
        chance = answer.at_design_life(CRACKING)
        assert not answer.withheld and chance.low <= truth(study, model)[CRACKING] <= chance.high
        assert answer.damage_checks[CRACKING].error == pytest.approx(scatter, rel=0.45)
        widths.append(chance.high - chance.low)
    assert widths[1] > 1.5 * widths[0]


def test_a_forecast_that_misses_the_held_out_runs_is_withheld(load, monkeypatch):
    """A fit that claims no scatter is not calibrated."""
    from covercrack_workflow.uq.staged import damage

    honest = damage.regress

    def overconfident(*arguments):
        fit = honest(*arguments)
        return replace(fit, scatter=0.0, root=0 * fit.root)

    monkeypatch.setattr(damage, "regress", overconfident)
    answer = answer_of(load(), replace(SLOW, scatter=0.6).store(load()))
    assert answer.withheld.keys() == {CRACKING, LIMIT_WIDTH}
    assert "runs lie outside the 95 % interval" in answer.withheld[CRACKING]


def test_no_fit_explains_away_the_scatter_that_held_out_runs_show(load):
    for seed in range(4):
        study = load(seed=seed)
        surrogate = fit_limit_states(replace(SLOW, scatter=0.6).store(study), Problem.of(study))
        assert surrogate.stages.damage.scatter[0] > 0.7 * surrogate.damage_checks[CRACKING].error


@pytest.mark.slow
def test_rounds_go_on_until_the_intervals_are_narrow_or_the_runs_are_spent(load):
    text = SLAB.replace("mean: 3e-13", "mean: 1.5e-12")
    assert SLOW.answer(load(text, runs="auto", precision="10 %"))[1] == 24
    answer, count = SLOW.answer(load(text, runs="auto", precision="3 %"))
    assert 24 < count < 128 and not answer.imprecise
    for name in answer.states:
        value, low, high = answer.at_design_life(name)
        assert max(high - value, value - low) <= 0.03

    study = load(text, runs="auto", precision="0.5 %", most_runs=32)
    answer, count = SLOW.answer(study)
    section = answer_section(answer, study.with_runs(32), SLOW.store(study.with_runs(32)))
    assert count == 32 and "ended at its most of 32 runs" in section.cautions[-1]
    assert "`runs: auto` has not reached its precision" in section.brief.cautions

    # A report that is asked for by name is made after each round.
    store = SLOW.store(study)
    caution = answer_section(answer_of(study, store), study, store).cautions[-1]
    assert "is not finished after 24 runs" in caution


def test_a_probability_of_a_thousandth_is_met_within_a_quarter(load):
    text = SLAB.replace("cover: {mean: 60", "target_probability: 0.001, cover: {mean: 95")
    study = load(text, runs="auto")
    exact = (SLOW.true_days(study, 2**17)[INITIATION] <= LIFE).mean()
    assert 0.0005 < exact < 0.002
    assert SLOW.answer(study)[0].at_design_life(INITIATION).value == pytest.approx(exact, rel=0.25)


def test_an_alternative_of_ingress_takes_the_damage_from_the_study(load, tmp_path):
    mix = "{name: apparent_diffusivity, distribution: uniform, low: 3e-13, high: 9e-13}"
    load(
        SLAB + f"alternatives: [{{name: mix, uncertain: {mix}, case: {{threshold: 0.5}}}},\n"
        "  {name: bar, case: {bar_diameter: 16}}]",
        runs=32,
    )
    changes, paths = {"sampling": {"runs": 32}}, []
    studies = [
        load_study(tmp_path / "slab.yaml", changes | {ALTERNATIVE: name})
        for name in (None, "mix", "bar")
    ]
    for study in studies:
        paths.append(tmp_path / f"{len(paths)}.zarr")
        write_store(SLOW.store(study), paths[-1])
    currents = [
        {run.values["current_density"] for run in expand(s, "samples", "").runs} for s in studies
    ]
    assert currents[1] == {0} and 0 not in currents[2]
    alternatives.compare(paths, *(tmp_path / f"a.{end}" for end in ("csv", "png", "json")))
    table = read_csv(tmp_path / "a.csv").query("alternative == 'mix'").set_index("event")
    for name, exact in truth(studies[1]).items():
        row = table.loc[name.removesuffix("_time")]
        assert row.probability_low - 0.005 <= exact <= row.probability_high + 0.005
        assert row.source == "surrogate" and np.isnan(row.counted) == (name != INITIATION)
    said = (tmp_path / "a.json").read_text()
    assert "In “mix” only the ingress changes" in said and "no effect" not in said


def test_an_alternative_without_a_damage_stage_states_only_a_bound(load, tmp_path):
    study = load(SLAB + "alternatives: [{name: low, case: {threshold: 0.3}}]")
    variant = load_study(tmp_path / "slab.yaml", {ALTERNATIVE: "low"})
    stores = {"as given": SLOW.store(study), "low": SLOW.store(variant)}
    answer = answer_of(variant, stores["low"])  # as when the study's runs show too little
    assert answer.at_design_life(INITIATION).value > 0.1
    assert np.isnan(
        [answer.at_design_life(CRACKING).value, answer.target_passed[CRACKING].value]
    ).all()
    section = alternatives_section(dict.fromkeys(stores, answer), stores, study)
    assert "is at most" in section.answer[0] and "counted" not in section.answer[0]

    write_store(stores["low"], tmp_path / "samples.zarr")
    sample = open_study(tmp_path).samples
    assert sample.crack_width.isnull().all() and sample.initiation_time.notnull().any()


def test_what_follows_the_duration_stops_nothing_and_is_no_assumption(load):
    study = load(SLAB.replace("mean: 1, sd: 0.5", "mean: 0.2, sd: 0.02"))
    model = MadeUp(growth=4e-6, failing={0: ("not_converged", 2 * LIFE)})
    store = model.store(study)
    assert store.final_corrosion_depth.max() > 200
    assert CRACKING not in answer_of(study, store).withheld
    section = context.assumptions(study, {"samples": store})
    given = next(b for b in section.blocks if getattr(b, "caption", "") == "Set by the study")
    [duration] = [value for name, value in given.rows if name.startswith("Duration")]
    assert duration == labels.value_of("duration", LIFE) and not section.cautions
    with pytest.raises(InputError, match="1 of 24 runs failed"):
        answer_of(study, replace(model, failing={0: ("not_converged", LIFE / 2)}).store(study))


def test_a_longer_run_is_still_a_valid_case(load):
    study = load(SLAB.replace("stop_width", "output_interval: 10 day, stop_width"), runs=8)
    assert 5 * LIFE < max(expand(study, "samples", "").columns["duration"]) < 6 * LIFE


def test_an_inspection_may_point_to_the_sections_that_the_design_skips(load):
    ageing = "  - {name: ageing_exponent, distribution: uniform, low: 0, high: 0.9}\nsampling"
    study = load(SLAB.replace("sampling", ageing))
    store = SLOW.store(study).assign_coords(ageing_exponent=("run", np.linspace(0, 0.2, 24)))
    surrogate = fit_limit_states(SLOW.store(study), Problem.of(study))
    assert ValidatedStages.of(study, store, surrogate).ranges["ageing_exponent"][1] > 0.8


def test_a_study_with_no_service_life_says_when_it_is_imprecise(load):
    text = SLAB.partition("service_life")[0].replace("stop_width: 0.3", "")
    text += "correlations: [{between: [cover, threshold], rank: 0.5}]"
    study = load(text, runs="auto", most_runs=12, precision="0.5 %")
    found = analyse(SLOW.store(study), Problem.of(study)).dataset
    assert "ended at its most of 12 runs" in likelihood(found, study).cautions[-1]
    assert words.runs_to_raise(study) == "sampling.runs from `auto` to 24"


def test_changes_on_the_command_line_replace_the_rounds(load):
    text = SLAB.replace("runs: 24", "runs: auto, precision: 2 %")
    for changes, count in (({"runs": "16"}, 16), ({"design": "saltelli"}, 128)):
        sampling = load(text, **changes).sampling
        assert (sampling.runs, sampling.auto) == (count, False)
    assert load(text, design="lhs").sampling.runs == 32  # It doubles to the most runs.


@pytest.mark.parametrize(
    ("sampling", "cause"),
    [
        ({"precision": 0.02}, "`precision` belongs to `runs: auto`"),
        ({"most_runs": 64}, "`most_runs` belongs to `runs: auto`"),
        ({"runs": "auto", "design": "saltelli"}, "needs a surrogate"),
        ({"runs": "auto", "precision": 2.5}, "precision"),
        ({"shares_damage": True}, "filled in for an alternative"),
    ],
)
def test_options_that_would_do_nothing_are_refused(load, sampling, cause):
    with pytest.raises(InputError, match=cause):
        load(**sampling)


def test_an_impressed_current_has_nothing_to_target(load):
    with pytest.raises(InputError, match="nothing to target"):
        load(SLAB.replace("stop_width", "corrosion: impressed, stop_width"))


def test_a_count_whose_runs_happen_to_fall_in_order_is_still_in_doubt_by_two_runs():
    weights = np.append(np.full(12, 0.44 / 12), np.full(6, 0.56 / 6))
    days = np.where(np.arange(18) < 11, 1.0, np.nan)
    count = reached_by(days, [2.0], 0.95, weights=weights, ranked_starts=days)
    assert count.value == pytest.approx(11 * weights[0])
    assert count.low < 9 * weights[0] and count.high > 13 * weights[0]
