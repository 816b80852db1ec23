"""`covercrack fit`: its options. The work is in `survey_fit`, which is slower to import."""

import argparse
from pathlib import Path

from covercrack_workflow.calibration.contents import UNIT_OPTIONS, USUAL_DENSITY


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profiles", type=Path, help="CSV or xlsx table with a row a slice")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("fits.csv"),
        metavar="FITS.csv",
        help="table of fits (default: fits.csv); the plots and study entries go beside it",
    )
    pairs = {"action": "append", "default": []}
    groups: dict[str, dict[str, dict]] = {
        "reading the table": {
            "--sheet": {"metavar": "NAME", "help": "sheet of a workbook that has several"},
            "--column": {
                **pairs,
                "metavar": "ROLE=NAME",
                "help": "the column that holds core, age, depth, chloride or binder",
            },
            "--only": {**pairs, "metavar": "COLUMN=VALUE", "help": "fit only these rows"},
            "--age": {"metavar": "TIME", "help": "exposure time of all cores, such as '20 year'"},
            "--unit": {
                "type": str.lower,
                "choices": UNIT_OPTIONS,
                "help": "%% of binder, %% of concrete or kg/m3, where the header does not say",
            },
            "--binder": {"metavar": "KG_M3", "help": "binder content, where the table has none"},
            "--density": {
                "metavar": "KG_M3",
                "default": USUAL_DENSITY,
                "help": "density of the concrete, for %% of concrete (default: %(default)g)",
            },
        },
        "the fit": {
            "--min-depth": {
                "metavar": "MM",
                "default": 0.0,
                "help": "leave out shallower slices; the curve still starts at the surface",
            },
            "--convection-depth": {
                "metavar": "MM",
                "help": "leave out shallower slices and start the curve at this depth",
            },
            "--background": {
                "metavar": "CONTENT",
                "help": "hold the background content at this value, in the table's unit",
            },
            "--ageing-exponent": {
                "metavar": "A",
                "help": "brings cores of different ages to one age in the study entries",
            },
            "--model": {
                "nargs": "?",
                "const": "",
                "metavar": "CASE.yaml",
                "help": "fit with the model's transport and binding (no file: the base case)",
            },
            "--set": {**pairs, "metavar": "NAME=VALUE", "help": "change the case of --model"},
        },
    }
    for title, options in groups.items():
        group = parser.add_argument_group(title)
        for flag, settings in options.items():
            group.add_argument(flag, **settings)


def run(args: argparse.Namespace) -> None:
    from covercrack_workflow.cli.survey_fit import fit_survey

    fit_survey(args)
