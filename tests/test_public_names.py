"""Every public name explains itself, with an example that runs."""

import doctest
import inspect

import pytest

import dwellarrow


@pytest.mark.parametrize("name", dwellarrow.__all__)
def test_the_docstring_is_whole_and_its_examples_hold(name, tmp_path, monkeypatch, blank_pictures):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("dwellarrow.planning.experiment._MAIN_SEARCH", (40, 10**7))
    public = getattr(dwellarrow, name)
    text = inspect.getdoc(public)
    if inspect.isfunction(public):
        assert "Raises\n" in text
        parameters = text.partition("Parameters\n")[2]
        assert [it for it in inspect.signature(public).parameters if it not in parameters] == []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for examples in doctest.DocTestFinder().find(public, name, globs={}):
        runner.run(examples)
    assert runner.tries and not runner.failures


@pytest.mark.parametrize("name", ["simulate", "plan"])
def test_a_negative_seed_is_bad_input(name):
    more = {"jumps": 10} if name == "simulate" else {}
    with pytest.raises(dwellarrow.InputError, match="seed"):
        getattr(dwellarrow, name)(dwellarrow.load_model("motor"), seed=-1, **more)
