"""Strength classes, the mix, units of chloride content, and `Case.replace`."""

import pickle

import numpy as np
import pytest
from covercrack import Case, InputError, materials, schedule
from covercrack.case import unchecked_values
from covercrack.strength_classes import STRENGTH_CLASSES
from structuralcodes.codes import ec2_2004, mc2010

MONTHS = [-0.4, 0.7, 5.3, 10.8, 16.6, 21.7, 24.7, 24.1, 20.1, 14.1, 8.6, 2.6]


def from_the_codes(fck):
    return pytest.approx((mc2010.fctm(fck), ec2_2004.Ecm(mc2010.fcm(fck)) / 1e3, mc2010.Gf(fck)))


def strengths(case):
    return case.tensile_strength, case.youngs_modulus, case.fracture_energy


@pytest.mark.parametrize("name", STRENGTH_CLASSES)
def test_a_class_agrees_with_structuralcodes(name):
    case = Case(preset=name.lower())
    assert strengths(case) == from_the_codes(int(name[1:3]))
    assert (case.preset, case.rust_volume_ratio, case.rust_layer) == (name, 2.96, True)
    assert case.warnings() == []


@pytest.mark.parametrize("mean_cylinder", [25, 43, 70])
def test_three_properties_follow_the_strength_of_a_class(mean_cylinder):
    case = Case(preset="C35/45", compressive_strength=mean_cylinder * 45 / 35)
    assert strengths(case) == from_the_codes(mean_cylinder - 8)


@pytest.mark.parametrize("preset", ["chen_mortar", "ye_concrete"])
def test_the_papers_materials_do_not_follow_the_strength(preset):
    assert strengths(Case(preset=preset, compressive_strength=20)) == strengths(Case(preset=preset))


def test_every_value_of_a_class_can_be_overridden():
    case = Case(preset="C35/45", tensile_strength=2, rust_layer=False, rust_volume_ratio=4)
    assert (case.tensile_strength, case.rust_layer, case.rust_volume_ratio) == (2, False, 4)
    for change in ({"rust_volume_ratio": None}, {"rust_density": 3560}):
        expansion = materials.rust_expansion(Case(preset="C35/45", **change))
        assert expansion == materials.rust_expansion(Case())


def test_the_mix_gives_the_porosity():
    assert Case(water_binder_ratio=0.47).porosity == pytest.approx(0.19, abs=0.006)  # Ye's concrete
    assert Case(water_binder_ratio=0.3).porosity == pytest.approx(0.3 * (1 - 0.36 / 0.42) / 0.62)
    porosities = [Case(water_binder_ratio=ratio).porosity for ratio in np.linspace(0.2, 1, 41)]
    assert (np.diff(porosities) > 0).all()


@pytest.mark.parametrize("name", ["threshold", "initial_chloride", "surface_chloride"])
@pytest.mark.parametrize(
    ("written", "expected"),
    [
        *[(text, 0.3) for text in ("0.3 %", "0.3% of binder", "0.3 % cement", "3000 ppm binder")],
        *[(text, 0.3) for text in ("0.05 % concrete", "0.05 % by mass of concrete")],
        *[(text, 0.3) for text in ("500 ppm of concrete", "1.2 kg/m³", "1.2 kg/m^3", "1.2kg/m3")],
        *[(text, 0.5932764 / 2) for text in ("2 lb/yd³", "2 lb/yd3", "2 pcy")],
    ],
)
def test_a_content_on_any_basis(name, written, expected):
    case = Case(**{name: written}, binder_content=400, concrete_density=2400)
    assert getattr(case, name) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"threshold": "3000 ppm"}, "does not say of what.*3000 ppm of concrete"),
        ({"initial_chloride": "300 mg/kg"}, "does not say of what"),
        ({"surface_chloride": "3 ‰"}, "does not say of what"),
        ({"surface_chloride": "19 g/L"}, "not one of a chloride content"),
        ({"threshold": "6 % concrete"}, "6 % of concrete is 24 in % of binder, .* outside"),
        ({"threshold": "-1 kg/m3"}, "outside the valid range"),
        ({"preset": "granite"}, "is not a strength such as C32/40"),
        ({"preset": "C35/45", "compressive_strength": 5, "length_scale": "auto"}, "compressive_"),
        ({"monthly_temperatures": MONTHS[:11]}, "12 temperatures, not 11"),
        ({"monthly_temperatures": [290] * 12}, "290 °C is outside"),
        ({"monthly_temperatures": MONTHS, "temperature": 10}, "both given"),
        ({"ageing_law": "life365", "age_at_exposure": 0}, "infinite at age zero"),
    ],
)
def test_bad_input_names_its_cause(values, words):
    with pytest.raises(InputError, match=words):
        Case(**values)


