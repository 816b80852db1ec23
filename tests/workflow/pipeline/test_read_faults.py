"""A read that fails loses no run. tests/benchmarks/read_faults.py tries every read in this way."""

from itertools import cycle

import pytest

from ...benchmarks.read_faults import ERRORS, SCENES, Scene


@pytest.mark.parametrize("name", SCENES)
def test_a_fault_at_each_place_in_the_code_loses_nothing(project, name):
    scene = Scene(*SCENES[name])
    numbers = scene.first_at_each_place()
    assert len(numbers) > 10
    for number, error in zip(numbers, cycle(ERRORS)):
        scene.check(number, error)
