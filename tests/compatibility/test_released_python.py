"""The Python names, parameters and study keys of the release."""

import json
import os
import shutil

import covercrack
import pytest
import yaml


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


def test_the_reference_is_written_with_every_released_key(checkout, interface, call, tmp_path):
    # The module rewrites the checkout that it lies in, so it runs in a copy.
    for folder in ("workflow", "config"):
        shutil.copytree(checkout / folder, tmp_path / folder)
    (tmp_path / "docs").mkdir()
    (tmp_path / "config/study.schema.json").unlink()
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "workflow")}
    call("python", "-m", "covercrack_workflow.reference", cwd=tmp_path, env=environment)

    page = next((tmp_path / "docs").rglob("parameters.md")).read_text(encoding="utf-8")
    rows = [[cell.strip(" `") for cell in line.split("|")] for line in page.splitlines()]
    for name, unit in interface["units"].items():
        assert any(row[1:2] == [name] and unit in row[2:] for row in rows), name

    schema = json.loads((tmp_path / "config/study.schema.json").read_text(encoding="utf-8"))
    blocks = [set(block.get("properties", ())) for block in (schema, *schema["$defs"].values())]
    for name, keys in interface["study_keys"].items():
        assert any(set(keys) <= block for block in blocks), name
