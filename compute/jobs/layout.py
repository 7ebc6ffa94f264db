"""Compute a layout and store it."""

import importlib
import time
from dataclasses import asdict
from types import ModuleType
from typing import Any

from ...store.errors import not_found
from ...store.graph import Graph
from ...store.network.network import Network, Result, check_name
from ...store.readers.streams.download import is_url, public_part
from ...store.runtime.progress import Progress, portion, silent
from ...store.store import Store
from ..layouts import METHODS, MODULES
from ..layouts.context import LayoutContext
from ..parameters import check_seed, make_parameters, options_of


def layout(
    store: Store,
    network: str,
    method: str,
    *,
    name: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
    **options: Any,
) -> str:
    """Lay a network out, store the layout under ``name`` (by default the method's), and return that name.

    A layout of that name is replaced. ``options`` are the method's own: the flags that ``fabricmap layout METHOD
    --help`` lists, with underscores for hyphens, and ``lambda_`` for ``--lambda``. One that can be repeated takes a
    list. The SQL view ``layouts`` records them.

    >>> layout(Store(), "yeast", "fabric", name="grouped", group=["pp", "pd"])
    """
    name = method if name is None else name
    check_name("layout", name)
    seed = check_seed(seed)
    stored = Network.open(store, network)
    progress("Reading the network", 0.0)
    result = compute_layout(
        stored.graph(), method, name, options, LayoutContext(seed, portion(progress, 0.05, 0.9), stored)
    )
    progress("Writing", 0.9)
    stored.save([result])
    progress("Done", 1.0)
    return name


def load_method(method: str) -> ModuleType:
    if method not in METHODS:
        raise not_found("layout method", method, METHODS)
    return importlib.import_module(MODULES[method])


def compute_layout(graph: Graph, method: str, name: str, options: dict[str, Any], job: LayoutContext) -> Result:
    """Run a method, and describe its result for the store."""
    module = load_method(method)
    parameters = make_parameters(module.Parameters, options)
    start = time.perf_counter()
    made = module.run(graph, parameters, job)
    seconds = time.perf_counter() - start
    recorded = {**asdict(parameters), "seed": job.seed}
    for option in options_of(module.Parameters):
        if option.file and is_url(recorded[option.name]):
            recorded[option.name] = public_part(recorded[option.name])
    return Result("layout", name, method, recorded, seconds, made.tables, made.quality, made.uses)
