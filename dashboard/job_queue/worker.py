"""The process in which one of the dashboard's jobs runs. It reads its spec and writes its reports as lines of JSON."""

import json
import os
import sys
import tempfile
import threading
from importlib import import_module
from pathlib import Path
from typing import Any

from ... import compute
from ...store.errors import FabricmapError
from ...store.runtime.permissions import restricted
from ...store.runtime.progress import step_progress, with_time_left
from ...store.runtime.startup import collect_garbage_less, postpone_pandas
from ...store.storage.change_report import ChangeReport, announcing_to
from ...store.store import Store
from ...store.text.interfaces import speaking_to
from ...tiles.seeding.precompute import precompute
from ..messages import PAGE, change_notice


def main() -> None:
    collect_garbage_less()
    postpone_pandas()
    spec = json.loads(sys.stdin.readline())
    # Whatever a library prints must not get mixed into the reports.
    reports, sys.stdout = sys.stdout, sys.stderr
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(10)  # Serving tiles takes priority.
    if cache := os.environ.get("FABRICMAP_CACHE"):  # It may be relative to the server's folder.
        os.environ["FABRICMAP_CACHE"] = str(Path(cache).expanduser().absolute())
    os.chdir(spec["folder"])
    tempfile.tempdir = spec["folder"]  # The server removes that, however this process ends.
    changes, shown, printing = [], None, threading.Lock()

    def report(**message: Any) -> None:
        with printing:
            print(json.dumps(message), file=reports, flush=True)

    def show(stage: str, done: float, left: str) -> None:
        nonlocal shown
        if shown != (stage, done, left):
            shown = stage, done, left
            report(stage=stage, done=done, left=left)

    def report_change(change: ChangeReport) -> None:
        changes.append(change_notice(change))
        report(changes=" ".join(changes))

    try:
        store, steps = Store(spec["store"]), spec["steps"]
        total, begun = sum(share for _, _, share in steps), 0.0
        with with_time_left(show) as progress:
            for function, arguments, share in steps:
                share_of_progress = step_progress(progress, begun / total, (begun + share) / total)
                with restricted(folder=Path(spec["folder"])), speaking_to(PAGE), announcing_to(report_change):
                    module, _, name = function.rpartition(".")
                    work = getattr(import_module(f"..{module}", __package__) if module else compute, name)
                    results = work(store, spec["network"], progress=share_of_progress, **arguments)
                    for result in results if module else ():
                        report(result=result)
                if function == "layout":
                    precompute(store, spec["network"], results, share_of_progress)
                begun += share
    except FabricmapError as error:
        report(error=str(error))
    except MemoryError:
        report(error="there is not enough memory for this")


def _end_with_the_server() -> None:
    """Exit when standard input closes. The server holds its other end, so it closes however the server ends."""
    while os.read(0, 1024):
        pass
    os._exit(1)


if __name__ == "__main__":
    main()
