"""Every option of a decision is updated by the same findings."""

import numpy as np
import pytest
from covercrack import InputError
from covercrack_workflow.service_life.decision import Decision, times_needed
from covercrack_workflow.study.loading import ALTERNATIVE, load_study
from covercrack_workflow.study.pricing import Pricing
from covercrack_workflow.updating.options import updated_option

from .conftest import fitted

YEAR = 365.25
STUDY = """
case: {height: 300, cover: 60, duration: 60 year, surface_chloride: 3, stop_width: 0.3}
uncertain:
  - {name: apparent_diffusivity, distribution: lognormal, mean: 6e-13, cov: 0.6, mean_sd: 2.5e-13}
  - {name: threshold, distribution: uniform, low: 0.3, high: 0.6}
sampling: {runs: 24}
service_life: {design_life: 60 year}
costs: {construction: 120, repair: 400, barrier: 30, repair_interval: 100 year, inflation: 2 %}
alternatives:
  - {name: sealed, case: {barrier_start: 25 year, barrier_life: 5 year, barrier_interval: 20 year}}
  - {name: other steel, case: {threshold_factor: 2}, costs: {construction: 150}}
"""


@pytest.mark.parametrize("finding", ["corroding: 30, of: 80", "corroding: yes"])
def test_the_options_share_the_past_and_count_from_the_inspection(updated, tmp_path, finding):
    study, result = updated(STUDY, f"{{time: 25 year, {finding}}}")
    pricing, options = Pricing.of(study), {}
    times = times_needed(study.service_life, pricing, 25 * YEAR)
    for name, changed in {
        "as given": set(),
        **{a.name: a.changed for a in study.alternatives},
    }.items():
        own = load_study(tmp_path / "study.yaml", {ALTERNATIVE: name}) if changed else study
        options[name] = updated_option(
            result, own, *fitted(own.model_dump_json(), ()), changed, times
        )
    now = {
        name: option.courses["initiation_time"].by(25 * YEAR).value
        for name, option in options.items()
    }
    after = (result.structure or result.section).after
    assert now["as given"] == pytest.approx(after.now["initiation_time"].value, abs=0.02)
    assert now["sealed"] == now["as given"] > now["other steel"]
    assert now["as given"] > result.before.now["initiation_time"].value + 0.1

    # With prices that rise as fast as they are discounted, each section's one repair costs 400.
    table = Decision(options, study.service_life, pricing, 25 * YEAR).table()
    cracked = after.probabilities["cracking_time"].value[-1]
    assert table.repairs[0] == pytest.approx(400 * cracked, abs=8)
    np.testing.assert_allclose(table[["construction", "protection"]], [[0, 0], [0, 60], [30, 0]])


def test_a_renewal_must_keep_the_barrier_that_the_structure_has_had(tmp_path):
    text = STUDY.replace("stop_width: 0.3", "stop_width: 0.3, barrier_life: 20 year")
    text = text.partition("  - {name: sealed")[0] + "  - {name: again, case: {barrier_%s: 25 year}}"
    text += "\nobservations: [{time: 25 year, corroding: no}]"
    (path := tmp_path / "study.yaml").write_text(text.replace("%s", "interval"))
    assert load_study(path, {ALTERNATIVE: "again"}).case["barrier_interval"] == 25 * YEAR
    path.write_text(text.replace("%s", "start"))
    with pytest.raises(InputError, match="change only barrier_interval"):
        load_study(path)
