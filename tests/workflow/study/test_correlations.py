import pytest
from covercrack import InputError
from covercrack_workflow.study.designs import draw
from covercrack_workflow.study.loading import load_study

UNCERTAIN = """
uncertain:
  - {name: cover, distribution: uniform, low: 10, high: 40}
  - {name: diffusivity, distribution: loguniform, low: 1e-12, high: 1e-11}
  - {name: ageing_exponent, distribution: beta, mean: 0.3, sd: 0.12, low: 0, high: 1}
  - {name: salinity, distribution: uniform, low: 20, high: 40}
correlations:
"""


def load(tmp_path, text):
    (tmp_path / "study.yaml").write_text(UNCERTAIN + text)
    return load_study(tmp_path / "study.yaml")


def test_the_draws_have_the_rank_correlation_and_keep_their_distributions(tmp_path):
    study = load(tmp_path, "  - {between: [ageing_exponent, Diffusivity], rank: -0.6}")
    drawn = draw(
        study.uncertain, study.sampling.model_copy(update={"runs": 2048}), study.correlations
    )
    ranks = drawn.corr("spearman")
    assert ranks["diffusivity"]["ageing_exponent"] == pytest.approx(-0.6, abs=0.005)
    assert ranks["diffusivity"]["cover"] == pytest.approx(0, abs=0.005)
    assert drawn["ageing_exponent"].std() == pytest.approx(0.12, rel=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "  - {between: [cover, diffusivity], rank: 0.9}\n"
            "  - {between: [diffusivity, ageing_exponent], rank: 0.9}",
            "those between cover, diffusivity, ageing_exponent cannot all hold",
        ),
        ("  - {between: [cover, porosity], rank: 0.5}", "'porosity' is not uncertain"),
        ("  - {between: [cover, cover], rank: 0.5}", "paired with itself"),
        ("  - {between: [cover, salinity], rank: 0.5}\n" * 2, "paired twice"),
        ("  - {between: [cover, salinity], rank: 1}", "rank: should be less than 1"),
        ("  - {between: [cover], rank: 0.5}", "expected two names"),
        (
            "  - {between: [cover, salinity], rank: 0.5}\nsampling: {design: saltelli}",
            "independent",
        ),
        (
            "  - {between: [cover, salinity], rank: 0.5}\n"
            "service_life: {design_life: 2 year, cover: {mean: 25, sd: 2}}",
            "a range of designs",
        ),
    ],
)
def test_impossible_correlations_are_refused_by_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)
