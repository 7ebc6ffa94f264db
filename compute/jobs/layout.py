"""Running a layout method, and storing its result."""

import importlib
import time
from dataclasses import asdict
from types import ModuleType
from typing import Any

from ...store.errors import not_found
from ...store.graph import Graph
from ...store.network.network import Network, Result, check_name
from ...store.readers.streams.download import is_url, public_part
from ...store.runtime.progress import Progress, silent, step_progress
from ...store.store import Store
from ..layouts import METHODS, MODULES
from ..layouts.context import LayoutContext
from ..parameters import check_seed, make_parameters, options_of
from .docstrings import documented, methods_section, with_lazy_section
from .memory_needs import check_memory

_SHARES = {"fabric": (0.06, 0.62), "given": (0.06, 0.62), "connectivity": (0.02, 0.82), "clustered": (0.02, 0.82)}
"""The shares of a job's time by which it has read the network and computed the layout, where writing takes long."""


def _describe_methods() -> str:
    """Return the docstring's list of methods. It imports every method, which is too slow to do unless asked."""
    methods = {name: (summary, options_of(load_method(name).Parameters)) for name, summary in METHODS.items()}
    return methods_section(methods)


@with_lazy_section(_describe_methods)
@documented()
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
    """Compute a layout of a network, and store it.

    Parameters
    ----------
    {store, network}
    method
        The layout method: one of those that are listed under Methods.
    name
        The name to store the layout under. By default, it is the method's name.
    {seed, progress}
    **options
        The method's own options, which are listed under Methods.

    Returns
    -------
    str
        The name of the stored layout.

    Stores
    ------
    The layout, in place of one of the same name. The SQL view ``layouts`` records its method and options, and
    ``layout_quality`` its quality measures. A fabric is in ``fabric_rows``, ``fabric_columns`` and the other views
    whose names start with ``fabric``. A node-link layout is in ``positions``. ``regions`` also stores the
    clustering ``modules`` if the network has none.

    Examples
    --------
    >>> layout(Store(), "yeast", "fabric", name="grouped", group=["pp", "pd"])
    """
    name = method if name is None else name
    check_name("layout", name)
    seed = check_seed(seed)
    stored = Network.open(store, network)
    load_method(method)  # A method that does not exist is refused first.
    check_memory(stored, method)
    read, computed = _SHARES.get(method, (0.02, 0.98))
    progress("Reading the network", 0.0)
    result = compute_layout(
        stored.graph(), method, name, options, LayoutContext(seed, step_progress(progress, read, computed), stored)
    )
    progress("Writing", computed)
    stored.save([result], progress=step_progress(progress, computed, 1))
    progress("Done", 1.0)
    return name


def load_method(method: str) -> ModuleType:
    """Import and return the module of a layout method."""
    if method not in METHODS:
        raise not_found("layout method", method, METHODS)
    return importlib.import_module(MODULES[method])


def compute_layout(graph: Graph, method: str, name: str, options: dict[str, Any], context: LayoutContext) -> Result:
    """Run a layout method on a graph, and return the result in the form that the store takes."""
    module = load_method(method)
    parameters = make_parameters(module.Parameters, options)
    start = time.perf_counter()
    result = module.run(graph, parameters, context)
    seconds = time.perf_counter() - start
    recorded = {**asdict(parameters), "seed": context.seed}
    for option in options_of(module.Parameters):
        if option.file and is_url(recorded[option.name]):
            recorded[option.name] = public_part(recorded[option.name])
    return Result(
        "layout", name, method, recorded, seconds, result.tables, result.quality, result.uses, result.prerequisites
    )
