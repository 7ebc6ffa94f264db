"""Settings that make a process start and run faster.

They hold for the whole process, so they are for Fabricmap's own processes, and never for a user's script or notebook.
"""

import atexit
import gc
import sys
from typing import Any


class _NoPandas:
    """An import hook that makes pandas look as if it were not installed."""

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> None:
        if fullname == "pandas":
            raise ModuleNotFoundError(fullname)


def postpone_pandas() -> None:
    """Keep Arrow from importing pandas until it needs it.

    Arrow imports pandas at its first array, only to see whether it was given a Series. Told once that there is no
    pandas, it waits until it is asked for a data frame.
    """
    import pyarrow

    sys.meta_path.insert(0, hook := _NoPandas())
    try:
        pyarrow.array([])
    finally:
        sys.meta_path.remove(hook)


def collect_garbage_less() -> None:
    """Search for garbage less often, never among the objects that exist by now, and not at exit.

    The libraries make several hundred thousand objects that last. Python would search them again and again while it
    imports and compiles, and Bokeh whenever a visitor leaves.
    """
    gc.set_threshold(20_000)
    gc.freeze()
    atexit.register(gc.freeze)
