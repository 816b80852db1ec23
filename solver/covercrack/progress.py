"""How a caller follows a run, and keeps its state between processes."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np


@dataclass(frozen=True)
class Progress:
    """The state of a run after an accepted step, as `solve` passes it to `progress`.

    Attributes
    ----------
    time : float
        The time reached, in days.
    duration : float
        The case's duration, in days.
    crack_width : float
        The crack width at this time, in mm.
    active_fraction : float
        The share of the steel's surface that corrodes, from 0 to 1.

    Examples
    --------
    >>> import covercrack
    >>> steps = []
    >>> run = covercrack.solve({"duration": 10, "resolution": "draft"}, progress=steps.append)
    >>> float(steps[-1].time), steps[-1].duration
    (10.0, 10.0)
    """

    time: float
    duration: float
    crack_width: float
    active_fraction: float


class Checkpoint(Protocol):
    """An object that keeps a run's state, so that an interrupted run can continue.

    Only rank 0 calls its methods. A state fits only the case and the solver that saved it.

    Examples
    --------
    >>> import covercrack
    >>> class InMemory:
    ...     state = None
    ...     def load(self):
    ...         return self.state
    ...     def save(self, state):
    ...         self.state = state
    >>> kept = InMemory()
    >>> run = covercrack.solve({"duration": 10, "resolution": "draft"}, checkpoint=kept)
    >>> kept.load() is not None
    True
    """

    def load(self) -> dict[str, np.ndarray] | None:
        """Return the state last saved, or None to start from time zero."""

    def save(self, state: dict[str, np.ndarray]) -> None:
        """Take the state after an accepted step. It need not keep every one."""
