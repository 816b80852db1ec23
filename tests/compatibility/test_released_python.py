"""The Python names, parameters and study keys of the release."""

import importlib
import inspect
import json
import os
import pkgutil
import shutil

import covercrack
import pytest
import yaml
from covercrack_workflow import open_study, run_study


@pytest.fixture
def tiny(release):
    return yaml.safe_load((release / "case.yaml").read_text(encoding="utf-8"))


def as_json(values):
    return json.loads(json.dumps(values))


def test_every_parameter_keeps_its_name_and_default(interface):
    concrete = covercrack.make_case({"preset": "ye_concrete"})
    for case, key in ((covercrack.Case(), "defaults"), (concrete, "ye_concrete")):
        released, now = interface[key], as_json(case.resolved())
        assert {name: now[name] for name in released} == released
        assert covercrack.make_case(released).resolved() == case.resolved()


def test_every_preset_keeps_its_values(third_interface):
    for preset in [{"given": {}, "changed": {}}, *third_interface["presets"]]:
        now = as_json(covercrack.Case(**preset["given"]).resolved())
        for name, value in (third_interface["defaults"] | preset["changed"]).items():
            same = pytest.approx(value, rel=1e-12, abs=0) if isinstance(value, float) else value
            assert now[name] == same, (preset["given"], name)


def test_every_name_keeps_its_arguments(third_interface):
    for package, names in third_interface["exported"].items():
        assert set(names) <= set(importlib.import_module(package).__all__)
    for name, released in third_interface["arguments"].items():
        signature = inspect.signature(pkgutil.resolve_name(name))
        by_place, by_name = released["by_place"], released["by_name"]
        unnamed = [each for each in by_place if each not in by_name]
        # Each of these raises a TypeError if the call no longer fits.
        placed = signature.bind(*by_place).arguments
        signature.bind(*unnamed, **dict.fromkeys(by_name))
        signature.bind(*released["required"])
        assert all(placed[each] == each for each in by_place if each in by_name), name


def test_replace_derives_again_and_resolved_does_not():
    base = covercrack.Case(cover=30, diffusivity=1e-12)
    changed = base.replace(preset="ye_concrete", apparent_diffusivity=2e-12)
    written = covercrack.Case(cover=30, preset="ye_concrete", apparent_diffusivity=2e-12)
    assert changed.resolved() == written.resolved() != base.resolved()
    record = covercrack.make_case(base.resolved()).replace(preset="ye_concrete")
    assert record.resolved()["tensile_strength"] == base.resolved()["tensile_strength"]


def test_studies_raise_the_released_errors(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(covercrack.InputError, match="cover"):
        run_study({"case": {"covr": 20}})
    with pytest.raises(covercrack.InputError):
        open_study("results/none")

    monkeypatch.setenv("CC", "false")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "one.yaml").write_text("case: {resolution: draft, duration: 1}")
    with pytest.raises(RuntimeError):
        run_study("one.yaml", cores=1)


def test_a_case_converts_units_warns_and_refuses():
    base = covercrack.Case(cover="1 in", duration="2 year", resolution="draft")
    changed = covercrack.make_case(base.resolved() | {"threshold": 0.4}).resolved()
    assert [changed[name] for name in ("cover", "duration", "threshold")] == pytest.approx(
        [25.4, 730.5, 0.4]
    )
    assert list(covercrack.Case().warnings()) == []
    assert issubclass(covercrack.InputError, ValueError)
    for bad in ({"cover": -1}, {"covr": 20}):
        with pytest.raises(covercrack.InputError, match="cover"):
            covercrack.make_case(bad)
        with pytest.raises(covercrack.InputError, match="cover"):
            covercrack.Case(**bad)
    assert isinstance(covercrack.solver_digest(), str)


def test_solve_takes_progress_a_communicator_and_a_checkpoint(tiny):
    class Memory(covercrack.Checkpoint):
        def __init__(self, *states):
            self.states = list(states)

        def load(self):
            return self.states[-1] if self.states else None

        def save(self, arrays):
            self.states.append({name: array.copy() for name, array in arrays.items()})

    steps, memory = [], Memory()
    run = covercrack.solve(tiny, progress=steps.append, checkpoint=memory)
    assert run.status.item() == "completed"
    assert run.attrs["solver_digest"] == covercrack.solver_digest()
    last = steps[-1]
    assert isinstance(last, covercrack.Progress)
    assert (last.time, last.duration, last.active_fraction) == pytest.approx((30, 30, 1))
    assert last.crack_width == pytest.approx(float(run.crack_width[-1]))

    from mpi4py import MPI

    later, halfway = [], Memory(memory.states[len(memory.states) // 2])
    resumed = covercrack.solve(
        case=covercrack.Case(**tiny), progress=later.append, comm=MPI.COMM_SELF, checkpoint=halfway
    )
    assert len(later) < len(steps)
    assert float(resumed.crack_width[-1]) == pytest.approx(last.crack_width, rel=0.02)


def test_the_reference_is_written_with_every_released_key(
    checkout, interface, third_interface, call, tmp_path
):
    # The module rewrites the checkout that it lies in, so it runs in a copy.
    for folder in ("workflow", "config"):
        shutil.copytree(checkout / folder, tmp_path / folder)
    (tmp_path / "docs").mkdir()
    (tmp_path / "config/study.schema.json").unlink()
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "workflow")}
    call("python", "-m", "covercrack_workflow.reference", cwd=tmp_path, env=environment)

    page = next((tmp_path / "docs").rglob("parameters.md")).read_text(encoding="utf-8")
    rows = [[cell.strip(" `") for cell in line.split("|")] for line in page.splitlines()]
    for name, unit in [*interface["units"].items(), *third_interface["units"].items()]:
        assert any(row[1:2] == [name] and unit in row[2:] for row in rows), name

    schema = json.loads((tmp_path / "config/study.schema.json").read_text(encoding="utf-8"))
    blocks = [block.get("properties", {}) for block in (schema, *schema["$defs"].values())]
    for name, keys in [*interface["study_keys"].items(), *third_interface["study_keys"].items()]:
        defaults = third_interface["study_defaults"][name]
        found = [block for block in blocks if set(keys) <= set(block)]
        now = [{key: block.get(key, {}).get("default") for key in defaults} for block in found]
        assert defaults in now, name
