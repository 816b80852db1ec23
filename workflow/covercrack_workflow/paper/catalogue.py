"""Lists the study and the measurements that each figure needs. The Snakefile imports this."""

from dataclasses import dataclass
from pathlib import Path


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
