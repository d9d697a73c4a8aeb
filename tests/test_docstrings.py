"""Every example in a docstring runs, and prints what it says."""

import doctest
import importlib
import pkgutil

import numpy as np
import pytest

import mpnb

MODULES = [
    importlib.import_module(f"mpnb.{module.name}")
    for module in pkgutil.iter_modules(mpnb.__path__)
    if module.name != "__main__"
]
FOUND = [test for module in MODULES for test in doctest.DocTestFinder().find(module)]


@pytest.mark.parametrize("test", [test for test in FOUND if test.examples], ids=lambda t: t.name)
def test_example(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test.globs = {"np": np}  # an example must import all else that it uses
    assert doctest.DocTestRunner().run(test).failed == 0
