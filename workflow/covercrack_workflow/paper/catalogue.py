"""Which studies and measurements each figure needs. The Snakefile imports this."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from covercrack import InputError

from covercrack_workflow.processes import plain_errors


@dataclass(frozen=True)
class Entry:
    """`drawer` is module.function in this package."""

    drawer: str
    study: str
    measured: tuple[str, ...] = ()


FIGURES = {
    1: Entry("domain.draw", "domain"),
    2: Entry("ingress.draw", "chen_ingress", ("chen_one_face", "chen_three_faces")),
    3: Entry("specimens.draw_ye", "ye", ("ye_width", "ye_mass_loss")),
    4: Entry("specimens.draw_cracks", "chen", ("chen_width",)),
    5: Entry("specimens.draw_chloride", "chen"),
    6: Entry("specimens.draw_rust", "chen"),
    7: Entry("parametric.draw_cover", "cover"),
    8: Entry("parametric.draw_chloride", "chloride"),
    9: Entry("prism.draw", "prism"),
}
STUDIES = (
    *dict.fromkeys(entry.study for entry in FIGURES.values()),
    *("prism_checks", "obstruction", "first_crack"),
)
MEASURED = tuple(name for entry in FIGURES.values() for name in entry.measured)


def measured_files(config: Mapping[str, Any], figure: int | None = None) -> list[str]:
    """The user's tables for one figure or for all, checked before anything is solved."""
    if "measurements" not in config:
        return []
    with plain_errors():
        found = _tables_in(Path(str(config["measurements"])).expanduser())
    wanted = MEASURED if figure is None else FIGURES[figure].measured
    return [str(found[name]) for name in wanted if name in found]


def first_crack_files(config: Mapping[str, Any], required: bool = False) -> list[str]:
    """The table of corrosion depths at first cracking, if one is named; checked likewise."""
    from covercrack_workflow.paper.measurements import read_first_cracks

    with plain_errors():
        if "first_crack_depths" in config:
            path = Path(str(config["first_crack_depths"])).expanduser()
            read_first_cracks(path)
            return [str(path)]
        if required:
            raise InputError(
                "without the measured depths, docs/validation.md would lose its comparison of "
                "first cracking; add --config first_crack_depths=FILE"
            )
    return []


@cache
def _tables_in(folder: Path) -> dict[str, Path]:
    from covercrack_workflow.paper.measurements import read_measurements, table_name

    if not folder.is_dir():
        raise InputError(
            f"--config measurements: {folder} is not a folder; name the tables' folder"
        )
    # Spreadsheet programs leave ~$name.xlsx and .~lock files beside an open table.
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls") and path.name[0] not in ".~"
    ]
    if not files:
        raise InputError(
            f"--config measurements: {folder} has no CSV or xlsx table; the names that are read "
            f"are {', '.join(MEASURED)}"
        )
    read_measurements(files)
    return {table_name(path): path for path in files}
