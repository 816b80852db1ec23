"""The strength classes of EN 1992-1-1, and the properties that design codes give for them."""

from typing import Any

import numpy as np

# Each is named for its characteristic cylinder and cube strengths, in MPa.
STRENGTH_CLASSES = (
    *("C12/15", "C16/20", "C20/25", "C25/30", "C30/37", "C35/45", "C40/50", "C45/55", "C50/60"),
    *("C55/67", "C60/75", "C70/85", "C80/95", "C90/105"),
)
MEAN_MARGIN = 8.0  # MPa from the characteristic cylinder strength up to the mean one
FIELD_RUST_RATIO = 2.96  # the mean of the samples of Suda et al. (1993) and Zhao et al. (2011)


def class_values(name: str, cube_strength: Any = None) -> dict[str, Any]:
    """The parameters that a class gives, at its own mean cube strength or at another one.

    Cylinder and cube strengths keep the ratio that they have in the class's name. The tensile
    strength and the modulus follow EN 1992-1-1, and the fracture energy fib Model Code 2010.
    """
    cylinder, cube = map(float, name.removeprefix("C").split("/"))
    own_cube_strength = (cylinder + MEAN_MARGIN) * cube / cylinder
    if cube_strength is None:
        cube_strength = own_cube_strength
    mean = (cylinder + MEAN_MARGIN) * (cube_strength / own_cube_strength)
    characteristic = np.maximum(mean - MEAN_MARGIN, 1e-6)  # a case refuses so weak a concrete
    tensile = np.where(
        characteristic <= 50, 0.3 * characteristic ** (2 / 3), 2.12 * np.log1p(mean / 10)
    )
    return {
        "compressive_strength": cube_strength,
        "tensile_strength": tensile if tensile.ndim else float(tensile),
        "youngs_modulus": 22 * (mean / 10) ** 0.3,
        "fracture_energy": 73 * mean**0.18,
        "rust_volume_ratio": FIELD_RUST_RATIO,
        "rust_layer": True,
    }
