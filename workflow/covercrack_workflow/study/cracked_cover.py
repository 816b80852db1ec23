"""Chloride at a bar behind an existing crack, by Fisher's approximation (1951).

The crack is quasi-steady, and loses chloride to its walls as a face does. The content along it then
falls over a length L. The crack ends at the bar or before it, so the share 1/cosh(depth/L) of the
surface content gets to its tip.

Fisher takes each wall as having had its present content from the start. A content that has risen as
τ^m draws about √(1 + πm) times as much, and that is allowed for here.
"""

import numpy as np
from covercrack import materials
from covercrack.parameters import Parameters
from scipy.special import erfc

from covercrack_workflow.arrays import Array

_LONGEST = 300.0  # lengths L, beyond which the cosh would overflow
_PASSES = 3


def share_through_the_crack(values: Parameters, cover: Array, days: Array, matured: Array) -> Array:
    """The share of the surface content that the crack alone brings to the bar, as [time, point].

    `cover` is that under the convection zone, and `matured` is the matured time at these `days`.
    """
    spread = np.sqrt(materials.MM2_PER_DAY * materials.apparent_diffusivity(values) * matured)
    capacity = values.porosity * (1 + materials.equilibrium_binding(values))
    depth = cover
    if values.existing_crack_depth is not None:
        depth = np.clip(values.existing_crack_depth - values.exposure_depth, 0, cover)

    def power_of_time(quantity: Array) -> Array:
        return np.maximum(np.gradient(np.log(quantity), np.log(days[:, 0]), axis=0), 1e-9)

    # Each wall has taken up 2/√π × capacity × spread in all.
    uptake = 4 / np.sqrt(np.pi) * capacity * spread / days * power_of_time(spread)
    length = np.sqrt(np.maximum(materials.crack_conductance(values), 1e-30) / uptake)
    lengthening = power_of_time(length) / (2 * power_of_time(spread))  # as a power of τ
    lengths = by_fisher = np.minimum(depth / length, _LONGEST)
    for _ in range(_PASSES):
        lengths = by_fisher * (1 + np.pi * lengthening * lengths * np.tanh(lengths)) ** 0.25
    at_the_tip = 1 / np.cosh(np.minimum(lengths, _LONGEST))
    # From a tip that lies short of the bar, chloride spreads to both sides as well.
    return np.asarray(at_the_tip * erfc((cover - depth) / (2 * spread)) ** 2)
