"""Study files as people write and save them, through `covercrack check`."""

import codecs

import openpyxl
import pytest
from covercrack_workflow.cli import main
from covercrack_workflow.pipeline.design import expand
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.model import Study

CLEAN = """\
name: pier
case:
  current_density: 1.5 µA/cm²
  crack_transport: false
sweeps:
  - {cover: [20, 30], diffusivity: [1.0e-12]}
uncertain:
  - {name: salinity, distribution: uniform, low: 20, high: 40}
sampling: {runs: 10}
"""
COVER = "uncertain: [{name: cover, distribution: uniform, low: 20, high: 40}]\n"


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "my study.yaml"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("  ", "\t").encode(),
        CLEAN.replace("  crack_transport: ", "\tcrack_transport:\t").encode(),
        f"```yaml\n{CLEAN}```\n".encode(),
        CLEAN.replace("\n", "  \n\n").encode(),
        CLEAN.replace("  ", "\xa0\xa0").encode(),
        CLEAN.upper().replace("PIER", "pier").replace("ΜA/CM", "µA/cm").encode(),
        CLEAN.replace("1.0e-12", "1e-12").replace("false", "no").encode(),
        CLEAN.replace("[20, 30]", "[020,30]").replace("[1.0e-12]", "1e-8 cm2/s").encode(),
        CLEAN.replace("1.5 µA/cm²", "0.015 A/m^2").encode(),
        f"---\n{CLEAN}analysis:\n  # times: [100]\n".encode(),
    ],
)
def test_any_way_of_saving_gives_the_same_study(path, saved):
    path.write_text(CLEAN, encoding="utf-8")
    clean = load_study(path)
    assert clean.case == {"current_density": 1.5, "crack_transport": False}
    assert clean.sweeps == [{"cover": [20, 30], "diffusivity": [1e-12]}]
    path.write_bytes(saved)
    assert load_study(path) == clean


ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40)
)
HUGE_GRID = f"sweeps: [{{cover: &v {list(range(20, 120))}, width: *v, height: *v, salinity: *v}}]"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sweep: []", ["'sweep'", "did you mean 'sweeps'"]),
        ("cover: 30", ["'cover'", "under `case:`"]),
        ("case: {covr: 30}", ["case", "'covr'", "did you mean 'cover'"]),
        ("sweeps: [{salinty: [1]}]", ["sweeps: entry 1", "did you mean 'salinity'"]),
        (COVER + "sampling: {run: 8}", ["sampling", "did you mean 'runs'"]),
        (COVER.replace("high", "hihg"), ["uncertain: entry 1", "did you mean 'high'"]),
        ("case:\n  cover: 20\n  Cover: 30", ["line 3", "'cover' is repeated", "line 2"]),
        (COVER + COVER, ["line 2", "'uncertain' is repeated"]),
        (COVER.replace("[{", "[&c {").replace("]", ", *c]"), ["'cover' is repeated"]),
        ("case: {cover: 3 kg}", ["cover", "'kg'", "in mm"]),
        ("case: {cover: 0.02}", ["cover", "'0.02 m'"]),
        ("case: {cover: .nan}", ["cover", "'.nan'", "give a value in mm"]),
        ("case: {cover: 1e999}", ["cover", "not a finite number"]),
        ("case: {cover: 95}", ["case", "cover"]),
        ("sweeps: [{cover: [20, 95]}]", ["sweeps: entry 1 (cover = 95)"]),
        (COVER.replace("20", "60"), ["uncertain: entry 1", "swap"]),
        (COVER.replace("40", "200"), ["uncertain: draw", "`high`"]),
        ("case: {mesh_size: 5}", ["mesh_size", "too coarse", "at most"]),
        ("case: {length: 5000, mesh_size: 0.05}", ["mesh_size", "limit"]),
        ("name: ../elsewhere", ["name", "inside results/"]),
        ("name: /tmp/x", ["name", "inside results/"]),
        ("name: _runs", ["name", "inside results/"]),
        ("sweeps: [{threshold: [0,2, 0,4]}]", ["line 1", "'0,2'", "'0.2'"]),
        ("case: {cover: 20,5}", ["line 1", "'20.5'"]),
        ("case:\n  cover: 20,5", ["cover", "decimal point"]),
        ("case:\n  duration: 1:30", ["duration", "1:30"]),
        ("case:\n    a:\n\tb: 20", ["line 3", "tab"]),
        ("case: {cover: 20", ["line 1", "brackets"]),
        ("case: [20]", ["case", "`key: value`"]),
        ("case: !!python/name:os.system ''", ["line 1", "not valid YAML"]),
        ("case: &a {x: *a}", ["refers to itself"]),
        ("sweeps: [{cover: []}]", ["cover", "empty"]),
        ("sampling: {runs: 8}", ["sampling", "add `uncertain`"]),
        (COVER + "analysis: {times: [4 year]}", ["analysis: times", "after the duration"]),
        (COVER + "sampling: {runs: 1e9}", ["sampling: runs", "100000"]),
        ("sweeps: [{table: none.csv}]", ["none.csv", "no such file"]),
        ("# nothing", ["empty"]),
        pytest.param(HUGE_GRID, ["100,000,000 runs", "limit of 100,000"], id="huge grid"),
        pytest.param(ALIAS_BOMB, ["limit of 500,000 values"], id="aliases"),
        pytest.param("#" * 1_000_001, ["limit of 1 MB"], id="huge file"),
    ],
)
def test_bad_input_gets_one_line_with_the_file_the_key_and_the_cure(path, capsys, text, words):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(SystemExit) as stop:
        main(["check", str(path)])
    (message,) = capsys.readouterr().err.splitlines()
    assert stop.value.code == 2
    for word in [path.name, *words]:
        assert word in message


