"""`covercrack export`: a run's fields as VTK files, with a .pvd index that ParaView animates."""

import argparse
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import xarray as xr
from covercrack import InputError
from covercrack.results import FIELDS
from covercrack.symmetry import unfolded

from covercrack_workflow.files.archive import replacing
from covercrack_workflow.pipeline.lookup import find_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "store",
        type=Path,
        metavar="STORE.zarr",
        help="a run, or a study's sweeps.zarr or samples.zarr",
    )
    parser.add_argument("--run", type=int, metavar="N", help="which run of a study, from 0")
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="NAME.pvd",
        help="the file to open in ParaView; NAME_0.vtu, NAME_1.vtu, ... are written beside it",
    )


def run(arguments: argparse.Namespace) -> None:
    out: Path = arguments.out
    if out.suffix.lower() != ".pvd" or out.is_dir():
        raise InputError(f"--out: {out} must be a file that ends in .pvd, such as fields.pvd")
    whole = unfolded(find_run(arguments.store, arguments.run))
    _write(whole, out)
    days = ", ".join(f"{time:g}" for time in whole["field_time"].values)
    print(f"wrote {out}: {whole.sizes['node']:,} nodes, in mm, at {days} days")


def _write(whole: xr.Dataset, index: Path) -> None:
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for number, time in enumerate(whole["field_time"].values):
        path = index.with_name(f"{index.stem}_{number}.vtu")
        with replacing(path) as partial:
            _mesh(whole.isel(field_time=number)).write(partial, file_format="vtu")
        ElementTree.SubElement(collection, "DataSet", timestep=repr(float(time)), file=path.name)
    ElementTree.indent(root)
    with replacing(index) as partial:
        ElementTree.ElementTree(root).write(partial, encoding="utf-8", xml_declaration=True)


def _mesh(snapshot: xr.Dataset) -> meshio.Mesh:
    points, cells = _in_space(snapshot["points"].values), snapshot["cells"].values.copy()
    # VTK wants positive volumes; the solver's cells have either handedness.
    edges = (points[cells[:, 1:]] - points[cells[:, :1]])[..., : cells.shape[1] - 1]
    inverted = np.linalg.det(edges) < 0
    cells[inverted, :2] = cells[inverted, 1::-1]
    fields = {name: snapshot[name].values for name in FIELDS}
    return meshio.Mesh(
        points,
        [("triangle" if cells.shape[1] == 3 else "tetra", cells)],
        point_data=fields | {"displacement": _in_space(fields["displacement"])},
        cell_data={"steel": [snapshot["steel"].values.astype(np.uint8)]},
    )


def _in_space(vectors: np.ndarray) -> np.ndarray:
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))
