"""The coupled model: chloride, activation, iron and fracture, in that order within a step."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from covercrack import materials
from covercrack.case import Case
from covercrack.fem.anode import Anode
from covercrack.fem.boundaries import (
    exposed_area,
    exposed_nodes,
    mark_facets,
    supports,
    surroundings,
)
from covercrack.fem.chloride import ChlorideTransport
from covercrack.fem.domain import Domain
from covercrack.fem.fracture import Fracture, Iteration
from covercrack.fem.gauges import WidthGauge
from covercrack.fem.iron import Iron
from covercrack.fem.linear import LinearSystem
from covercrack.fem.rust_layer import RustLayer
from covercrack.fem.state import State
from covercrack.layout import Layout


class Model:
    """Advances a State by one step, and measures it."""

    def __init__(self, case: Case, layout: Layout, domain: Domain) -> None:
        self.case, self.domain = case, domain
        self.work: Counter[str] = Counter()
        mark_facets(case, layout, domain)
        self._diffusion = LinearSystem(domain, "diffusion", self.work)
        exposed, faces = exposed_nodes(case, layout, domain), exposed_area(case, layout, domain)
        self.chloride = ChlorideTransport(case, domain, self._diffusion, exposed, faces)
        self.anode = Anode(case, layout, domain)
        self.iron = Iron(case, domain, self._diffusion)
        self.layer = RustLayer(case, layout, domain)
        self.fracture = Fracture(
            case, domain, supports(layout, domain), self.work, surroundings(case, layout, domain)
        )
        self._widths = WidthGauge(case, layout, domain)

        # Steel is slightly active just under the threshold. At the tip of a crack, the damage from
        # that rust would drain the chloride. Under a barrier, the content can stay there for years.
        self._waits_for_initiation = bool(case.existing_crack_width or case.barrier_life)

        # What is solved stands for this much of a section, or of one bay of a slab.
        solved_length = case.length / 2 if case.length else 1.0
        self._moles_per_metre = 1e-6 * layout.copies / solved_length
        steel_area = 1e-6 * (case.bars + case.bottom_bars) * math.pi * layout.radius**2
        self._steel_per_metre = steel_area / materials.IRON_MOLAR_VOLUME
        self._steel_surface = domain.dot(domain.bar_area, np.ones(len(domain.points)))

    def close(self) -> None:
        self._diffusion.close()
        self.fracture.close()

    def initial(self) -> State:
        case, zeros = self.case, np.zeros(len(self.domain.points))
        free, bound = self.chloride.initial()
        threshold = materials.critical_content(case)
        at_once = case.corrosion == "impressed" or case.initial_chloride >= threshold
        return State(
            time=0.0,
            initiation_time=0.0 if at_once else math.nan,
            released=0.0,
            free=free,
            bound=bound,
            active=self.anode.initial(self.chloride.content(free, bound)),
            dissolved=zeros,
            layer=zeros,
            ferrous=zeros,
            ferric=zeros,
            saturation=zeros,
            **vars(self.fracture.intact()),
        )

    def steel_content(self, state: State) -> np.ndarray:
        """The content that decides whether each node of the anode corrodes."""
        content = self.chloride.activating_content(state.free, state.bound, state.saturation)
        return self.anode.steel_content(content)

    def transport(self, old: State, end: float, saturation: np.ndarray, phi: np.ndarray) -> State:
        """Advance chloride, activation and iron, through the given pores and cracks of mid-step."""
        domain, threshold = self.domain, materials.critical_content(self.case)
        # Rust that fills the pores leaves θl c unchanged, so the concentration rises.
        enrichment = (1 - old.saturation) / (1 - saturation)
        # Once all steel is active, chloride does not limit the step. Cracks then change the
        # diffusivity so much within a step that the second-order scheme would overshoot.
        monotone = domain.largest(1 - old.active[self.anode.nodes]) == 0 and domain.largest(phi) > 0
        free, bound = self.chloride.advance(
            enrichment * old.free, enrichment * old.bound, old.time, end, saturation, phi, monotone
        )
        new = replace(old, time=end, free=free, bound=bound)
        before = self.steel_content(old)
        after = self.steel_content(replace(new, saturation=saturation))
        first, last = domain.largest(before), domain.largest(after)
        if math.isnan(old.initiation_time) and max(first, last) >= threshold:
            # The rust of the last step can have raised the content past the threshold already.
            fraction = (threshold - first) / (last - first) if first < threshold else 0.0
            new = replace(new, initiation_time=old.time + fraction * (end - old.time))
        if self._waits_for_initiation and math.isnan(new.initiation_time):
            return new
        active, released = self.anode.advance(
            old.active, before, after, old.time, end, new.initiation_time
        )
        total = old.released + domain.dot(released, np.ones(len(released)))
        if total == 0:
            return replace(new, active=active)
        to_layer = self.layer.share(saturation) * released
        ferrous, ferric, gain = self.iron.advance(
            (old.ferrous, old.ferric), released - to_layer, end - old.time, saturation, phi
        )
        enrichment = (1 - saturation) / np.maximum(1 - old.saturation - gain, 1e-12)
        return replace(
            new,
            released=total,
            dissolved=old.dissolved + released,
            layer=old.layer + self.layer.expansion(to_layer),
            free=enrichment * free,
            bound=enrichment * bound,
            active=active,
            ferrous=ferrous,
            ferric=ferric,
            saturation=old.saturation + gain,
        )

    def solve_fracture(self, old: State, new: State, guess: State, iteration: Iteration) -> State:
        """The state `new`, with the deformation that its rust causes after the state `old`."""
        if new.released == 0:
            return new
        self.fracture.bear_layer(self.layer.press(new.layer, new.saturation))
        solved = self.fracture.solve(old.deformation, guess.deformation, new.saturation, iteration)
        return replace(new, **vars(solved))

    def measure(self, state: State) -> dict[str, float | np.ndarray]:
        """The value of each series in this state."""
        domain = self.domain
        domain.set(
            displacement=state.displacement,
            phase_field=state.phase_field,
            saturation=state.saturation,
        )
        width, widest = self._widths.measure()
        iron = state.ferrous + state.ferric + state.saturation / self.iron.saturation_per_amount
        found = domain.dot(iron, domain.volume) + self.layer.iron(state.layer)
        released = self._moles_per_metre * state.released
        content = self.chloride.content(state.free, state.bound, state.saturation)
        active_area = domain.dot(state.active, self.anode.area)
        return {
            "crack_width": width,
            "widest_crack": widest,
            "mass_loss": 100 * released / self._steel_per_metre,
            "active_fraction": min(active_area / self._steel_surface, 1),
            "max_saturation": domain.largest(state.saturation),
            "bar_chloride": domain.largest(content[self.anode.nodes]),
            "iron_released": released,
            "iron_found": self._moles_per_metre * found,
            "corrosion_depth": self.anode.corrosion_depth(state.dissolved),
        }

    def fields(self, state: State) -> dict[str, np.ndarray]:
        """The fields that a run stores, on the whole grid."""
        liquid = self.case.porosity * (1 - state.saturation)
        local = {
            "phase_field": state.phase_field,
            "saturation": state.saturation,
            "total_chloride": self.chloride.content(state.free, state.bound, state.saturation),
            "free_chloride": state.free,
            "bound_chloride": state.bound,
            "ferrous": state.ferrous / liquid,
            "ferric": state.ferric / liquid,
            "displacement": state.displacement,
        }
        return {name: self.domain.gather_nodes(values) for name, values in local.items()}
