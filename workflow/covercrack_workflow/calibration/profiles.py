"""A chloride profile, and the units of its contents."""

from dataclasses import dataclass, replace

import numpy as np
from covercrack import InputError
from covercrack.contents import BINDER, Content

USUAL_DENSITY = 2300.0  # kg/m³


@dataclass(frozen=True)
class Profile:
    """One core at one age. The age is in days, depths in mm and contents in `unit`."""

    core: str
    age: float
    depth: np.ndarray
    chloride: np.ndarray
    unit: str = BINDER
    binder_content: float | None = None  # kg/m³
    density: float = USUAL_DENSITY  # kg/m³

    @property
    def to_binder(self) -> float | None:
        """The factor to % of binder, or None if that needs an unknown binder content."""
        if self.unit == BINDER:
            return 1.0
        if self.binder_content is None:
            return None
        return Content(1.0, self.unit).in_percent_of_binder(self.binder_content, self.density)

    def in_binder(self) -> np.ndarray:
        """Return the contents in % of binder."""
        if self.to_binder is None:
            raise InputError(
                f"core {self.core}: {self.unit} cannot become % of binder without the binder "
                "content. Add a column 'binder (kg/m3)' or give --binder."
            )
        return self.chloride * self.to_binder

    def below(self, depth: float) -> "Profile":
        """Return the slices at this depth or deeper."""
        kept = self.depth >= depth
        return replace(self, depth=self.depth[kept], chloride=self.chloride[kept])
