"""What a release has promised stays: ``surface.txt`` records it, as a list of facts for each public thing.

Run this file to record what is new. It never takes a fact away.
"""

import dataclasses
import inspect
import re
import tempfile
from pathlib import Path
from typing import Unpack, get_args, get_origin

import click

import fabricmap.compute
import fabricmap.dashboard
import fabricmap.store
import fabricmap.tiles
from fabricmap.compute.jobs.layout import load_method
from fabricmap.compute.layouts import METHODS
from fabricmap.compute.parameters import options_of
from fabricmap.scripts.cli import main

RECORD = Path(__file__).with_name("surface.txt")
VALUES = {"integer": "INTEGER", "float": "NUMBER"}


def requires(names):
    """One fact for all, so that a new demand on the caller counts as a change."""
    return f"requires {', '.join(names) or 'nothing'}"


def of_function(function):
    parameters = [
        parameter
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    named = [
        parameter for parameter in parameters if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]
    yield requires(
        parameter.name + "=" * (parameter.kind is parameter.KEYWORD_ONLY)
        for parameter in named
        if parameter.default is parameter.empty
    )
    for place, parameter in enumerate(parameters, 1):
        if get_origin(parameter.annotation) is Unpack:
            yield from (f"{key}=..." for key in get_args(parameter.annotation)[0].__annotations__)
        elif parameter not in named:
            yield f"{'*' if parameter.kind is parameter.VAR_POSITIONAL else '**'}{parameter.name}"
        elif parameter.default is not parameter.empty:
            default = "..." if callable(parameter.default) else repr(parameter.default)
            yield f"{parameter.name}={default}" + f", also as argument {place}" * (
                parameter.kind is not parameter.KEYWORD_ONLY
            )


def of_class(name, kind):
    """Users make a store themselves, and are given all else."""
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    defined = [key for base in kind.__mro__ if base.__module__.startswith("fabricmap") for key in vars(base)]
    members = {key: getattr(kind, key, None) for key in fields + defined if not key.startswith("_")}
    made = of_function(kind) if kind is fabricmap.store.Store else []
    yield name, [*made, *(f".{key}" for key, member in members.items() if not callable(member))]
    yield from ((f"{name}.{key}", of_function(member)) for key, member in members.items() if callable(member))


def of_command(command):
    yield requires(
        max(parameter.opts, key=len)
        if isinstance(parameter, click.Option)
        else parameter.name.upper() + "..." * (parameter.nargs < 0)
        for parameter in command.params
        if parameter.required
    )
    for parameter in command.params:
        is_option, default = isinstance(parameter, click.Option), parameter.to_info_dict()["default"]
        for name in parameter.opts + parameter.secondary_opts if is_option else [parameter.name.upper()]:
            if is_option or not parameter.required:
                value = (
                    ""
                    if is_option and parameter.is_flag
                    else f" {VALUES.get(parameter.type.name.split()[0], 'TEXT')}" * parameter.nargs
                )
                repeated = ", repeated" * (parameter.multiple or parameter.nargs < 0)
                yield name + value + repeated + f", by default {default}" * bool(default and name in parameter.opts)
            yield from (f"{name} can be {choice}" for choice in getattr(parameter.type, "choices", ()))


def of_method(method):
    for option in options_of(load_method(method).Parameters):
        repeated = ", repeated" * option.repeated
        yield f"--{option.flag} {option.kind.__name__}{repeated}, in Python {option.name}={option.default!r}"
        yield from (f"--{option.flag} can be {choice}" for choice in option.choices)


def surface(store):
    """Each public thing's facts, by its name."""
    things = {}
    for module in (fabricmap.store, fabricmap.compute, fabricmap.tiles, fabricmap.dashboard):
        for key in module.__all__:
            name, thing = f"{module.__name__}.{key}", getattr(module, key)
            things.update(of_class(name, thing) if inspect.isclass(thing) else {name: of_function(thing)})
    context = click.Context(main)
    things |= {
        f"command {command}": of_command(main.get_command(context, command)) for command in main.list_commands(context)
    }
    things |= {f"method {method}": of_method(method) for method in METHODS}
    for view in store.sql("SHOW ALL TABLES").to_pylist():
        things[f"view {view['name']}"] = map(" ".join, zip(view["column_names"], view["column_types"], strict=True))
    return {name: list(facts) for name, facts in things.items()}


def recorded():
    blocks = (block.split("\n    ") for block in RECORD.read_text(encoding="utf-8").strip().split("\n\n"))
    return {name: facts for name, *facts in blocks if name}


def holds(fact, facts):
    """A demand may be dropped from the end, if what was demanded is still taken in the same place."""
    if fact in facts or not fact.startswith("requires "):
        return fact in facts
    *others, last = fact.removeprefix("requires ").split(", ")
    as_argument = rf"{re.escape(last)}=.*, also as argument {len(others) + 1}"
    taken = rf"{re.escape(last)}( .*)?" if last.startswith("--") else as_argument
    return requires(others) in facts and any(re.fullmatch(taken, other) for other in facts)


def lacking(first, second):
    """The names and the facts of ``first`` that ``second`` lack."""
    facts = [f"{name}: {fact}" for name in first for fact in first[name] if not holds(fact, second.get(name, [fact]))]
    return [name for name in first if name not in second] + facts


def test_nothing_recorded_is_removed_or_changed(store):
    assert lacking(recorded(), surface(store)) == []


def test_all_that_is_public_is_recorded(store):
    assert lacking(surface(store), recorded()) == [], f"If these are to stay for ever, run: python {__file__}"


def test_a_new_option_is_an_addition_but_a_new_demand_or_default_is_a_change():
    def lost(function):
        return lacking({"f": list(of_function(lambda a, b=1, *, c=2: None))}, {"f": list(of_function(function))})

    assert lost(lambda a, b=1, d=0, *, e=0, c=2: None) == []
    assert lost(lambda a=None, b=1, *, c=2: None) == []
    assert lost(lambda z=None, b=1, a=None, *, c=2: None) == ["f: requires a"]
    assert lost(lambda a, b=1, *, c=2, d: None) == ["f: requires a"]
    assert lost(lambda a, d=0, b=1, *, c=3: None) == ["f: b=1, also as argument 2", "f: c=2"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        old, new = recorded(), surface(fabricmap.store.Store(folder))
    merged = ([name, *dict.fromkeys(old.get(name, []) + new.get(name, []))] for name in new | old)
    RECORD.write_text("\n\n".join("\n    ".join(block) for block in merged) + "\n", encoding="utf-8")
