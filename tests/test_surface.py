"""What a release has promised stays: ``surface.txt`` records it, as a list of facts for each public thing.

Run this file to record what is new. It never takes a fact away.
"""

import dataclasses
import inspect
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
    parameters = [it for it in inspect.signature(function).parameters.values() if it.name not in ("self", "cls")]
    named = [it for it in parameters if it.kind not in (it.VAR_POSITIONAL, it.VAR_KEYWORD)]
    yield requires(it.name + "=" * (it.kind is it.KEYWORD_ONLY) for it in named if it.default is it.empty)
    for place, it in enumerate(parameters, 1):
        if get_origin(it.annotation) is Unpack:
            yield from (f"{key}=..." for key in get_args(it.annotation)[0].__annotations__)
        elif it not in named:
            yield f"{'*' if it.kind is it.VAR_POSITIONAL else '**'}{it.name}"
        elif it.default is not it.empty:
            default = "..." if callable(it.default) else repr(it.default)
            yield f"{it.name}={default}" + f", also as argument {place}" * (it.kind is not it.KEYWORD_ONLY)


def of_class(name, kind):
    """Users make a store themselves, and are given all else."""
    fields = [it.name for it in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    defined = [key for it in kind.__mro__ if it.__module__.startswith("fabricmap") for key in vars(it)]
    members = {key: getattr(kind, key, None) for key in fields + defined if not key.startswith("_")}
    made = of_function(kind) if kind is fabricmap.store.Store else []
    yield name, [*made, *(f".{key}" for key, it in members.items() if not callable(it))]
    yield from ((f"{name}.{key}", of_function(it)) for key, it in members.items() if callable(it))


def of_command(command):
    yield requires(
        max(it.opts, key=len) if isinstance(it, click.Option) else it.name.upper() + "..." * (it.nargs < 0)
        for it in command.params
        if it.required
    )
    for it in command.params:
        is_option, default = isinstance(it, click.Option), it.to_info_dict()["default"]
        for name in it.opts + it.secondary_opts if is_option else [it.name.upper()]:
            if is_option or not it.required:
                value = "" if is_option and it.is_flag else f" {VALUES.get(it.type.name.split()[0], 'TEXT')}" * it.nargs
                repeated = ", repeated" * (it.multiple or it.nargs < 0)
                yield name + value + repeated + f", by default {default}" * bool(default and name in it.opts)
            yield from (f"{name} can be {choice}" for choice in getattr(it.type, "choices", ()))


def of_method(method):
    for it in options_of(load_method(method).Parameters):
        yield f"--{it.flag} {it.kind.__name__}{', repeated' * it.repeated}, in Python {it.name}={it.default!r}"
        yield from (f"--{it.flag} can be {choice}" for choice in it.choices)


def surface(store):
    """Each public thing's facts, by its name."""
    things = {}
    for module in (fabricmap.store, fabricmap.compute, fabricmap.tiles, fabricmap.dashboard):
        for key in module.__all__:
            name, it = f"{module.__name__}.{key}", getattr(module, key)
            things.update(of_class(name, it) if inspect.isclass(it) else {name: of_function(it)})
    context = click.Context(main)
    things |= {f"command {it}": of_command(main.get_command(context, it)) for it in main.list_commands(context)}
    things |= {f"method {it}": of_method(it) for it in METHODS}
    for view in store.sql("SHOW ALL TABLES").to_pylist():
        things[f"view {view['name']}"] = map(" ".join, zip(view["column_names"], view["column_types"], strict=True))
    return {name: list(facts) for name, facts in things.items()}


def recorded():
    blocks = (block.split("\n    ") for block in RECORD.read_text(encoding="utf-8").strip().split("\n\n"))
    return {name: facts for name, *facts in blocks if name}


def lacking(these, those):
    """The names and the facts of ``these`` that ``those`` lack."""
    facts = [f"{name}: {fact}" for name in these for fact in these[name] if fact not in those.get(name, [fact])]
    return [name for name in these if name not in those] + facts


def test_nothing_recorded_is_removed_or_changed(store):
    assert lacking(recorded(), surface(store)) == []


def test_all_that_is_public_is_recorded(store):
    assert lacking(surface(store), recorded()) == [], f"If these are to stay for ever, run: python {__file__}"


def test_a_new_option_is_an_addition_but_a_new_demand_or_default_is_a_change():
    def lost(function):
        return lacking({"f": list(of_function(lambda a, b=1, *, c=2: None))}, {"f": list(of_function(function))})

    assert lost(lambda a, b=1, d=0, *, e=0, c=2: None) == []
    assert lost(lambda a, b=1, *, c=2, d: None) == ["f: requires a"]
    assert lost(lambda a, d=0, b=1, *, c=3: None) == ["f: b=1, also as argument 2", "f: c=2"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        old, new = recorded(), surface(fabricmap.store.Store(folder))
    merged = ([name, *dict.fromkeys(old.get(name, []) + new.get(name, []))] for name in new | old)
    RECORD.write_text("\n\n".join("\n    ".join(block) for block in merged) + "\n", encoding="utf-8")
