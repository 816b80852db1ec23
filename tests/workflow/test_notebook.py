"""The example notebook, in a real kernel and with the real solver."""

from pathlib import Path

import nbformat
import pytest
from covercrack_workflow import open_study
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "examples" / "drawing_to_forecast.ipynb"
RUNS = 16


@pytest.mark.slow
def test_it_goes_from_a_drawing_to_an_updated_forecast(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code), "store the notebook without its outputs"
    (size,) = (cell for cell in code if "parameters" in cell.metadata.get("tags", []))
    size.source = f"RUNS = {RUNS}"

    NotebookClient(notebook, timeout=1200, startup_timeout=300).execute(cwd=tmp_path)

    outputs = [output for cell in code for output in cell.outputs]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    results = open_study(tmp_path / "results/deck")
    assert results.samples.sizes["run"] == RUNS
    assert results.answer[0] in "".join(output.get("text", "") for output in outputs)
    # A bar that rusts already makes a crack more likely than the drawing alone did.
    before = results.tables["service_life/probabilities"].query("event == 'cracking'")
    after = results.tables["updated/probabilities"].query("event == 'cracking_time'")
    assert after["probability"].iloc[-1] > before["probability"].iloc[-1]
