"""`length_scale: auto` in a study.

The length scale sets the mesh and affects the crack a little. One value for all runs keeps that
effect out of the differences between them.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from covercrack import materials
from covercrack.derived import (
    LENGTH_SCALES_IN_COVER,
    auto_length_scale,
    completed,
    least_cover,
    longest_for_the_layer,
)
from covercrack.parameters import Concrete

_FEWEST_IN_COVER = 3  # a crack band is about πℓ wide


def shared_length_scale(typical: float, cases: Sequence[Mapping[str, Any]]) -> float:
    """The length scale for a typical cover, shortened where one of the cases needs that.

    The values of a case may be arrays, and may be invalid: another check reports that.
    """
    thinnest = min(np.min(least_cover(values)) for values in cases)
    with np.errstate(all="ignore"):
        whole = [completed(values) for values in cases]
        limits = [materials.longest_length_scale(Concrete.model_construct(**v)) for v in whole]
        longest = np.hstack([*limits, *map(longest_for_the_layer, whole)])
    wanted = min(typical / LENGTH_SCALES_IN_COVER, thinnest / _FEWEST_IN_COVER)
    return float(auto_length_scale(wanted, longest.min(initial=np.inf, where=longest > 0)))
