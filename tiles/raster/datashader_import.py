"""Importing Datashader when the first picture needs it, without compiling the parts that pictures never use."""

import sys
import threading
from functools import cache
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np

_importing = threading.Lock()


@cache
def datashader() -> Any:
    """Return the ``datashader`` module. Any number of threads may ask for it at once."""
    with _importing:
        import datashader

        if "datashader.composite" not in sys.modules:
            _import_operators_uncompiled()
    return datashader


def _import_operators_uncompiled() -> None:
    """Import the operators that ``stack`` and ``spread`` use, so that each is compiled when it is first called.

    Datashader compiles twenty variants of them as it imports them, in every process. That takes longer than all the
    rest of drawing a million edges, and a picture needs one. The operators stay Datashader's own functions.
    """

    def postponed(function: Any) -> SimpleNamespace:
        return SimpleNamespace(function=function, _compile_for_argtys=lambda types: None)

    vectorize, numba.vectorize = numba.vectorize, postponed
    try:
        from datashader import composite
    finally:
        numba.vectorize = vectorize
    for name, operator in composite.composite_op_lookup.items():
        if isinstance(operator, SimpleNamespace):
            composite.composite_op_lookup[name] = compiled_on_use = vectorize(operator.function)
            setattr(composite, name, compiled_on_use)
    # Every picture needs this one, and numba warns if two threads make its first call at once.
    composite.over(np.uint32(0), np.uint32(0))
