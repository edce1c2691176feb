"""`help()` is enough for every public name, its types say something, and what it returns can be pickled."""

import inspect
import pickle
import re
from pathlib import Path

import pytest
from released.surface import is_ours, public_objects, returned_objects

import relib


def public_functions():
    """Every function, class and method that users call, once each."""
    found = {}
    for name, owner in public_objects().items():
        if not (isinstance(owner, type) and issubclass(owner, Exception)):
            found[owner] = name
    classes = [owner for owner in found if isinstance(owner, type)] + [*map(type, returned_objects().values())]
    for owner in classes:
        for name, member in inspect.getmembers(owner, inspect.isfunction):
            if not name.startswith("_") and is_ours(member):
                found.setdefault(member, f"{owner.__name__}.{name}")
    return {name: function for function, name in found.items()}


def parameters(function):
    return [parameter for name, parameter in inspect.signature(function).parameters.items() if name != "self"]


def documented(function):
    """The names that head an entry in the docstring's Parameters section."""
    section = re.search(r"^Parameters\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", inspect.getdoc(function) or "", re.M | re.S)
    heads = re.findall(r"^(\S[^:\n]*)", section[1], re.M) if section else []
    return {name.strip(" *\\") for head in heads for name in head.split(",")}


@pytest.fixture(scope="module")
def functions():
    return public_functions()


def test_each_parameter_is_in_its_docstring_and_no_other(functions):
    faults = {
        name: documented(function) ^ {parameter.name for parameter in parameters(function)}
        for name, function in functions.items()
    }
    assert len(faults) > 80 and {name: names for name, names in faults.items() if names} == {}


def test_each_docstring_says_what_comes_back(functions):
    silent = [
        name
        for name, function in functions.items()
        if inspect.isfunction(function)
        and inspect.signature(function).return_annotation not in (None, "None")
        and parameters(function)
        and "NoReturn" not in str(inspect.signature(function).return_annotation)
        and "\nReturns\n---" not in (inspect.getdoc(function) or "")
    ]
    assert silent == []
    assert all(inspect.getdoc(function) for function in functions.values())


def test_at_most_a_tenth_of_the_parameters_are_any(functions):
    types = [str(parameter.annotation) for function in functions.values() for parameter in parameters(function)]
    vague = [kind for kind in types if re.search(r"^(typing\.)?Any\b|\| (typing\.)?Any\b|_empty", kind)]
    assert len(vague) <= len(types) / 10
    assert (Path(relib.__file__).parent / "py.typed").exists()


def test_results_survive_pickling():
    for name, returned in returned_objects().items():
        if name not in ("Model()", "Paper().inputs"):  # the model's g is a lambda
            copy = pickle.loads(pickle.dumps(returned))
            assert type(copy) is type(returned), name
            assert re.sub(r"0x\w+", "", repr(copy)) == re.sub(r"0x\w+", "", repr(returned)), name
            for attribute in ("pf", "beta", "alpha", "doubts", "peak"):
                assert repr(getattr(copy, attribute, None)) == repr(getattr(returned, attribute, None)), name


def test_a_misspelt_name_is_an_attribute_error():
    assert set(relib.__all__) <= set(dir(relib))
    with pytest.raises(AttributeError, match="Lognormal"):
        _ = relib.Lognormal