def test_an_automatic_length_scale_follows_the_cover_and_stays_valid():
    case = Case(length_scale="Auto", cover=56, height=400)
    assert (case.length_scale, case.replace(cover=35).length_scale) == (8, 5)
    assert case.replace(cover=300).length_scale == 30
    assert case.replace(bar_position="corner", side_cover=28).length_scale == 4
    assert case.replace(preset="C35/45", bar_diameter=10).length_scale == 5
    brittle = case.replace(tensile_strength=10, fracture_energy=10)
    assert 0 <= materials.longest_length_scale(brittle) - brittle.length_scale < 0.1


@pytest.mark.parametrize(
    ("given", "changes", "kept"),
    [
        ({"cover": 30}, {"preset": "ye_concrete"}, ["cover"]),
        ({"preset": "C35/45", "porosity": 0.1}, {"preset": "chen_mortar"}, ["porosity"]),
        ({"preset": "C35/45"}, {"compressive_strength": 40}, ["preset"]),
        ({}, {"apparent_diffusivity": 1e-12, "surface_chloride": 2}, []),
        ({"diffusivity": 1e-12, "salinity": 9}, {"apparent_diffusivity": 1e-12}, ["salinity"]),
        ({"surface_chloride": 2, "salinity": None}, {"salinity": 20}, []),
        ({"surface_chloride": 2, "salinity": None}, {"surface_chloride": None}, []),
        ({"rust_volume_ratio": 3, "rust_porosity": None}, {"rust_density": 4000}, []),
        ({"porosity": 0.1}, {"water_binder_ratio": 0.5}, []),
        ({"temperature": 10}, {"monthly_temperatures": MONTHS}, []),
        ({"threshold": "1 kg/m3"}, {"binder_content": 300}, ["threshold"]),
        ({"ageing_law": "life365"}, {"ageing_law": "fib"}, []),
    ],
)
def test_replace_gives_the_case_that_one_would_have_written(given, changes, kept):
    case = pickle.loads(pickle.dumps(Case(**given)))
    expected = Case(**{name: given[name] for name in kept}, **changes)
    assert case.replace(**changes) == expected
    assert hash(case.replace(**changes)) == hash(expected)
    assert case == Case(**given) != expected
    assert Case(**expected.resolved()).resolved() == expected.resolved()


def test_replace_keeps_the_changes_of_a_pydantic_copy():
    assert Case().model_copy(update={"threshold": 0.5}).replace(cover=30).threshold == 0.5


def test_replace_checks_its_result():
    for changes in ({"covr": 3}, {"cover": 95}, {"salinity": 3, "surface_chloride": 1}):
        with pytest.raises(InputError):
            Case().replace(**changes)


@pytest.mark.parametrize(
    "given",
    [
        {"salinity": 20, "diffusivity": 1e-12, "temperature": 9, "surface_growth_time": 99},
        {"ageing_law": "life365", "monthly_temperatures": MONTHS, "threshold": "0.05 % concrete"},
    ],
)
@pytest.mark.parametrize("more", [{}, {"apparent_diffusivity": 1e-12, "surface_chloride": 3}])
def test_arrays_give_what_each_case_gives(given, more):
    case = Case(preset="C35/45", length_scale="auto", surface_history=[[0, 0], [999, 1]], **given)
    centres = {"water_binder_ratio": 0.4, "compressive_strength": 70, "cover": 30, **more}
    centres |= {"ageing_exponent": 0.5, "binder_content": 350, "binding_rate": 1e-5}
    centres |= {"ageing_end": 5000, "temperature_coefficient": 4000, "rust_volume_ratio": 3}
    rng = np.random.default_rng(1)
    arrays = {name: centre * rng.uniform(0.7, 1.3, 5) for name, centre in centres.items()}
    times = np.array([0, 40, 3000, 30000.0])

    def results(values, time):
        constants = (materials.apparent_diffusivity, materials.surface_content)
        found = [function(values) for function in (*constants, materials.rust_expansion)]
        found += [*strengths(values), values.porosity, values.threshold, values.length_scale]
        found += [schedule.matured_time(values, time), schedule.boundary_content(values, time)]
        return np.stack(np.broadcast_arrays(*found), axis=-1)

    cases = [case.replace(**{name: array[i] for name, array in arrays.items()}) for i in range(5)]
    expected = [[results(one, time) for one in cases] for time in times]
    found = results(unchecked_values(case, arrays), times[:, None])
    np.testing.assert_allclose(found, expected, rtol=1e-12)
