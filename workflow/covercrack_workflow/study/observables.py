"""What an inspection can find. Study files, sheets, the update and the report take it from here."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from covercrack import Case

Kind = Literal["reading", "input", "answer", "count"]
DATES = ("date", "exposure_start")  # Together they stand for `time`.


@dataclass(frozen=True)
class Form:
    """The keys that go with what was found, in one kind of entry."""

    phrase: str
    needed: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def keys(self) -> tuple[str, ...]:
        return self.needed + self.optional


FORMS: dict[Kind, Form] = {
    "reading": Form("a reading", ("time", "sd"), ("model_error", "section", *DATES)),
    "input": Form("a measured input", ("value", "sd"), ("time", "section", *DATES)),
    "answer": Form("a yes or no", ("time",), ("wrong", "section", *DATES)),
    "count": Form("a count", ("time", "of"), ("model_error", *DATES)),
}


@dataclass(frozen=True)
class Gauge:
    """A number that can be read on one section: an analysed series, or the content on the bar."""

    label: str
    meaning: str
    unit: str
    fault: Callable[[float, Case], str | None] = lambda found, case: None  # why it cannot be used
    # To weigh a further reading: an assumed sd, and what the report calls the quantity there.
    usual_error: tuple[float, str] | None = None
    is_width: bool = False
    is_ingress: bool = False  # whether the surrogate's first stage gives it
    remark: str = ""  # for the report of an update that uses it


def _width_fault(found: float, case: Case) -> str | None:
    if case.stop_width and found > case.stop_width:
        return (
            f"the runs end at a stop_width of {case.stop_width:g} mm, so they do not show a width "
            f"of {found:g} mm; raise stop_width"
        )
    return None


def _chloride_fault(found: float, case: Case) -> str | None:
    if case.corrosion == "impressed":
        return "under an impressed current the surrogate holds no chloride; remove bar_chloride"
    if any(late < early for (_, early), (_, late) in pairwise(case.surface_history)):
        return "the surrogate does not follow bar_chloride under a surface_history that falls"
    return None


READINGS = {
    "crack_width": Gauge(
        "crack width",
        "Opening of the cover over the bar",
        "mm",
        _width_fault,
        usual_error=(0.05, "a width"),
        is_width=True,
    ),
    "widest_crack": Gauge(
        "widest crack", "Widest single crack on any face", "mm", _width_fault, is_width=True
    ),
    "bar_chloride": Gauge(
        "chloride at the bar",
        "Chloride in sound concrete that touches the bar",
        "% of binder",
        _chloride_fault,
        usual_error=(0.15, "chloride"),
        is_ingress=True,
        remark="Chloride at the bar is compared with what ingress alone brings there. Rust and "
        "cracks change the content, so the sample must be sound concrete from against the bar.",
    ),
}
# Each state that can be seen or counted, with the limit state that starts it.
STATES = {
    "corroding": "initiation_time",
    "cracked": "cracking_time",
    "delaminated": "delamination_time",
}
