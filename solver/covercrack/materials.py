"""Material constants that follow from the parameters.

The solver works in mm, days and MPa, with concentrations in mol per m³ of pore solution.
Any parameter may be a NumPy array here, and the constants then broadcast.
"""

import math
from typing import Any

import numpy as np

from covercrack.parameters import Chloride, Concrete, Corrosion, Ingress, Rust
from covercrack.units import SECONDS_PER_DAY

FARADAY = 96485.33212  # C/mol
ELECTRONS_PER_IRON = 2
IRON_DENSITY = 7870.0  # kg/m³
IRON_MOLAR_MASS = 55.85  # g/mol
IRON_MOLAR_VOLUME = 1e-3 * IRON_MOLAR_MASS / IRON_DENSITY  # m³/mol
SALT_MOLAR_MASS = 58.44  # g/mol
MM2_PER_DAY = 1e6 * SECONDS_PER_DAY  # mm²/day in one m²/s
FINAL_HYDRATION = 0.9  # the share of the binder that reacts, as the paper assumes
WATER_FOR_FULL_HYDRATION = 0.42  # by mass of binder, in sealed concrete (Powers)


def irwin_length(concrete: Concrete) -> float:
    """Irwin's length Ẽ Gf / ft² of sound concrete, in mm."""
    nu = concrete.poissons_ratio
    elongation_modulus = 1e3 * concrete.youngs_modulus * (1 - nu) / ((1 + nu) * (1 - 2 * nu))
    return elongation_modulus * 1e-3 * concrete.fracture_energy / concrete.tensile_strength**2


def longest_length_scale(concrete: Concrete) -> float:
    """Beyond this many mm the degradation function is not convex, and damage does not localise."""
    return 8 * irwin_length(concrete) / (3 * math.pi)


def powers_porosity(water_binder_ratio: Any) -> Any:
    """Powers' capillary porosity of the paste. A dense mix stops hydrating for lack of water."""
    hydration = np.minimum(FINAL_HYDRATION, water_binder_ratio / WATER_FOR_FULL_HYDRATION)
    return (water_binder_ratio - 0.36 * hydration) / (water_binder_ratio + 0.32)


def life365_diffusivity(water_binder_ratio: Any) -> Any:
    """Life-365's apparent diffusivity at 28 days, in m²/s, for a binder without silica fume."""
    return 10 ** (-12.06 + 2.4 * water_binder_ratio)


def rust_molar_volume(rust: Rust) -> float:
    """The volume of the concrete's pores that one mole of rust fills, in m³/mol.

    The paper counts only the solid part of its porous rust. A `rust_volume_ratio` is a rust
    without pores of its own, so all of its volume counts.
    """
    if rust.rust_volume_ratio is not None:
        return rust.rust_volume_ratio * IRON_MOLAR_VOLUME
    assert rust.rust_molar_mass is not None and rust.rust_density is not None
    return 1e-3 * rust.rust_molar_mass / rust.rust_density


def rust_expansion(rust: Rust) -> float:
    """The volume of rust, with its own pores, over the volume of its iron, less one."""
    solid_part = 1.0 if rust.rust_porosity is None else 1 - rust.rust_porosity
    return rust_molar_volume(rust) / (solid_part * IRON_MOLAR_VOLUME) - 1


def critical_content(corrosion: Corrosion) -> float:
    """The content at which this steel starts to corrode, in % of binder."""
    return corrosion.threshold * corrosion.threshold_factor


def iron_flux(corrosion: Corrosion) -> float:
    """The iron that active steel releases by Faraday's law, i/(zF), in mol/m³ × mm/day."""
    amperes_per_m2 = 1e-2 * corrosion.current_density
    return amperes_per_m2 / (ELECTRONS_PER_IRON * FARADAY) * 1e3 * SECONDS_PER_DAY


def equilibrium_binding(chloride: Chloride) -> float:
    """The ratio of bound to free chloride after a long time."""
    return chloride.binding_ratio * (chloride.binding_rate > 0)


def percent_per_concentration(ingress: Ingress) -> float:
    """The content in % of binder mass that 1 mol/m³ in the pore solution amounts to."""
    return 0.1 * ingress.chloride_molar_mass * ingress.porosity / ingress.binder_content


def chloride_diffusivity(ingress: Ingress) -> float:
    """θl·D of sound concrete at the reference age and temperature, in m²/s."""
    if ingress.diffusivity is not None:
        return ingress.diffusivity
    assert ingress.apparent_diffusivity is not None
    return ingress.apparent_diffusivity * ingress.porosity * (1 + equilibrium_binding(ingress))


def apparent_diffusivity(ingress: Ingress) -> float:
    """D of the error function for total chloride, at the reference age and temperature, in m²/s."""
    return chloride_diffusivity(ingress) / (ingress.porosity * (1 + equilibrium_binding(ingress)))


def crack_conductance(ingress: Ingress) -> float:
    """The open width of an existing crack times its diffusivity, in mm³/day."""
    open_width = ingress.existing_crack_width * ingress.existing_crack_opening
    return open_width * MM2_PER_DAY * ingress.crack_diffusivity


def surface_content(ingress: Ingress) -> float:
    """The total content in equilibrium with the exposure, in % of binder."""
    if ingress.surface_chloride is not None:
        return ingress.surface_chloride
    assert ingress.salinity is not None
    return content_of_salinity(ingress, ingress.salinity)


def content_of_salinity(ingress: Ingress, salinity: float) -> float:
    """The total content in equilibrium with this many g/L of NaCl, in % of binder."""
    free = 1e3 * salinity / SALT_MOLAR_MASS
    return percent_per_concentration(ingress) * free * (1 + equilibrium_binding(ingress))
