"""What a case warns about, and that a value said to have no effect really has none."""

import numpy as np
import pytest
from covercrack import Case, solve

# Chloride reaches the bar and rust damages the concrete, on a small mesh.
QUICK = {"width": 40, "height": 40, "cover": 8, "bar_diameter": 8, "length_scale": 6}
QUICK |= {"duration": 40, "current_density": 1.5, "resolution": "draft"}
SLAB = {"section": "slab", "bar_spacing": 40}
STRENGTHS = {"tensile_strength": 4, "youngs_modulus": 30, "fracture_energy": 90}

# The values of a case, and further ones that have no effect in it.
UNUSED = [
    ({}, {"compressive_strength": 30, "concrete_density": 2000, "stop_at_delamination": True}),
    ({}, {"ageing_reference_time": 90, "age_at_exposure": 9, "ageing_end": 20}),
    ({}, {"reference_temperature": 5, "temperature_coefficient": 900, "max_time_step": 50}),
    ({}, {"current_history_from": "initiation"}),
    (SLAB, {"width": 300}),
    ({"porosity": 0.15}, {"water_binder_ratio": 0.6}),
    ({"preset": "C20/25", **STRENGTHS}, {"compressive_strength": 70}),
    ({"surface_chloride": 1}, {"binder_content": 300, "chloride_molar_mass": 37}),
    (
        {"crack_transport": False, "binding_rate": 0},
        {"crack_diffusivity": 1e-8, "binding_ratio": 3},
    ),
    ({"binding_ratio": 0, "temperature_coefficient": 0}, {"binding_rate": 1, "temperature": 40}),
    ({"ageing_exponent": 0.2}, {"ageing_end": 41}),
    ({"corrosion": "impressed", "exposed_faces": []}, {"threshold": 1, "salinity": 9}),
    ({"corrosion": "impressed", "salinity": 0}, {"binding_ratio": 2, "surface_growth_time": 9}),
    ({"current_density": 0}, {**STRENGTHS, "rust_volume_ratio": 3, "stop_width": 0.1}),
    (
        {**STRENGTHS, "porosity": 0.2, "binder_content": 400, "threshold": 0.2},
        {"preset": "ye_concrete"},
    ),
]


def named(case):
    return {text.split()[0] for text in case.warnings() if " has no effect: " in text}


@pytest.mark.parametrize(("values", "unused"), UNUSED)
def test_a_value_without_effect_is_named_and_changes_nothing(values, unused):
    plain = Case(**{k: v for k, v in (QUICK | values).items() if k not in unused})
    if "width" in unused:
        plain = plain.replace(width=100)
    more = Case(**(QUICK | values | unused))
    assert named(plain) == set()
    assert named(more) == set(unused)
    first, second = solve(plain), solve(more)
    for name in ("crack_width", "mass_loss", "bar_chloride", "initiation_time"):
        np.testing.assert_allclose(first[name], second[name], rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize(
    "values",
    [
        {"preset": "C35/45", "compressive_strength": 40, "water_binder_ratio": 0.5},
        {"ageing_law": "life365", "water_binder_ratio": 0.5, "porosity": 0.1, "temperature": 5},
        {"surface_chloride": "1 % concrete", "threshold": "1 kg/m3", "concrete_density": 2400},
        {"binding_rate": 0, "binding_ratio": 0},
        Case(water_binder_ratio=0.5, ageing_law="life365", temperature=9).resolved()
        | {"ageing_end": 99},
        Case().resolved(),
    ],
)
def test_values_that_matter_get_no_warning(values):
    assert Case(**values).warnings() == []


def test_chloride_does_not_change_the_cracks_of_an_impressed_current():
    plain = Case(**QUICK, corrosion="impressed")
    more = plain.replace(diffusivity=1e-11, salinity=9)
    assert named(more) == {"diffusivity", "salinity"}
    widths = [float(solve(case).crack_width[-1]) for case in (plain, more)]
    assert widths[0] > 0 and widths[1] == pytest.approx(widths[0], rel=0.02)


def test_a_short_anode_with_dense_rust_warns():
    short = Case(preset="C35/45", length=100, anodic_length=20)
    assert "unsafe side" in short.warnings()[0]
    for change in ({"rust_volume_ratio": 5}, {"anodic_length": None}, {"preset": "ye_concrete"}):
        assert short.replace(**change).warnings() == []
    assert short.replace(length=300, anodic_length=200).warnings() == []


def test_mixed_bases_need_the_real_binder_content():
    mixed = Case(preset="C35/45", surface_chloride="0.6 % concrete", threshold=0.6)
    assert "give your concrete's binder_content" in mixed.warnings()[0]
    assert mixed.replace(binder_content=350).warnings() == []
