"""Every public function, method and class has a NumPy-style docstring, from which the manual's reference is made."""

import dataclasses
import inspect
import re
from typing import Unpack, get_args, get_origin

import pytest

import fabricmap.compute
import fabricmap.dashboard
import fabricmap.store
import fabricmap.tiles

SECTION_TITLE = re.compile(r"^(\S.*)\n-{3,}$", re.MULTILINE)
PUBLIC = {
    f"{layer.__name__}.{name}": getattr(layer, name)
    for layer in (fabricmap.store, fabricmap.compute, fabricmap.tiles, fabricmap.dashboard)
    for name in layer.__all__
}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}


def members_of(kind):
    """Return the public fields, properties and methods that this project gives a class, by name."""
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    defined = [key for base in kind.__mro__ if base.__module__.startswith("fabricmap") for key in vars(base)]
    return {key: getattr(kind, key, None) for key in fields + defined if not key.startswith("_")}


FUNCTIONS = {name: value for name, value in PUBLIC.items() if name not in CLASSES} | {
    f"{name}.{key}": member
    for name, kind in CLASSES.items()
    for key, member in members_of(kind).items()
    if callable(member)
}


def sections_of(value):
    """Return a docstring's sections by title. The text before the first has the title ``""``."""
    parts = ["", *SECTION_TITLE.split(inspect.getdoc(value) or "")]
    return {title: body.strip("\n") for title, body in zip(parts[::2], parts[1::2], strict=True)}


def explained_in(section):
    """Return the names that stand on a line of their own, with an indented explanation below."""
    return {name for line in re.findall(r"^(\S.*)\n +\S", section, re.MULTILINE) for name in line.split(", ")}


def problems_of_summary(value):
    first_line = sections_of(value)[""].partition("\n")[0]
    if not re.fullmatch(r"[A-Z]\S*( \S+){2,}\.", first_line):
        yield f"the first line is not a whole sentence: {first_line!r}"


def problems_of_parameters(value):
    required, allowed = set(), set()
    for parameter in inspect.signature(value).parameters.values():
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        if get_origin(parameter.annotation) is Unpack:
            required |= set(get_args(parameter.annotation)[0].__annotations__)
            allowed.add(stars + parameter.name)
        elif parameter.name not in ("self", "cls"):
            required.add(stars + parameter.name)
    explained = explained_in(sections_of(value).get("Parameters", ""))
    yield from (f"{name} is not explained" for name in sorted(required - explained))
    yield from (f"{name} is not a parameter" for name in sorted(explained - required - allowed))


def problems_of_function(function):
    yield from problems_of_summary(function)
    yield from problems_of_parameters(function)
    sections = sections_of(function)
    if inspect.signature(function).return_annotation not in (None, "None") and not sections.get("Returns"):
        yield "Returns is missing"
    if not sections.get("Stores"):
        yield "Stores is missing"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_explains_its_parameters_its_result_and_what_it_stores(name):
    assert list(problems_of_function(FUNCTIONS[name])) == []


@pytest.mark.parametrize("name", CLASSES)
def test_a_public_class_says_what_it_is_and_explains_its_attributes(name):
    kind = CLASSES[name]
    assert list(problems_of_summary(kind)) == []
    attributes = {key for key, member in members_of(kind).items() if not callable(member)}
    assert attributes - explained_in(sections_of(kind).get("Attributes", "")) == set()


def test_the_store_explains_how_to_make_one():
    assert list(problems_of_parameters(fabricmap.store.Store)) == []


def test_each_kind_of_gap_in_a_docstring_is_found():
    def function(listed, bare, missing, **options) -> int:
        """of some things

        Parameters
        ----------
        listed
            It is explained.
        bare
        gone
            It was removed.
        """
        return 0

    assert list(problems_of_function(function)) == [
        "the first line is not a whole sentence: 'of some things'",
        "**options is not explained",
        "bare is not explained",
        "missing is not explained",
        "gone is not a parameter",
        "Returns is missing",
        "Stores is missing",
    ]
