"""Both kinds of factor, and their reuse, against dense algebra."""

from collections import Counter
from contextlib import closing

import numpy as np
import pytest
from covercrack import Case
from covercrack.meshing import rectangle


@pytest.fixture(params=["Cholesky", "SmallCholesky"])
def kind(request, monkeypatch):
    from covercrack.fem import cholesky, linear

    monkeypatch.setattr(linear, "cholesky", getattr(cholesky, request.param))


@pytest.fixture
def square():
    """A slightly damaged square with a steel corner."""
    from covercrack.fem.domain import Domain
    from covercrack.fem.fracture import Fracture

    ticks = np.arange(7.0)
    grid = rectangle(ticks, ticks, lambda x, y: x >= 0)
    grid.steel[:] = (grid.points[grid.cells] <= 2).all(axis=(1, 2))
    domain = Domain(grid)
    Fracture(Case(), domain, domain.points < 0, Counter()).close()  # sets the constants
    domain.set(phase_field=0.01 + domain.points[:, 0] / 100, history=3e-4)
    return domain


def free_unknowns(domain, name):
    if name == "stiffness":
        return (domain.points > 0).ravel()
    return domain.in_concrete & (domain.points[:, 0] < 6)


def dense_solution(system, load, free):
    matrix = np.column_stack([system.multiply(unit) for unit in np.eye(len(load))])
    solution = np.zeros(len(load))
    solution[free] = np.linalg.solve(matrix[free][:, free], load[free])
    return solution


@pytest.mark.parametrize("name", ["stiffness", "damage_tangent"])
def test_a_new_factor_is_exact_and_an_old_one_is_close(kind, square, name):
    from covercrack.fem.linear import _CG_REDUCTION, LinearSystem

    work, free = Counter(), free_unknowns(square, name)
    load = np.random.default_rng(0).normal(size=len(free))
    with closing(LinearSystem(square, name, work)) as system:
        first = dense_solution(system, load, free)
        np.testing.assert_allclose(system.correction(load, free), first, rtol=1e-8)

        square.set(phase_field=0.02 + square.points[:, 0] / 100)
        if name == "damage_tangent":  # some nodes come free, and others are held
            free = square.in_concrete & (square.points[:, 1] < 6)
        exact, rough = dense_solution(system, load, free), system.correction(load, free)
        error = rough - exact
        assert work[f"{name}_factorisations"] == 1 and not rough[~free].any()
        # The iteration sees its error only through the old factor, and so not exactly.
        assert error @ system.multiply(error) < (1.5 * _CG_REDUCTION) ** 2 * (
            exact @ system.multiply(exact)
        )

        system.expire_factor()
        np.testing.assert_allclose(system.correction(load, free), exact, rtol=1e-8)


def test_a_singular_matrix_raises_and_leaves_the_solver_usable(kind, line):
    from covercrack.fem.linear import NotConverged

    domain, system = line(1, 4)
    system.assemble()
    with pytest.raises(NotConverged):
        system.factorise(domain.in_concrete)
    system.factorise(domain.in_concrete, 2.0)
    assert system.solve(np.ones(5)) == pytest.approx(0.5)


def test_an_old_factor_does_not_overshoot_where_a_crack_was_taken_back(square):
    from covercrack.fem.linear import LinearSystem

    free = free_unknowns(square, "stiffness")
    load = np.random.default_rng(0).normal(size=len(free))
    with closing(LinearSystem(square, "stiffness", Counter())) as system:
        square.set(phase_field=1.0 * (square.points[:, 0] > 3))
        system.correction(load, free)
        square.set(phase_field=0.0)
        exact = dense_solution(system, load, free)
        error = system.correction(load, free) - exact
        assert error @ system.multiply(error) <= exact @ system.multiply(exact)
