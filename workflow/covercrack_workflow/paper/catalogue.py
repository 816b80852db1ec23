"""Lists the study and the measurements that each figure needs. The Snakefile imports this."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from covercrack import InputError

from covercrack_workflow.processes import plain_errors


@dataclass(frozen=True)
class FigureRecipe:
    """What one figure needs. `function` draws it, and is named as module.function."""

    function: str
    study: str
    measured: tuple[str, ...] = ()


FIGURES = {
    1: FigureRecipe("domain.draw", "domain"),
    2: FigureRecipe("ingress.draw", "chen_ingress", ("chen_one_face", "chen_three_faces")),
    3: FigureRecipe("specimens.draw_ye", "ye", ("ye_width", "ye_mass_loss")),
    4: FigureRecipe("specimens.draw_cracks", "chen", ("chen_width",)),
    5: FigureRecipe("specimens.draw_chloride", "chen"),
    6: FigureRecipe("specimens.draw_rust", "chen"),
    7: FigureRecipe("parametric.draw_cover", "cover"),
    8: FigureRecipe("parametric.draw_chloride", "chloride"),
    9: FigureRecipe("prism.draw", "prism"),
}
STUDIES = (
    *dict.fromkeys(recipe.study for recipe in FIGURES.values()),
    *("prism_checks", "obstruction", "first_crack", "first_crack_concrete", "first_crack_band"),
)
MEASURED = tuple(name for recipe in FIGURES.values() for name in recipe.measured)


def store_kind(study: str) -> str:
    return "samples" if study == "first_crack_band" else "sweeps"


def study_file(study: str, folder: Path, own_folder: Path) -> Path:
    """A user's folder of studies may lack the comparisons with concrete, which are then ours."""
    path = folder / f"{study}.yaml"
    optional = study.startswith("first_crack_") and not path.exists()
    return own_folder / path.name if optional else path


def measured_files(config: Mapping[str, Any], figure: int | None = None) -> list[str]:
    """Find the user's tables for one figure or for all, and check them before solving."""
    if "measurements" not in config:
        return []
    with plain_errors():
        found = _tables_in(Path(str(config["measurements"])).expanduser())
    wanted = MEASURED if figure is None else FIGURES[figure].measured
    return [str(found[name]) for name in wanted if name in found]


def first_crack_files(config: Mapping[str, Any], required: bool = False) -> list[str]:
    """Find and check the table of corrosion depths at first cracking, if the user names one."""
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
