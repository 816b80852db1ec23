import json
import re
from pathlib import Path

import pytest
import yaml
from covercrack import InputError, make_case
from covercrack.parameters import describe
from covercrack_workflow import reference
from covercrack_workflow.study.loading import load_study
from jsonschema import Draft202012Validator

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(reference.generated_files()[reference.SCHEMA])
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@pytest.mark.parametrize("path", [reference.PAGE, reference.SCHEMA], ids=str)
def test_generated_file_matches_the_models(path):
    current = (ROOT / path).read_text(encoding="utf-8") == reference.generated_files()[path]
    assert current, f"{path} is out of date; run {reference.COMMAND}"


def test_defaults_typed_from_the_page_give_the_base_case():
    parameter_tables = reference.page().partition("## Presets")[0]
    shown = dict(re.findall(r"^\| `(\w+)` \| `?(.*?)`? \|", parameter_tables, re.MULTILINE))
    assert list(shown) == list(describe())
    typed = {name: yaml.safe_load(text) for name, text in shown.items() if text != "unset"}
    assert make_case(typed) == make_case()


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.name)
def test_schema_accepts_the_shipped_studies(validator, path):
    validator.validate(yaml.safe_load(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("preset", [*describe()["preset"].choices, "5000 psi"])
def test_schema_accepts_every_resolved_value(validator, preset):
    validator.validate({"case": make_case({"preset": preset}).resolved()})


@pytest.mark.parametrize(
    ("valid", "text"),
    [
        (True, "case: {cover: 0.8 in, diffusivity: 1e-12, exposed_faces: top}"),
        (True, "case: {current_history: [[0, 1], [2 year, 0.5]], field_times: [1 year]}"),
        (True, "sweeps: [{cover: [20, 3 cm], corrosion: uniform, length: [null, 50]}]"),
        (True, "sweeps: [{exposed_faces: [[top], [top, left]]}]"),
        (True, "uncertain: [{name: cover, distribution: normal, mean: 3 cm, sd: 2}]"),
        (False, "cover: 20"),
        (False, "case: {covr: 20}"),
        (False, "case: {cover: 0.02}"),
        (False, "case: {cover: thick}"),
        (False, "case: {cover: null}"),
        (False, "case: {bars: 1.5}"),
        (False, "case: {exposed_faces: [front]}"),
        (False, "sweeps: [{cover: [20, 3000]}]"),
        (False, "sweeps: [{resolution: [coarse]}]"),
        (False, "uncertain: [{name: corrosion, distribution: uniform, low: 1, high: 2}]"),
        (False, "sampling: {runs: 0}"),
    ],
)
def test_schema_and_reader_agree(validator, tmp_path, valid, text):
    path = tmp_path / "study.yaml"
    path.write_text(text)
    assert validator.is_valid(yaml.safe_load(text)) == valid
    if valid:
        load_study(path)
    else:
        with pytest.raises(InputError):
            load_study(path)
