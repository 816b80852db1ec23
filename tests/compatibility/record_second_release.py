"""Record a surrogate of format 2, and what it predicted, into the folder `second_release`.

It was run once, with commit 62fc29f, on the results of the column of surrogate_accuracy.py:
`./run python record_second_release.py results/column`. Never run it with a later commit.
"""

import sys
from pathlib import Path

import recording
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.model import study_of

FOLDER = Path(__file__).resolve().parent / "second_release"
OUTPUTS = ("crack_width", "mass_loss", "initiation_time", "cracking_time")

if __name__ == "__main__":
    path = Path(sys.argv[1], "surrogate.zarr")
    recording.pack(FOLDER / "surrogate.zarr.zip", [path], root=path)
    samples = open_store(path.with_name("samples.zarr"))
    runs = samples.sortby("initiation_time").isel(run=slice(0, 12, 2))
    inputs = {entry.name: runs[entry.name].values.tolist() for entry in study_of(samples).uncertain}
    predictions = [recording.prediction(path, output, 36525, inputs) for output in OUTPUTS]
    recording.write_json(FOLDER / "predictions.json", predictions, indent=None)
