"""The time from ``fabricmap serve`` to the first tile in a browser, compared with Panel serving a one-word page."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from ...store.runtime.temp_dirs import TempDir
from .graphs import clustered_edges
from .harness import FABRICMAP, Comparison, Cost, median_cost, peak_memory

_PEER_PORT = 5099


def run() -> Iterator[Comparison]:
    with TempDir() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"))
        (folder / "word.py").write_text("import panel\npanel.pane.HTML('word').servable()")
        bare = [
            sys.executable,
            "-m",
            "panel",
            "serve",
            folder / "word.py",
            "--port",
            _PEER_PORT,
            "--address",
            "localhost",
        ]
        peer = median_cost([_wait(browser, bare, folder) for _ in range(3)])
        for number, (what, files) in enumerate((("the demo", []), ("a file of 1M edges", [clustered_edges(10**6)]))):
            serve = [*FABRICMAP, "serve", *files, "--no-browser", "--port", 0, "--store", folder / f"store-{number}"]
            command = ["env", f"NUMBA_CACHE_DIR={folder / f'kernels-{number}'}", *serve]
            first, *later = (_wait(browser, command, folder) for _ in range(4))
            yield Comparison(f"serve {what}: first picture, nothing compiled or stored", first, "a bare page", peer)
            yield Comparison("on later runs", median_cost(later), "a bare page", peer)


def _wait(browser: Browser, command: list[object], folder: Path) -> Cost:
    """Start a server, and measure its peak memory and the time until a tile has arrived or the word shows."""
    log, start = folder / "server.log", time.perf_counter()
    with log.open("w") as output:
        server = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output)
    try:
        with browser.new_page() as page:
            while not (address := re.search(r"(http://\S+)\s", log.read_text())):
                if server.poll() is not None:
                    raise RuntimeError(log.read_text())
                time.sleep(0.01)
            if "panel" in command:
                page.goto(address[1])
                page.get_by_text("word", exact=True).wait_for()
            else:
                with page.expect_response(
                    lambda reply: "/tiles/" in reply.url and ".png" in reply.url and reply.ok, timeout=3e5
                ):
                    page.goto(address[1])
            return Cost(time.perf_counter() - start, peak_memory(server.pid))
    finally:
        server.terminate()
        server.wait()
