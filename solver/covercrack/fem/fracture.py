"""Displacement and damage for a given amount of rust, by accelerated alternation."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from covercrack import materials
from covercrack.case import Case
from covercrack.fem import laws
from covercrack.fem.anderson import Anderson
from covercrack.fem.domain import Domain
from covercrack.fem.forms import WITH_LAYER
from covercrack.fem.linear import LinearSystem, NotConverged
from covercrack.fem.restraint import RestrainedStiffness, Surroundings

_SETTLING = 2e-3  # when φ changes by less than this, the factors are not updated
_CHECK_EVERY = 3  # even then, the stiffness factor is checked once in this many iterations
_LAST_MOVEMENT = 0.005  # as a share of the displacement
_MOST_ITERATIONS = 300  # a crack that jumps through the cover can need a hundred
# An iteration that moves φ by less than this in so many passes, and has not ended, circles
# or creeps. So does one that takes twice as many passes.
_CIRCLE, _PASSES_OF_A_CIRCLE = 0.03, 60


class CrackJump(Exception):
    """A crack has run far ahead of the guess. A shorter step would show when it did."""


@dataclass(frozen=True)
class Deformation:
    """The mechanical part of a state."""

    displacement: np.ndarray
    phase_field: np.ndarray
    history: np.ndarray  # the largest driving force so far, by cell


@dataclass(frozen=True)
class Iteration:
    """When the alternation ends."""

    tolerance: float  # on the change of φ in one pass
    jump_limit: float = math.inf  # φ may exceed the guess by this much, or CrackJump is raised
    # The cure for circling also hastens a ring that is slowly breaking up, so it must be asked for.
    stops_circling: bool = False


class Fracture:
    """Solves equilibrium and the damage equation in turn, until they agree."""

    def __init__(
        self,
        case: Case,
        domain: Domain,
        held: np.ndarray,
        work: Counter[str],
        surroundings: Surroundings | None = None,
    ) -> None:
        """`held` (node, axis) marks the displacements that keep the value they are given.

        With `surroundings`, some of them may still move together.
        """
        self._domain, self._work, self._movable = domain, work, ~held.ravel()
        self._surroundings = surroundings
        sound = laws.Elastic(1e3 * case.youngs_modulus, case.poissons_ratio)
        ft, gf, length = case.tensile_strength, 1e-3 * case.fracture_energy, case.length_scale
        domain.set(
            concrete_modulus=sound.modulus,
            concrete_poisson=sound.poisson,
            steel_modulus=1e3 * case.steel_modulus,
            steel_poisson=case.steel_poissons_ratio,
            rust_modulus=case.rust_modulus,
            rust_poisson=case.rust_poissons_ratio,
            rust_expansion=materials.rust_expansion(case),
            porosity=case.porosity,
            strength=ft,
            length_scale=length,
            elongation_modulus=sound.elongation,
            softening_slope=laws.softening_slope(sound.elongation, ft, gf, length),
            crack_resistance=laws.crack_resistance(gf, length),
        )
        self._equilibrium, self._damage = domain.bind("equilibrium"), domain.bind("damage")
        self._driving_force = domain.bind("driving_force")
        self._cell_volume = domain.assemble(domain.bind("cell_volume"))
        self._bears_layer = False
        self._systems: list[LinearSystem] = []
        # The damage of a node grows when its residual is more negative than this.
        self._residual_tolerance = 1e-9 * domain.volume * case.fracture_energy / case.length_scale

    # The two systems are built on first use, because many runs end before any steel corrodes.
    @cached_property
    def _stiffness(self) -> LinearSystem:
        if self._surroundings is None:
            self._systems.append(LinearSystem(self._domain, "stiffness", self._work))
        else:
            self._systems.append(RestrainedStiffness(self._domain, self._work, self._surroundings))
        return self._systems[-1]

    @cached_property
    def _tangent(self) -> LinearSystem:
        self._systems.append(LinearSystem(self._domain, "damage_tangent", self._work))
        return self._systems[-1]

    def close(self) -> None:
        for system in self._systems:
            system.close()

    def expire_factors(self) -> None:
        for system in self._systems:
            system.expire_factor()

    def bear_layer(self, present: bool) -> None:
        """Solve from now on with the forms that hold the rust layer, or with those that do not."""
        if present != self._bears_layer:
            self._bears_layer, variant = present, WITH_LAYER if present else ""
            self._equilibrium = self._domain.bind(f"equilibrium{variant}")
            self._stiffness.use_variant(variant)

    def intact(self) -> Deformation:
        nodes = len(self._domain.points)
        return Deformation(
            np.zeros(len(self._movable)), np.zeros(nodes), np.zeros(len(self._cell_volume))
        )

    def forces(self, state: Deformation) -> np.ndarray:
        """The nodal forces (node, axis). Where the body is held, they are the reactions."""
        self._domain.set(displacement=state.displacement, phase_field=state.phase_field)
        return self._domain.assemble(self._equilibrium).reshape(-1, self._domain.dimension)

    def solve(
        self, old: Deformation, guess: Deformation, saturation: np.ndarray, until: Iteration
    ) -> Deformation:
        """Iterate from `guess` until φ has settled."""
        domain = self._domain
        domain.set(saturation=saturation)
        displacement, phi, anderson = guess.displacement, guess.phase_field, Anderson(domain)
        change, history, circling = math.inf, old.history, False
        for iteration in range(_MOST_ITERATIONS):
            self._work["iterations"] += 1
            domain.set(displacement=displacement, phase_field=phi)
            settled = change < _SETTLING and iteration % _CHECK_EVERY > 0
            movement = self._displacement_change(settled)
            displacement = displacement + movement
            domain.set(displacement=displacement)
            driving_force = domain.assemble(self._driving_force) / self._cell_volume
            history = np.maximum(history if circling else old.history, driving_force)
            domain.set(history=history)
            damaged = self._damage_step(phi, old.phase_field, change < _SETTLING)
            change = domain.largest(np.abs(damaged - phi))
            if not math.isfinite(change + domain.largest(history)):
                raise NotConverged("displacement or damage is not finite")
            if change < until.tolerance and self._has_come_to_rest(displacement, movement):
                return Deformation(displacement, damaged, history)
            if domain.largest(damaged - guess.phase_field) > until.jump_limit:
                raise CrackJump
            if until.stops_circling and not circling and (iteration + 1) % _PASSES_OF_A_CIRCLE == 0:
                moved = domain.largest(np.abs(phi - guess.phase_field))
                circling = moved < _CIRCLE or iteration > _PASSES_OF_A_CIRCLE
            if circling:
                # Waves of damage run round the bar. They stop if a pass cannot heal the last one's.
                phi = damaged
            else:
                phi = np.clip(anderson.next_iterate(phi, damaged - phi), old.phase_field, 1)
        raise NotConverged(
            f"displacement and damage did not agree in {_MOST_ITERATIONS} iterations"
        )

    def _has_come_to_rest(self, displacement: np.ndarray, movement: np.ndarray) -> bool:
        """With the layer, equilibrium is not linear, so a settled φ does not show that it holds."""
        if not self._bears_layer:
            return True
        dot = self._domain.dot
        return dot(movement, movement) <= _LAST_MOVEMENT**2 * dot(displacement, displacement)

    def _displacement_change(self, settled: bool = False) -> np.ndarray:
        load = -self._domain.assemble(self._equilibrium)
        if self._surroundings is not None:
            load -= self._surroundings.forces(self._domain.values["displacement"])
        return self._stiffness.correction(
            load, self._movable, settled and self._stiffness.close_match
        )

    def _damage_step(
        self, phi: np.ndarray, lower_bound: np.ndarray, settling: bool = False
    ) -> np.ndarray:
        """Take one projected Newton step, which keeps φ between `lower_bound` and 1."""
        residual = self._domain.assemble(self._damage)
        free = np.where(residual >= -self._residual_tolerance, phi > lower_bound, phi < 1)
        if not self._domain.largest(free):
            return phi
        return np.clip(phi - self._tangent.correction(residual, free, settling), lower_bound, 1)
