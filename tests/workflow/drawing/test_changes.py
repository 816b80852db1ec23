"""An alternative in the words of the drawing gets what `init` would write."""

import pytest
from covercrack import InputError
from covercrack_workflow import init_study
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.loading import ALTERNATIVE, load_study

DECK = {"structure": "deck", "exposure": "XS1", "concrete": "C35/45", "cement": "CEM I"}
DECK |= {"wb": 0.45, "cover": "2 1/2 in", "bar": "#5", "life": 75, "temperature": list(range(12))}


def with_alternative(folder, words, edit=("", ""), **own):
    path = init_study(folder / "deck.yaml", **DECK | own)
    text = path.read_text("utf-8").replace(*edit)
    path.write_text(f"{text}alternatives: [{{name: a, drawing: {words}}}]", "utf-8")
    return path


@pytest.mark.parametrize(
    "words",
    [
        {"slag": 50},
        {"steel": "galvanised"},
        {"cement": "CEM III/B", "wb": 0.4, "concrete": "C45/55"},
        {"bar": "#6 @ 8 in", "steel": 2.5},
    ],
)
def test_it_gets_the_inputs_that_init_would_write(tmp_path, words):
    path = with_alternative(tmp_path, words)
    found = load_study(path, {ALTERNATIVE: "a"})
    written = load_study(init_study(tmp_path / "other.yaml", **DECK | words))
    for study in (found, written):
        del study.case["length_scale"]  # A study and its alternatives share one.
    assert found.case == written.case and study_warnings(load_study(path)) == []
    for ours, theirs in zip(found.uncertain, written.uncertain, strict=True):
        assert ours.model_dump(exclude={"source"}) == theirs.model_dump(exclude={"source"})


def test_the_steels_have_darwins_ratios(tmp_path):
    for place, (steel, ratio) in enumerate(
        {"Galvanized": 2.57 / 1.63, "A1035": 6.34 / 1.63}.items()
    ):
        study = load_study(init_study(tmp_path / f"{place}.yaml", **DECK, steel=steel))
        assert study.median_case().threshold_factor == pytest.approx(ratio, abs=0.005)


def test_an_edit_is_kept_and_one_that_the_words_undo_is_named(tmp_path):
    path = with_alternative(
        tmp_path, {"slag": 50}, ("initial_chloride: 0.1", "initial_chloride: 0")
    )
    assert load_study(path, {ALTERNATIVE: "a"}).case["initial_chloride"] == 0
    path.write_text(path.read_text("utf-8").replace("ratio: 0.45", "ratio: 0.4"), "utf-8")
    assert "other values for water_binder_ratio" in study_warnings(load_study(path))[0]


@pytest.mark.parametrize(
    ("words", "own", "message"),
    [
        ({"steel": "stainless"}, {}, "supplier's factor"),
        ({"exposure": "XS3"}, {}, "'exposure' is not one of"),
        ({"wb": 0.45}, {}, "the same inputs"),
        ({"slag": 50}, {"migration": 5e-12}, "measured on its own mix"),
        ({"slag": 50}, {"edit": ("drawing:\n", "drawing:\n  fits: true\n")}, "comes from cores"),
        ({"slag": 50}, {"cement": "CEM III/B"}, "less than the 66 %"),
    ],
)
def test_words_that_give_no_fair_option_are_refused(tmp_path, words, own, message):
    with pytest.raises(InputError, match=f"alternatives: a: drawing: .*{message}"):
        load_study(with_alternative(tmp_path, words, **own))
