"""The weak forms, on symbols that belong to no mesh.

They are compiled once for each dimension and bound to the data of each run, so no value of a
parameter can cause a recompile. Elements are linear, with one quadrature point.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import basix.ufl
import ufl
from ufl import dot, grad, inner

from covercrack.fem import laws

# Cell sets. SURFACE is where crack width is measured, and COLLAR where the rust layer bears.
CONCRETE, STEEL, SURFACE, COLLAR = 1, 2, 3, 4
# Facet sets, seen from the concrete. A crack inside the mesh is there twice, once from each side.
MEASURED, CRACK, SLANTED_MIRROR = 1, 2, 3
# This ends the names of the forms that hold the rust layer. Those without it are assembled faster.
WITH_LAYER = "_with_layer"

CONSTANTS = (
    *("concrete_modulus", "concrete_poisson", "steel_modulus", "steel_poisson"),
    *("rust_modulus", "rust_poisson", "rust_expansion", "porosity"),
    *("strength", "length_scale", "sound_diffusivity", "crack_diffusivity", "crack_conductance"),
    # These follow from the others. As formulas, they would be worked out again in every cell.
    *("elongation_modulus", "softening_slope", "crack_resistance"),
)
# Each coefficient has a name and a kind of function space.
COEFFICIENTS = {
    "displacement": "vector",
    "phase_field": "nodal",
    "saturation": "nodal",
    "history": "cellwise",
    # These are the vectors by which each matrix is multiplied.
    "diffusion_direction": "nodal",
    "stiffness_direction": "vector",
    "damage_tangent_direction": "nodal",
    # This is the jump in displacement across the rust layer. It is zero off the steel surface.
    "layer_jump": "vector",
    # These are the direction away from the nearest bar, and the share of its iron in the layer.
    "radial": "vector",
    "layer_share": "nodal",
}
# This keeps the stiffness matrix regular where φ = 1. An open crack then carries about 1e-5 MPa.
RESIDUAL_STIFFNESS = 1e-9
# A mirror that lies along no axis is held by a bed as stiff as concrete that is ℓ/1000 thick.
_BED = 1000.0


@dataclass(frozen=True)
class Symbols:
    """The UFL objects from which the forms of one dimension are written."""

    mesh: ufl.Mesh
    spaces: dict[str, ufl.FunctionSpace]
    constants: dict[str, Any]
    coefficients: dict[str, Any]

    def dx(self, cells: int) -> ufl.Measure:
        return ufl.dx(cells, domain=self.mesh, degree=1)

    def ds(self, facets: int) -> ufl.Measure:
        return ufl.ds(facets, domain=self.mesh)

    def test(self, kind: str) -> Any:
        return ufl.TestFunction(self.spaces[kind])

    def trial(self, kind: str) -> Any:
        return ufl.TrialFunction(self.spaces[kind])


@cache
def symbols(dimension: int) -> Symbols:
    cell = ("interval", "triangle", "tetrahedron")[dimension - 1]
    vector = basix.ufl.element("P", cell, 1, shape=(dimension,))
    # Fixed numbers keep the forms' signatures the same whatever the process did before.
    mesh = ufl.Mesh(vector, ufl_id=dimension)
    spaces = {
        "vector": ufl.FunctionSpace(mesh, vector),
        "nodal": ufl.FunctionSpace(mesh, basix.ufl.element("P", cell, 1)),
        "cellwise": ufl.FunctionSpace(mesh, basix.ufl.element("DG", cell, 0)),
    }
    constants = {name: ufl.Constant(mesh, count=n) for n, name in enumerate(CONSTANTS)}
    coefficients = {
        name: ufl.Coefficient(spaces[kind], count=n)
        for n, (name, kind) in enumerate(COEFFICIENTS.items())
    }
    return Symbols(mesh, spaces, constants, coefficients)


def transport_forms(s: Symbols) -> dict[str, ufl.Form]:
    """Diffusion of any species. Storage and reactions are lumped on the nodes."""
    k, f = s.constants, s.coefficients
    c, v = s.trial("nodal"), s.test("nodal")
    diffusivity = laws.diffusivity(
        k["sound_diffusivity"], k["crack_diffusivity"], f["saturation"], f["phase_field"]
    )
    diffusion = diffusivity * dot(grad(c), grad(v)) * s.dx(CONCRETE)
    normal = ufl.FacetNormal(s.mesh)
    along_crack = grad(c) - dot(grad(c), normal) * normal
    diffusion += k["crack_conductance"] / 2 * dot(along_crack, grad(v)) * s.ds(CRACK)
    return {
        "diffusion": diffusion,
        "diffusion_action": ufl.action(diffusion, f["diffusion_direction"]),
        "nodal_volume": v * s.dx(CONCRETE),
        "nodal_area": v * s.ds(MEASURED),
    }


def fracture_forms(s: Symbols) -> dict[str, ufl.Form]:
    """Equilibrium with the eigenstrain of rust, and the phase-field cohesive zone model."""
    k, f = s.constants, s.coefficients
    dx, dx_steel = s.dx(CONCRETE), s.dx(STEEL)
    sound = laws.Elastic(k["concrete_modulus"], k["concrete_poisson"])
    steel = laws.Elastic(k["steel_modulus"], k["steel_poisson"])
    rust = laws.Elastic(k["rust_modulus"], k["rust_poisson"])
    concrete = sound.mixed_with(rust, k["porosity"] * f["saturation"])
    swelling = laws.eigenstrain(concrete, rust, k["rust_expansion"], f["saturation"])
    ft, length = k["strength"], k["length_scale"]
    phi = ufl.variable(f["phase_field"])
    g = laws.degradation(phi, k["softening_slope"])

    u, v = f["displacement"], s.test("vector")
    strain, virtual = laws.strain(u), laws.strain(v)
    in_concrete = inner((g + RESIDUAL_STIFFNESS) * concrete.stress(strain, swelling), virtual) * dx
    normal, bed = ufl.FacetNormal(s.mesh), _BED * k["concrete_modulus"] / length
    in_concrete += bed * dot(u, normal) * dot(v, normal) * s.ds(SLANTED_MIRROR)
    bearing = laws.bearing_stress(concrete.modulus, strain, swelling, f["radial"], phi, g)
    equilibria = {
        "": in_concrete + inner(steel.stress(strain), virtual) * dx_steel,
        WITH_LAYER: in_concrete
        + inner(steel.stress(laws.strain(u - f["layer_jump"])), virtual) * dx_steel
        + inner(f["layer_share"] * bearing, virtual) * s.dx(COLLAR),
    }

    q, change = s.test("nodal"), s.trial("nodal")
    resistance = k["crack_resistance"]
    source = ufl.diff(g, phi) * f["history"] + resistance * (1 - phi)
    damage = (source * q + resistance * length**2 * dot(grad(phi), grad(q))) * dx
    # The curvature is kept above zero, so that each Newton step goes downhill.
    curvature = ufl.max_value(ufl.diff(source, phi), 1e-3 * resistance)
    damage_tangent = (
        curvature * change * q + resistance * length**2 * dot(grad(change), grad(q))
    ) * dx

    cell = s.test("cellwise")
    largest_stress = concrete.largest_stress(strain, swelling)
    driving = laws.driving_force(largest_stress, ft, k["elongation_modulus"])
    forms = {
        "damage": damage,
        "damage_tangent": damage_tangent,
        "damage_tangent_action": ufl.action(damage_tangent, f["damage_tangent_direction"]),
        "driving_force": driving * cell * dx,
        "cell_volume": cell * dx + cell * dx_steel,
    }
    for variant, equilibrium in equilibria.items():
        stiffness = ufl.derivative(equilibrium, u, s.trial("vector"))
        forms[f"equilibrium{variant}"], forms[f"stiffness{variant}"] = equilibrium, stiffness
        forms[f"stiffness{variant}_action"] = ufl.action(stiffness, f["stiffness_direction"])
    for along in (0, 1):
        opening = (1 - g) * (strain[along, along] - swelling)
        forms[f"opening_{along}"] = opening * cell * s.dx(SURFACE)
    forms["opening_shear"] = (1 - g) * strain[0, 1] * cell * s.dx(SURFACE)
    return forms
