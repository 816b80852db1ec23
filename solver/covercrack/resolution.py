"""What `draft`, `standard` and `fine` mean."""

from dataclasses import dataclass

from covercrack.parameters import MeshInputs


@dataclass(frozen=True)
class Resolution:
    elements_per_length_scale: float  # where cracks run
    elements_in_3d: float  # fewer, since the time grows as their fourth power
    step_tolerance: float  # scales every limit on a time step
    damage_tolerance: float  # on the change of φ in one iteration
    second_tolerance: float  # the same in a second pass, as a share of the step's limit on φ


RESOLUTIONS = {
    "draft": Resolution(3.3, 2.3, 1.8, 8e-3, 1 / 25),
    "standard": Resolution(4.5, 3.5, 1.0, 3e-3, 1 / 40),
    "fine": Resolution(7.0, 6.0, 0.4, 1.2e-3, 1 / 100),
}


def element_size(case: MeshInputs) -> float:
    """Where cracks run, in mm."""
    chosen = RESOLUTIONS[case.resolution]
    count = chosen.elements_in_3d if case.dimension == 3 else chosen.elements_per_length_scale
    return case.mesh_size or case.length_scale / count
