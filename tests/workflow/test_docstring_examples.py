"""The examples in the docstrings of the workflow's public names."""

import doctest
import zipfile
from pathlib import Path

import pytest
from covercrack_workflow import cache, stores
from covercrack_workflow.api import results
from covercrack_workflow.figures import run
from covercrack_workflow.uq import stored

STORES = Path(__file__).parents[1] / "compatibility/release/stores.zip"


@pytest.mark.filterwarnings("ignore:.*predicts poorly")
@pytest.mark.parametrize("module", [cache, stores, stored, run, results])
def test_the_examples_run(module, tmp_path, monkeypatch):
    with zipfile.ZipFile(STORES) as archive:
        archive.extractall(tmp_path)
    (tmp_path / "results/pinned").rename(tmp_path / "results/default")
    monkeypatch.chdir(tmp_path)
    result = doctest.testmod(module)
    assert result.attempted > 0 and result.failed == 0
