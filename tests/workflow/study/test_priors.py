"""The tables of cements, exposures and members, and what a new row in them does."""

from importlib import resources

import pytest
from covercrack_workflow import init_study
from covercrack_workflow.drawing.words import Drawing
from covercrack_workflow.files.yaml_files import parse_yaml
from covercrack_workflow.study import priors
from covercrack_workflow.study.loading import load_study

TABLES = list(resources.files("covercrack_workflow.study").joinpath("prior_tables").iterdir())
QUAY = {"structure": "slab", "exposure": "XS3", "concrete": "C35/45", "cement": "CEM-I"}
QUAY |= {"wb": 0.45, "cover": 55, "bar": 16, "life": 100}
MEMBER = {"name": "new", "height": 250, "bar_spacing": 125, "exposed_faces": ["top", "bottom"]}
MEMBER |= {"source": "Handbook"}
MIGRATION = {"ratios": [0.4, 0.5], "means": [3, 1], "source": "First"}


def rows_with_numbers(node):
    values = list(node.values()) if isinstance(node, dict) else node
    if "source" in node or any(isinstance(value, int | float) for value in values):
        yield node  # Its source is that of all that it holds.
        return
    for value in values:
        if isinstance(value, dict | list):
            yield from rows_with_numbers(value)


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_every_number_has_a_source(table):
    # The reader of users' files also refuses a repeated key, which PyYAML would pass over.
    rows = list(rows_with_numbers(parse_yaml(table.read_text(encoding="utf-8"), table.name)))
    assert rows and all(row["source"].strip() for row in rows)
    assert not [row for row in rows if row["source"].lower().startswith("measured")]


def test_every_name_can_be_chosen():
    for name, row in priors.STRUCTURES.items():
        for word in (name, *row.also):
            assert Drawing.read(QUAY | {"structure": word}).member.kind is row
    for name, row in priors.EXPOSURES.items():
        for word in (name, *row.also):
            assert Drawing.read(QUAY | {"exposure": word}).exposure.row is row
    for name, row in priors.BARS.items():
        for word in (name, *row.also):
            assert Drawing.read(QUAY | {"bar": word}).member.bar == row.diameter
    for name, row in priors.CEMENTS.items():
        letters = row.letters.replace("D", "") if row.least > 15 else row.letters  # too much fume
        for word in [f"{name}-{letter}" for letter in letters] or (name, *row.also):
            total = sum(Drawing.read(QUAY | {"cement": word}).binder.shares.values())
            assert row.least <= total - sum(row.always.values()) <= row.greatest


@pytest.mark.parametrize(
    ("model", "rows", "words"),
    [
        (priors.TypicalMember, [MEMBER | {"source": " "}], "source"),
        (priors.TypicalMember, [MEMBER | {"width": 300}], "either width or bar_spacing"),
        (priors.TypicalMember, [MEMBER | {"hieght": 300}], "hieght"),
        (priors.TypicalMember, [MEMBER, MEMBER], "new is in its table twice"),
        (priors.TypicalMember, [MEMBER, MEMBER | {"name": "b", "also": ["NEW"]}], "twice"),
        (priors.PublishedConcrete, [{"name": "new", "migration": MIGRATION}], "rising order"),
    ],
)
def test_a_faulty_row_is_refused(model, rows, words):
    with pytest.raises(ValueError, match=words):
        priors.by_name(model, rows)


def test_a_new_exposure_and_a_new_member_bring_their_sources(monkeypatch, tmp_path):
    exposure = priors.ExposureClass(
        name="new",
        meaning="made up",
        corrosion_rate={"mean": 20, "sd": 10, "source": "First"},
        surface_chloride={"mean": 2, "sd": 0.6, "source": "Second"},
    )
    monkeypatch.setitem(priors.EXPOSURES, "new", exposure)
    monkeypatch.setitem(priors.STRUCTURES, "new", priors.TypicalMember(**MEMBER))
    path = init_study(tmp_path / "s.yaml", **QUAY | {"exposure": "new", "structure": "new"})
    found = {entry.name: entry for entry in load_study(path).uncertain}
    assert found["current_density"].source.startswith("First, for new")
    assert found["surface_chloride"].origin == "published" and "exposure_depth" not in found
    case = load_study(path).median_case()
    assert (case.bar_spacing, set(case.exposed_faces)) == (125, {"top", "bottom"})
    assert "# mm, Handbook" in path.read_text()