def test_a_name_is_text_and_defaults_to_the_files(path):
    path.write_text("name: 1.10")
    assert load_study(path).name == "1.10"
    path.write_text("name: Pe\u0301rigueux", encoding="utf-8")
    assert load_study(path).name == "P\xe9rigueux"
    path.write_text("case: {}")
    assert load_study(path).name == "my study"


def test_overrides_merge_and_their_text_is_read(path):
    path.write_text(CLEAN, encoding="utf-8")
    study = load_study(path, {"case": {"crack_transport": "true"}, "sampling": {"seed": "3"}})
    assert study.case == {"current_density": 1.5, "crack_transport": True}
    assert (study.sampling.runs, study.sampling.seed) == (10, 3)


@pytest.mark.parametrize("name", ["cases.csv", "cases.xlsx"])
def test_a_table_of_cases_is_a_sweep(path, name):
    rows = [
        ["Cover (cm)", "Threshold", "corrosion"],
        [2.5, 0.3, "Uniform"],
        [3, None, "nonuniform"],
    ]
    if name.endswith(".csv"):
        lines = [";".join(str(cell or "").replace(".", ",") for cell in row) for row in rows]
        path.with_name(name).write_text("Survey of pier 3\n\n" + "\r\n".join(lines), "utf-16")
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path.with_name(name))
    path.write_text(f"case: {{threshold: 0.5}}\nsweeps: [{{table: {name}}}]")
    study = load_study(path)
    stored = Study.model_validate_json(study.model_dump_json())
    for columns in (expand(version, "sweeps", "").columns for version in (study, stored)):
        assert columns["cover"] == [25, 30]
        assert columns["threshold"] == [0.3, 0.5]
        assert columns["corrosion"] == ["uniform", "nonuniform"]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("cover,salinity\n20,30\n0.02,30", "line 3: cover"),
        ("cover,salinity\n20,30\n95,30", "line 3 (cover = 95"),
        ("cover,salt\n20,30", "column 'salt'"),
    ],
)
def test_a_fault_in_a_table_names_its_place(path, capsys, table, words):
    path.with_name("cases.csv").write_text(table)
    path.write_text("sweeps: [{table: cases.csv}]")
    with pytest.raises(SystemExit):
        main(["check", str(path)])
    assert words in capsys.readouterr().err
