"""How a caller follows a run, and keeps its state between processes."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np


@dataclass(frozen=True)
class Progress:
    """The state of a run after an accepted time step.

    Attributes
    ----------
    time, duration : float
        The time reached and the time asked for, in days.
    crack_width : float
        The opening of the cover, in mm.
    active_fraction : float
        The part of the steel surface that corrodes, from 0 to 1.

    Examples
    --------
    >>> step = Progress(time=30.0, duration=120.0, crack_width=0.0, active_fraction=0.2)
    >>> f"{step.time / step.duration:.0%} done"
    '25% done'
    """

    time: float
    duration: float
    crack_width: float
    active_fraction: float


class Checkpoint(Protocol):
    """Keeps the state of a run, so that another process can resume it.

    Any object with these two methods will do. Only MPI rank 0 calls them.

    Examples
    --------
    >>> class InMemory:
    ...     state = None
    ...     def load(self):
    ...         return self.state
    ...     def save(self, state):
    ...         self.state = state
    >>> InMemory().load() is None
    True
    """

    def load(self) -> dict[str, np.ndarray] | None:
        """Return the state last saved, or None to start from time zero."""

    def save(self, state: dict[str, np.ndarray]) -> None:
        """Keep this state. The solver calls this after every step; it may skip some."""
