"""Record a surrogate of format 2, and what it predicted, into the folder `second_release`.

It was run once, with commit 62fc29f, on the results of the column of surrogate_accuracy.py:
`./run python record_second_release.py results/column`. Never run it with a later commit.
"""

import json
import sys
import zipfile
from pathlib import Path

from covercrack_workflow.stores import open_store
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.stored import load_surrogate

FOLDER = Path(__file__).resolve().parent / "second_release"
OUTPUTS = ("crack_width", "mass_loss", "initiation_time", "cracking_time")

if __name__ == "__main__":
    path = Path(sys.argv[1], "surrogate.zarr")
    with zipfile.ZipFile(FOLDER / "surrogate.zarr.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(path.rglob("*")):
            if file.is_file() and file.name != ".snakemake_timestamp":
                archive.write(file, file.relative_to(path))
    samples = open_store(path.with_name("samples.zarr"))
    runs = samples.sortby("initiation_time").isel(run=slice(0, 12, 2))
    inputs = {entry.name: runs[entry.name].values.tolist() for entry in study_of(samples).uncertain}
    predictions = []
    for output in OUTPUTS:
        surrogate = load_surrogate(path, output)
        predictions.append(
            {
                "output": output,
                "time": 36525,
                "inputs": inputs,
                "q2": surrogate.q2,
                "capped": surrogate.predict(inputs).tolist(),
                "uncapped": surrogate.predict(inputs, capped=False).tolist(),
                "spread": surrogate.predict_replicates(inputs).std(axis=1).tolist(),
            }
        )
    (FOLDER / "predictions.json").write_text(f"{json.dumps(predictions)}\n", encoding="utf-8")
