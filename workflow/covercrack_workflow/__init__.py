"""Designs, stores, sensitivity analysis, calibration, figures and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["StudyResults", "init_study", "open_study", "plot_run", "run_study"]

# Every job imports this package, so a name's module is imported only when the name is used.
_MODULES = {
    "StudyResults": "api.results",
    "init_study": "drawing.writing",
    "open_study": "api.results",
    "plot_run": "figures.run",
    "run_study": "api.running",
}

if TYPE_CHECKING:
    from covercrack_workflow.api.results import StudyResults, open_study
    from covercrack_workflow.api.running import run_study
    from covercrack_workflow.drawing.writing import init_study
    from covercrack_workflow.figures.run import plot_run


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
