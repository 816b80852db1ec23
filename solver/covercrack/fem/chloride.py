"""Free and bound chloride."""

import math
from dataclasses import dataclass

import numpy as np

from covercrack import materials, schedule
from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.fem.linear import LinearSystem, NotConverged
from covercrack.units import SECONDS_PER_DAY

_GAMMA = 1 - math.sqrt(0.5)  # Alexander's two-stage scheme: second order and L-stable
_MONOTONE_PARTS = 8
_MOST_BINDING_PASSES = 120
_PASSES_PER_FACTOR = 4  # a wrong guess of the nodes that bind is first corrected in the load


@dataclass(frozen=True)
class _Stage:
    """What all implicit stages of one step share."""

    length: float  # days
    storage: np.ndarray  # θl × nodal volume / length
    prescribed: np.ndarray  # the nodes that have the boundary's concentration
    leak: np.ndarray  # the conductance of a barrier at each node
    supply: np.ndarray  # the flow into each node from a unit concentration at the boundary


class ChlorideTransport:
    """∂(θl cf)/∂t = ∇·(θl D ∇cf) - θl Rb and ∂(θl cb)/∂t = θl Rb, with Rb = ⟨α (β cf - cb)⟩."""

    def __init__(
        self,
        case: Case,
        domain: Domain,
        system: LinearSystem,
        exposed: np.ndarray,
        face_area: np.ndarray | float = 0.0,
    ) -> None:
        """While a barrier works, a flux through `face_area` takes the place of `exposed` nodes."""
        self._case, self._domain, self._system = case, domain, system
        self._exposed = exposed & domain.in_concrete
        self._barrier = face_area / (case.barrier_thickness or math.inf)
        changes = schedule.barrier_changes(case, case.duration)
        self._sudden = {0.0, *dict(case.surface_history), *changes}
        self._percent = materials.percent_per_concentration(case)
        self._content_per_free = self._percent * (1 + materials.equilibrium_binding(case))
        peak = schedule.highest_boundary_content(case, case.duration)
        self._highest_content = max(peak, case.initial_chloride)
        self._factorised_for: np.ndarray | None = None

    def initial(self) -> tuple[np.ndarray, np.ndarray]:
        """The free and the bound concentration at time zero."""
        free = self._case.initial_chloride / self._content_per_free * self._domain.in_concrete
        return free, materials.equilibrium_binding(self._case) * free

    def content(
        self, free: np.ndarray, bound: np.ndarray, saturation: np.ndarray | float = 0.0
    ) -> np.ndarray:
        """Total chloride in % of binder. Only the pores that rust leaves open hold solution."""
        return self._percent * (1 - saturation) * (free + bound)

    def activating_content(
        self, free: np.ndarray, bound: np.ndarray, saturation: np.ndarray
    ) -> np.ndarray:
        """The content to compare with the threshold.

        A threshold is measured in concrete without rust. Rust pushes solution out of the pores,
        but does not dilute what touches the steel. So this is the content that concrete without
        rust would have with the same solution, unless the true content is higher.
        """
        without_rust = self.content(free, np.minimum(bound, self._case.binding_ratio * free))
        return np.maximum(without_rust, self.content(free, bound, saturation))

    def advance(
        self,
        free: np.ndarray,
        bound: np.ndarray,
        start: float,
        end: float,
        saturation: np.ndarray,
        phase_field: np.ndarray,
        monotone: bool = False,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Take one step, in which the pores and the cracks stay as given.

        After a sudden change the second-order scheme overshoots, and binding keeps the peak. A
        monotone step consists of several first-order parts, and does not overshoot.
        """
        case = self._case
        if self._highest_content == 0:
            return free, bound
        matured = schedule.matured_time(case, end) - schedule.matured_time(case, start)
        sound = materials.MM2_PER_DAY * materials.chloride_diffusivity(case)
        sound = sound * matured / (end - start)
        self._domain.set(
            sound_diffusivity=sound,
            crack_diffusivity=materials.MM2_PER_DAY * case.crack_diffusivity,
            crack_conductance=materials.crack_conductance(case),
            saturation=saturation,
            phase_field=phase_field if case.crack_transport else 0.0,
        )
        self._system.assemble()
        self._factorised_for = None
        monotone = monotone or start in self._sudden
        length = (end - start) * (1 / _MONOTONE_PARTS if monotone else _GAMMA)
        storage = case.porosity * (1 - saturation) * self._domain.volume / length
        is_covered = bool(schedule.is_under_barrier(case, (start + end) / 2))
        prescribed = self._exposed & (not is_covered)
        leak = np.broadcast_to(is_covered * sound * self._barrier, storage.shape)
        supply = leak - self._system.multiply(1.0 * prescribed)
        stage = _Stage(length, storage, prescribed, leak, supply)
        if monotone:
            for part in range(_MONOTONE_PARTS):
                free, bound = self._implicit_euler(free, bound, stage, start + (part + 1) * length)
            return free, bound
        first = self._implicit_euler(free, bound, stage, start + length)
        factor = (1 - _GAMMA) / _GAMMA
        free, bound = free + factor * (first[0] - free), bound + factor * (first[1] - bound)
        return self._implicit_euler(free, bound, stage, end)

    def _implicit_euler(
        self, free: np.ndarray, bound: np.ndarray, stage: _Stage, time: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Solve one stage. Bound chloride is eliminated, for a guess of the nodes that bind."""
        beta, system = self._case.binding_ratio, self._system
        rate = self._case.binding_rate * SECONDS_PER_DAY * stage.length
        uptake = rate / (1 + rate)
        boundary = schedule.boundary_content(self._case, time) / self._content_per_free
        inflow = stage.storage * free + boundary * stage.supply
        margin = 1e-3 * self._highest_content / self._content_per_free
        last, unknown = self._factorised_for, self._domain.in_concrete & ~stage.prescribed
        binding: np.ndarray = beta * free - bound > -margin if last is None else last
        offset = -(binding * bound)  # each node takes up uptake × (binding × β c + offset)
        for attempt in range(1, _MOST_BINDING_PASSES + 1):
            if binding is not self._factorised_for:
                system.factorise(
                    unknown, stage.storage * (1 + uptake * beta * binding) + stage.leak
                )
                self._factorised_for = binding
            new = system.solve(inflow - stage.storage * uptake * offset)
            new[stage.prescribed] = boundary
            excess = beta * new - bound
            due = np.maximum(excess, 0)
            taken = np.where(unknown, binding * beta * new + offset, due)
            if self._domain.largest(uptake * np.abs(taken - due)) <= margin:
                return new, bound + uptake * taken
            if attempt % _PASSES_PER_FACTOR == 1:  # the later passes can diverge
                next_guess = excess > -margin
            if attempt % _PASSES_PER_FACTOR:
                offset = due - binding * beta * new
            else:
                binding, offset = next_guess, -(next_guess * bound)
        raise NotConverged("chloride binding did not settle")
