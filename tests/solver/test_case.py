import json
import subprocess
import sys

import numpy as np
import pytest
from covercrack import Case, InputError, make_case, materials, schedule
from covercrack.parameters import describe
from hypothesis import given, settings
from hypothesis import strategies as st


@pytest.mark.parametrize(
    ("name", "written", "expected"),
    [
        ("cover", "0.8 in", 20.32),
        ("cover", "0.02 m", 20),
        ("duration", "3 year", 1095.75),
        ("diffusivity", "1e-12", 1e-12),
        ("diffusivity", "1e-8 cm2/s", 1e-12),
        ("current_density", "2 µA/cm²", 2),
        ("current_density", "10 mA/m^2", 1),
        ("threshold", "0.4 %", 0.4),
        ("porosity", "12 %", 0.12),
        ("temperature", "293.15 K", 20),
        ("crack_transport", "False", False),
        ("corrosion", " Uniform", "uniform"),
        ("exposed_faces", "left, Top", ("top", "left")),
        ("current_history", [[0, 1], ["1 year", "0.5"]], ((0, 1), (365.25, 0.5))),
        ("bottom_bars", "1", 1),
    ],
)
def test_values_as_people_write_them(name, written, expected):
    assert getattr(make_case({name: written}), name) == expected


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"covr": 20}, "did you mean 'cover'"),
        ({"cover": 0.02}, "cover: 0.02 mm is outside .* '0.02 m' or 20"),
        ({"cover": "3 kg"}, "cover: the unit 'kg'"),
        ({"cover": "2,5"}, "decimal point"),
        ({"cover": "1 mm**9**9**9"}, "cannot be converted"),
        ({"cover": float("nan")}, "not a finite number"),
        ({"cover": 10**400}, "not a finite number"),
        ({"cover": True}, "expected a number in mm"),
        ({"cover": None}, "missing"),
        ({"cover": 90}, "does not lie inside the section"),
        ({"bars": 1.5}, "whole number"),
        ({"bars": 2}, "bar_spacing"),
        ({"bars": 2, "bar_spacing": 13}, "between them"),
        ({"bars": 3, "bar_spacing": 45}, "width"),
        ({"mesh_size": 2.5}, "too coarse for length_scale"),
        ({"mesh_size": 0.02}, "above the limit"),
        ({"length_scale": 30, "fracture_energy": 10}, "length_scale"),
        ({"diffusivity": 1e-12, "apparent_diffusivity": 1e-12}, "both given"),
        ({"salinity": 35, "surface_chloride": 2}, "both given"),
        ({"anodic_length": 20}, "3D prism"),
        ({"exposure_depth": 20}, "short of the bar"),
        ({"field_times": [2000]}, "after the duration"),
        ({"surface_history": [[5, 1], [2, 1]]}, "must increase"),
        ({"section": "slab", "bar_spacing": 80, "exposed_faces": ["left"]}, "only a top"),
    ],
)
def test_bad_input_names_its_cause(values, words):
    with pytest.raises(InputError, match=words):
        make_case(values)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.sampled_from(list(describe())),
        st.one_of(st.floats(), st.floats(0, 60), st.text(max_size=6), st.lists(st.floats(0, 9))),
        max_size=2,
    )
)
def test_any_input_is_refused_clearly_or_round_trips(values):
    try:
        case = make_case(values)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert make_case(json.loads(json.dumps(case.resolved()))).resolved() == case.resolved()
        times = case.output_times()
        assert times[-1] == case.duration and (np.diff(times) > 0).all()


def test_a_preset_fills_only_what_is_not_given():
    case = Case(preset="ye_concrete", porosity=0.2)
    assert (case.tensile_strength, case.youngs_modulus, case.porosity) == (3.2, 34, 0.2)


def test_whole_years_are_output_times():
    assert {365.25, 730.5, 1095.75} <= set(Case().output_times())


def test_an_unreachable_threshold_warns():
    assert Case(threshold=0.94).warnings() == []
    assert "can never be reached" in Case(threshold=0.95).warnings()[0]


def test_derived_constants():
    assert materials.rust_expansion(Case()) + 1 == pytest.approx(5.04, abs=0.01)
    apparent = Case(apparent_diffusivity=2.7e-12 / (0.15 * 1.7))
    assert materials.chloride_diffusivity(apparent) == pytest.approx(2.7e-12, abs=1e-20)


def test_a_volume_ratio_is_a_rust_without_pores():
    goethite = Case(rust_molar_mass=88.85, rust_density=4270, rust_porosity=0)
    ratio = Case(rust_volume_ratio=2.93)
    for constant in (materials.rust_molar_volume, materials.rust_expansion):
        assert constant(ratio) == pytest.approx(constant(goethite), rel=2e-3)
    with pytest.raises(InputError, match="rust_density and rust_volume_ratio are both given"):
        Case(rust_volume_ratio=3, rust_density=4000)


def test_a_history_is_integrated_exactly():
    history = ((1.0, 0.0), (3.0, 4.0))
    assert schedule.integral(history, np.array([0, 2, 5.0])) == pytest.approx([0, 1, 12])


def test_describing_a_case_does_not_load_dolfinx():
    code = "import sys, covercrack.cost as c; c.estimate(c.Case()); print('dolfinx' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
