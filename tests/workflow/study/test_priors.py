"""The tables of cements, exposures and members, and what a new row in them does."""

from importlib import resources

import pytest
from covercrack import InputError
from covercrack_workflow.files.yaml_files import parse_yaml
from covercrack_workflow.study import priors
from covercrack_workflow.study.drawing import CHOICES, Drawing, study_text
from covercrack_workflow.study.model import Study

TABLES = list(resources.files("covercrack_workflow.study").joinpath("prior_tables").iterdir())
QUAY = {"structure": "slab", "exposure": "XS3", "concrete": "C35/45", "cement": "CEM-I"}
QUAY |= {"wb": 0.45, "cover": 55, "bar": 16, "life": 100}
MEMBER = {"name": "new", "height": 250, "bar_spacing": 125, "exposed_faces": ["top", "bottom"]}
MEMBER |= {"source": "Handbook"}
CEMENT = {
    "name": "new",
    "migration": [
        {"wb": 0.25, "mean": 1, "cov": 0.1, "source": "First"},
        {"wb": 0.35, "mean": 3, "cov": 0.3, "source": "Second"},
        {"wb": 0.65, "mean": 9, "cov": 0.3, "source": "assumed"},
    ],
    "ageing_exponent": {"mean": 0.5, "sd": 0.1, "low": 0, "high": 1, "source": "Third"},
}


def text_of(**changes):
    return study_text("s", Drawing.read(QUAY | changes))


def study_of(**changes):
    return Study.model_validate(parse_yaml(text_of(**changes), "s.yaml"))


def entries(**changes):
    return {entry.name: entry for entry in study_of(**changes).uncertain}


def rows_with_numbers(node):
    values = list(node.values()) if isinstance(node, dict) else node
    if any(isinstance(value, int | float) for value in values):
        yield node
    for value in values:
        if isinstance(value, dict | list):
            yield from rows_with_numbers(value)


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_every_number_has_a_source(table):
    # The reader of users' files also refuses a repeated key, which PyYAML would pass over.
    rows = list(rows_with_numbers(parse_yaml(table.read_text(encoding="utf-8"), table.name)))
    assert rows and all(row["source"].strip() for row in rows)
    assert not [row for row in rows if row["source"].lower().startswith("measured")]


@pytest.mark.parametrize("option", ["structure", "exposure", "cement"])
def test_every_row_can_be_chosen_and_gives_a_valid_study(option):
    for name in CHOICES[option]:
        words = QUAY | {option: name}
        for wb in priors.ranges(words["cement"])["wb"][:2]:
            assert getattr(Drawing.read(words | {"wb": wb}), option) == name
            study = study_of(**words | {"wb": wb})
            study.service_life.check(study.median_case(), study.uncertain)


@pytest.mark.parametrize(
    ("model", "rows", "words"),
    [
        (priors.TypicalMember, [MEMBER | {"source": " "}], "source"),
        (priors.TypicalMember, [MEMBER | {"width": 300}], "either width or bar_spacing"),
        (priors.TypicalMember, [MEMBER | {"hieght": 300}], "hieght"),
        (priors.TypicalMember, [MEMBER, MEMBER], "new is in its table twice"),
        (priors.Cement, [CEMENT | {"migration": [{"wb": 0.4, "mean": 1, "cov": 0.2}]}], "source"),
        (priors.Cement, [CEMENT | {"migration": CEMENT["migration"][::-1]}], "rising order"),
    ],
)
def test_a_faulty_row_is_refused(model, rows, words):
    with pytest.raises(ValueError, match=words):
        priors.by_name(model, rows)


def test_a_new_cement_brings_its_own_ratios_and_sources(monkeypatch):
    monkeypatch.setitem(priors.CEMENTS, "new", priors.Cement(**CEMENT))
    first, between, last = (
        entries(cement="new", wb=wb)["apparent_diffusivity"] for wb in (0.25, 0.3, 0.5)
    )
    assert first.source == "First: migration at 28 days, new, w/b 0.25"
    assert between.source == "First; Second: migration at 28 days, new, w/b 0.3 (interpolated)"
    assert (1e12 * between.mean, between.cov) == pytest.approx((2, 0.2))
    assert (between.origin, last.origin) == ("published", "assumed")
    assert entries(cement="new")["ageing_exponent"].source == "Third, for new"
    with pytest.raises(InputError, match=r"0\.3 is outside 0\.4 to 0\.6"):
        text_of(wb=0.3)


def test_a_new_exposure_and_a_new_member_bring_their_sources(monkeypatch):
    exposure = priors.ExposureClass(
        name="new",
        meaning="made up",
        corrosion_rate={"mean": 20, "sd": 10, "source": "First"},
        surface_chloride={"mean": 2, "cov": 0.3, "source": "Second"},
    )
    monkeypatch.setitem(priors.EXPOSURES, "new", exposure)
    monkeypatch.setitem(priors.STRUCTURES, "new", priors.TypicalMember(**MEMBER))
    found = entries(exposure="new", structure="new")
    assert found["current_density"].source.startswith("First, for new")
    assert found["surface_chloride"].origin == "published" and "exposure_depth" not in found
    case = study_of(structure="new").median_case()
    assert (case.bar_spacing, set(case.exposed_faces)) == (125, {"top", "bottom"})
    assert "# mm, Handbook" in text_of(structure="new")
