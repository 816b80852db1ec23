"""The same model, solved the way a dolfinx tutorial would.

The half section at h = ℓ/5, fixed 5-day steps, a fresh direct solve at every iteration, and only
the damping needed to converge. It shares the product's compiled forms, uses Cholesky and not LU,
and skips the mechanics before initiation, all of which flatter it.
"""

import math
from contextlib import closing

import numpy as np
from covercrack import meshing
from covercrack.fem import cholesky, linear
from covercrack.fem.domain import Domain
from covercrack.fem.fracture import Deformation, Fracture, Iteration
from covercrack.fem.model import Model
from covercrack.fem.simulation import Simulation
from covercrack.layout import layout

STEP = 5.0
TOLERANCE = 1.5e-3


def factorise_afresh(system, free, diagonal=0.0, factorise=linear.LinearSystem.factorise):
    system.factor.reset()
    factorise(system, free, diagonal)


def alternate(fracture, old, guess, saturation, tolerance, jump_limit):
    domain = fracture._domain
    domain.set(saturation=saturation)
    displacement, phi = guess.displacement, guess.phase_field
    damping, last = 1.0, np.zeros(len(phi))
    for _ in range(2000):
        fracture._work["iterations"] += 1
        domain.set(displacement=displacement, phase_field=phi)
        fracture.expire_factors()
        displacement = displacement + fracture._displacement_change()
        domain.set(displacement=displacement)
        force = domain.assemble(fracture._driving_force) / fracture._cell_volume
        history = np.maximum(old.history, force)
        domain.set(history=history)
        damaged = phi
        for _ in range(50):
            domain.set(phase_field=damaged)
            fracture.expire_factors()
            damaged, before = fracture._damage_step(damaged, old.phase_field), damaged
            if np.abs(damaged - before).max() < tolerance:
                break
        change = damaged - phi
        if np.abs(change).max() < tolerance:
            return Deformation(displacement, damaged, history)
        if change @ last < -0.8 * (last @ last):  # it flips between two states
            damping *= 0.7
        phi, last = phi + damping * change, change
    raise linear.NotConverged("the baseline did not converge")


class FixedSteps:
    def __init__(self, model):
        self._model = model
        self.previous = self.state = model.initial()

    def advance(self, event):
        model, old = self._model, self.state
        end = min(old.time + STEP, model.case.duration)
        new = model.transport(old, end, old.saturation, old.phase_field)
        self.previous, self.state = old, model.solve_fracture(old, new, old, Iteration(TOLERANCE))
        model.work["steps"] += 1


def solve_baseline(case, progress=None):
    """Patches the solver, so call it in a process of its own."""
    linear.LinearSystem.factorise, Fracture.solve = factorise_afresh, alternate
    linear.cholesky = cholesky.Cholesky  # MUMPS
    part, size = layout(case), case.length_scale / 5
    radii, count = np.array([part.radius]), 4 * math.ceil(math.pi * part.radius / (2 * size))
    points, cells = meshing._triangulate(case, part, str(size), radii, count)
    grid = meshing._with_rings(points, cells, part, radii, count)
    with closing(Model(case, part, Domain(grid))) as model:
        return Simulation(model, part, FixedSteps(model)).run(progress, None)
