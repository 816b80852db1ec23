"""Fe²⁺, Fe³⁺ and the rust that they become."""

from dataclasses import dataclass

import numpy as np

from covercrack import materials
from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.fem.linear import LinearSystem
from covercrack.units import SECONDS_PER_DAY


@dataclass(frozen=True)
class _Ion:
    sound: float  # diffusivity in sound concrete, m²/s
    cracked: float  # diffusivity in a crack
    decay: float  # rate constant of the reaction that uses it up, 1/s


class Iron:
    """∂(θl c)/∂t = ∇·(θl D ∇c) - θl k c + source, for each ion in turn.

    The ions live for minutes, far less than a step. Implicit Euler with lumped storage then gives
    their mean over the step, and conserves iron exactly. Amounts are θl c, per volume of concrete.
    """

    def __init__(self, case: Case, domain: Domain, system: LinearSystem) -> None:
        self._case, self._domain, self._system = case, domain, system
        oxidation = case.oxidation_rate * case.oxygen_concentration
        self._ions = (
            _Ion(case.ferrous_diffusivity, case.ferrous_crack_diffusivity, oxidation),
            _Ion(case.ferric_diffusivity, case.ferric_crack_diffusivity, case.precipitation_rate),
        )
        self.saturation_per_amount = materials.rust_molar_volume(case) / case.porosity

    def advance(
        self,
        amounts: tuple[np.ndarray, np.ndarray],
        released: np.ndarray,
        length: float,
        saturation: np.ndarray,
        phase_field: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The new amounts of both ions, and the gain in saturation.

        `released` is the iron that enters at each node during the step.
        """
        domain = self._domain
        liquid = self._case.porosity * (1 - saturation)
        domain.set(saturation=saturation, phase_field=phase_field, crack_conductance=0.0)
        source, new, assembled_for = released / length, [], None
        for ion, amount in zip(self._ions, amounts, strict=True):
            if assembled_for != (ion.sound, ion.cracked):
                assembled_for = (ion.sound, ion.cracked)
                domain.set(
                    sound_diffusivity=materials.MM2_PER_DAY * ion.sound,
                    crack_diffusivity=materials.MM2_PER_DAY * ion.cracked,
                )
                self._system.assemble()
            decay = ion.decay * SECONDS_PER_DAY
            diagonal = liquid * domain.volume * (1 / length + decay)
            self._system.factorise(domain.in_concrete, diagonal)
            concentration = self._system.solve(domain.volume * amount / length + source)
            new.append(self._without_undershoot(liquid * concentration))
            source = decay * domain.volume * new[-1]
        return new[0], new[1], self.saturation_per_amount * length * decay * new[1]

    def _without_undershoot(self, amount: np.ndarray) -> np.ndarray:
        """Obtuse elements can undershoot slightly. Remove that, and keep the total."""
        domain = self._domain
        if domain.largest(-amount) == 0:
            return amount
        positive = np.maximum(amount, 0)
        return positive * domain.dot(amount, domain.volume) / domain.dot(positive, domain.volume)
