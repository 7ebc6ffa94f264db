"""Giving numba a place to keep compiled kernels, and noticing when it has to compile one.

Nothing here imports numba, which a command that runs no kernel must not wait for.
"""

import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
lazy import tempfile

lazy from platformdirs import user_cache_path


def wants_warm_up() -> bool:
    """Return False if ``$FABRICMAP_WARM_UP`` asks servers not to compile ahead, and commands not to advise it."""
    return os.environ.get("FABRICMAP_WARM_UP", "").strip().lower() not in ("0", "false", "no", "off")


def ensure_kernel_cache() -> None:
    """Point numba to a temporary folder if it can write to none of its own, since it would then refuse every kernel.

    Its own are ``$NUMBA_CACHE_DIR``, the installation, and the user's cache folder. A container may lack all three.
    """
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if (chosen and _is_writable(Path(chosen))) or _is_writable(Path(__file__).parents[1] / "__pycache__"):
        return
    if _is_writable(user_cache_path("numba", appauthor=False)):
        return
    with suppress(OSError):
        os.environ["NUMBA_CACHE_DIR"] = str(_private_temp_folder())
        if config := sys.modules.get("numba.core.config"):
            config.reload_config()


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.path.isdir(folder) and os.access(folder, os.W_OK)  # noqa: PTH112


def _private_temp_folder() -> Path:
    """Return the same folder each time, unless someone else could have put code there."""
    if sys.platform != "win32":
        folder = Path(tempfile.gettempdir(), f"fabricmap-kernels-{os.geteuid()}")
        with suppress(OSError):
            folder.mkdir(0o700, exist_ok=True)
            status = folder.lstat()
            if (status.st_uid, status.st_mode) == (os.geteuid(), stat.S_IFDIR | 0o700):
                return folder
    return Path(tempfile.mkdtemp(prefix="fabricmap-kernels-"))


class _WhenNumbaLoads:
    """An import hook that finds no module. It calls a function once, as soon as numba's events can be listened to."""

    def __init__(self, action: Callable[[Any], None]) -> None:
        self._actions = [action]

    def find_spec(self, *request: Any) -> None:
        events = sys.modules.get("numba.core.event")
        if self._actions and hasattr(events, "install_listener"):
            self._actions.pop()(events)


@contextmanager
def telling_of_compiling(tell: Callable[[], object]) -> Iterator[None]:
    """Call ``tell`` once, when the first of Fabricmap's kernels has to be compiled because no cache has it."""
    untold = [tell]

    def listen(events: Any) -> None:
        class CompileListener(events.Listener):
            def on_start(self, event: Any) -> None:
                module = event.data["dispatcher"].py_func.__module__ or ""  # Datashader's generated code has none.
                if untold and module.startswith("fabricmap."):
                    untold.pop()()

            def on_end(self, event: Any) -> None:
                pass

        stack.enter_context(events.install_listener("numba:compile", CompileListener()))

    with ExitStack() as stack:
        hook = _WhenNumbaLoads(listen)
        hook.find_spec()
        sys.meta_path.insert(0, hook)
        stack.callback(sys.meta_path.remove, hook)
        yield
