"""What the cores of a structure put into its study, in place of the generic values."""

from pathlib import Path

from covercrack.parameters import to_number

from covercrack_workflow.calibration.pooling import pool_saved_fits
from covercrack_workflow.drawing.entries import Entry, Inputs
from covercrack_workflow.drawing.fib_law import ageing_exponent
from covercrack_workflow.drawing.quantities import fault
from covercrack_workflow.drawing.words import FIB, Drawing
from covercrack_workflow.files.yaml_files import read_yaml
from covercrack_workflow.report.fits import pool_notes
from covercrack_workflow.study.priors import BetaPrior
from covercrack_workflow.wording import warn


def add_cores(path: Path, drawing: Drawing, inputs: Inputs) -> list[str]:
    """Change the inputs, and return what the fit says about its cores."""
    if drawing.law != FIB:
        raise fault(
            "law", "cores give the mean diffusivity of fib's law; leave out --law or --fits"
        )
    drawing.refuse(("migration", "temperature"), "the cores give the diffusivity at the site")
    ageing = ageing_exponent(drawing.binder)
    pool = pool_saved_fits(path, cement_ageing=ageing)
    if pool.lacks_settings:
        depth = _convection_depth_beside(path)
        pool = pool_saved_fits(path, cement_ageing=ageing, convection_depth=depth)
    if "surface_chloride" in pool.populations:
        drawing.refuse(("surface", "distance", "height"), "the cores give the surface content")
    else:
        warn(
            f"{path} has no surface contents in % of binder, so the study assumes one; "
            "fit the profiles again with --binder"
        )
    # The cores reflect the site's temperature, and their fit has its own convection depth. A fit
    # with the model holds only for its own porosity.
    replaced = {
        "temperature",
        "exposure_depth",
        *["water_binder_ratio"] * ("porosity" in pool.case),
    }
    for name in replaced | pool.case.keys():
        inputs.case.pop(name, None)
        inputs.uncertain.pop(name, None)
    inputs.case |= {name: (value, "from the cores") for name, value in pool.case.items()}
    inputs.add(*(_measured(entry, path.name, ageing) for entry in pool.uncertain))
    inputs.notes.clear()  # They are about the values that the cores have replaced.
    return pool_notes(pool)


def _measured(entry: Entry, file: str, prior: BetaPrior) -> Entry:
    source = f"measured: the cores in {file}"
    # An exponent counts as measured once the cores have taken away half of its variance.
    if entry["name"] == "ageing_exponent" and entry["sd"] ** 2 > prior.sd**2 / 2:
        source = f"{prior.source}; updated by the cores in {file}"
    return entry | {"source": source}


def _convection_depth_beside(path: Path) -> float | None:
    """A table of format 1 lacks the depth, but the entries written beside it have it."""
    entries = path.with_name(f"{path.stem}.uncertain.yaml")
    case = read_yaml(entries).get("case") if entries.is_file() else None
    if not isinstance(case, dict):
        warn(
            f"{path} does not say whether its fit had a convection depth, so the study has none; "
            "if it had, set exposure_depth to that depth"
        )
        return None
    return to_number("exposure_depth", case.get("exposure_depth", 0))
