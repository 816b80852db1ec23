import doctest

import covercrack
import pytest


@pytest.mark.parametrize("name", covercrack.__all__)
def test_each_public_name_has_an_example_that_runs(name):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(covercrack, name), name):
        runner.run(test)
    failed, tried = runner.summarize()
    assert tried and not failed
