"""The constitutive laws of Korec et al., each as a function that returns UFL."""

import math
from dataclasses import dataclass
from typing import Any

import ufl

Expr = Any  # a UFL expression or a number

# Hordijk-Cornelissen softening: wc = 5.1361 Gf/ft and k0 = -1.3546 ft²/Gf, with p = 2.
_BETA_W, _BETA_K = 5.1361 / 2, 2 * 1.3546
A2 = 2 * _BETA_K ** (2 / 3) - 2.5
A3 = _BETA_W**2 / 2 - A2 - 1


def degradation(phi: Expr, a1: Expr) -> Expr:
    """g(φ) = (1-φ)² / ((1-φ)² + a1 φ (1 + a2 φ + a3 φ²))."""
    intact = (1 - phi) * (1 - phi)
    return intact / (intact + a1 * phi * (1 + A2 * phi + A3 * phi * phi))


def diffusivity(sound: Expr, cracked: Expr, saturation: Expr, phi: Expr) -> Expr:
    """θl D = θl (1-φ) Dm + φ Dc, where `sound` is θl Dm at θl = p0."""
    return (1 - saturation) * (1 - phi) * sound + phi * cracked


@dataclass(frozen=True)
class Elastic:
    """An isotropic solid. In 2D it is in plane strain."""

    modulus: Expr
    poisson: Expr

    @property
    def bulk(self) -> Expr:
        return self.modulus / (3 * (1 - 2 * self.poisson))

    @property
    def shear(self) -> Expr:
        return self.modulus / (2 * (1 + self.poisson))

    @property
    def lame(self) -> Expr:
        return self.bulk - 2 * self.shear / 3

    @property
    def elongation(self) -> Expr:
        """Ẽ = λ + 2μ."""
        return self.lame + 2 * self.shear

    def mixed_with(self, other: "Elastic", fraction: Expr) -> "Elastic":
        """The rule of mixtures, on E and ν."""
        return Elastic(
            (1 - fraction) * self.modulus + fraction * other.modulus,
            (1 - fraction) * self.poisson + fraction * other.poisson,
        )

    def stress(self, strain: Expr, swelling: Expr = 0) -> Expr:
        """C : (ε - ε* 1). The eigenstrain acts in all three directions, in 2D too."""
        mean = self.lame * ufl.tr(strain) - 3 * self.bulk * swelling
        return mean * ufl.Identity(strain.ufl_shape[0]) + 2 * self.shear * strain

    def largest_stress(self, strain: Expr, swelling: Expr) -> Expr:
        """σ1, counting the out-of-plane direction of plane strain."""
        mean = self.lame * ufl.tr(strain) - 3 * self.bulk * swelling
        return mean + 2 * self.shear * _largest_principal_strain(strain)


def eigenstrain(matrix: Elastic, rust: Elastic, expansion: Expr, saturation: Expr) -> Expr:
    """ε* = C Sp, with C = (1-ν) Kp / ((1+ν) Kp + (2-4ν) K) × (rust volume / iron volume - 1)."""
    nu = matrix.poisson
    confinement = (1 - nu) * rust.bulk / ((1 + nu) * rust.bulk + (2 - 4 * nu) * matrix.bulk)
    return confinement * expansion * saturation


def bearing_stress(
    modulus: Expr, strain: Expr, swelling: Expr, radial: Expr, phi: Expr, g: Expr
) -> Expr:
    """((1-φ)² - g) E min(n·ε n - ε*, 0) n ⊗ n, which cracks along n still carry in compression."""
    compression = ufl.min_value(ufl.dot(radial, strain * radial) - swelling, 0)
    return ((1 - phi) * (1 - phi) - g) * modulus * compression * ufl.outer(radial, radial)


def strain(displacement: Expr) -> Expr:
    return ufl.sym(ufl.grad(displacement))


def _largest_principal_strain(strain: Expr) -> Expr:
    dimension = strain.ufl_shape[0]
    mean = ufl.tr(strain) / dimension
    deviator = strain - mean * ufl.Identity(dimension)
    if dimension == 2:
        return ufl.max_value(mean + ufl.sqrt(ufl.inner(deviator, deviator) / 2), 0)
    # Viète's roots of the characteristic cubic; the small term keeps zero strain finite.
    radius = ufl.sqrt(ufl.inner(deviator, deviator) / 6 + 1e-60)
    cosine = ufl.det(deviator) / (2 * radius * radius * radius)
    return mean + 2 * radius * ufl.cos(ufl.acos(ufl.max_value(-1, ufl.min_value(cosine, 1))) / 3)


def softening_slope(elongation: Expr, strength: Expr, fracture_energy: Expr, length: Expr) -> Expr:
    """a1 = (4/π) ℓ_irw / ℓ, with ℓ_irw = Ẽ Gf / ft²."""
    return 4 / math.pi * elongation * fracture_energy / (strength * strength * length)


def crack_resistance(fracture_energy: Expr, length: Expr) -> Expr:
    """2 Gf / (π ℓ)."""
    return 2 * fracture_energy / (math.pi * length)


def driving_force(largest_stress: Expr, strength: Expr, elongation: Expr) -> Expr:
    """H = max(σ1, ft)² / (2Ẽ)."""
    stress = ufl.max_value(largest_stress, strength)
    return stress * stress / (2 * elongation)
