import doctest

import pytest
from plant_extras import ConversionReactor, RegularSolution

from traywise.extend import register


@pytest.fixture
def example(tmp_path, monkeypatch):
    """Runs the example in the docstring of a class, and returns the names that it defines."""
    monkeypatch.chdir(tmp_path)
    register(ConversionReactor)
    register(RegularSolution)

    def run(cls):
        test = doctest.DocTestParser().get_doctest(cls.__doc__, {}, cls.__name__, None, 0)
        outcome = doctest.DocTestRunner().run(test, clear_globs=False)
        assert outcome.attempted and not outcome.failed, "Its docstring needs an example that runs."
        return test.globs

    return run
