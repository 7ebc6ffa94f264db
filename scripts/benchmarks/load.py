"""A load test: twenty users pan and zoom on one server while a job commits to its store.

Most users are threads that request what the map would. Some are real pages in Chromium, each closed and opened again
after a few moves, so that sessions come and go. ``$FABRICMAP_LOAD_SECONDS`` sets how long the test lasts.
"""

import gc
import http.client
import json
import os
import random
import re
import shutil
import signal
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
import psutil

from ... import compute
from ...store.runtime.temp_dirs import TempDir
from ...store.store import Store
from ...tiles.scene import Scene
from ...tiles.seeding.tileset import Tileset, tilesets_of
from ...tiles.seeding.zoom_levels import TileBlock, greatest_depth, layers_at_depth
from ...tiles.styling.style import Style
from .graphs import lfr_sif
from .harness import FABRICMAP, Comparison

USERS, PAGES = 20, 2
_SECONDS = float(os.environ.get("FABRICMAP_LOAD_SECONDS", "180"))
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
_TILE_MEMORY = 16 << 20
"""A small tile cache. The server's usual one would take most of the test to fill, and until then memory must grow."""
_RELEASE_SECONDS = 60
"""The seconds within which the server must have released a closed page."""


def run() -> Iterator[Comparison]:
    with TempDir() as folder:
        store = Store(folder / "store")
        compute.ingest(store, lfr_sif(20_000), name="load")
        compute.cluster(store, "load")
        compute.layout(store, "load", "force")
        with tilesets_of(store, "load", (), Style(), 1) as tilesets, _server(store, folder) as (server, port):
            maps = [(tileset, tileset.scene) for tileset in tilesets]
            job = [*FABRICMAP, "batch", "load", "connectivity", "--seeds", "0-999", "--store", store.path]
            with _running(["nice", *job], folder / "job.log"), ThreadPoolExecutor(USERS) as pool:
                end, answers, memory = time.monotonic() + _SECONDS, [], []
                clients = [
                    pool.submit(_request, port, _map_requests(maps, seed), end, answers)
                    for seed in range(USERS - PAGES)
                ]
                pages = [pool.submit(_browse, port, seed, end) for seed in range(PAGES)]
                while time.monotonic() < end:
                    memory.append(server.memory_info().rss / 1e6)
                    time.sleep(0.5)
                for client in clients:
                    client.result()
                problems = [problem for page in pages for problem in page.result()]
            if len(store.networks()[0].layouts) <= len(maps):
                raise RuntimeError(f"the job committed nothing: {(folder / 'job.log').read_text()}")
            counts = _final_counts(server, folder)
        log = (folder / "server.log").read_text()

    wrong = [f"{status} {url}" for url, status, _ in answers if status != 200] + list(filter(None, problems))
    wrong += re.findall(r"Traceback(?s:.*?)\n\S.*", log)
    sys.stderr.writelines(f"{problem}\n" for problem in wrong[:10])
    third, last = (float(np.median(quarter)) for quarter in np.array_split(memory, 4)[2:])
    tiles = [seconds for url, _, seconds in answers if ".png" in url]
    asked, left = len(answers) + len(problems), counts["sessions"] + counts["threads"]
    yield Comparison("requests and pages without an error", asked - len(wrong), "all", asked, "", at_least=1)
    yield Comparison("server's memory, last quarter", last, "third quarter", third, "MB", at_most=1.05)
    yield Comparison("tiles rendered", counts["rendered"], "distinct tiles", counts["distinct"], "", at_most=1)
    yield Comparison("tiles rendered", counts["rendered"], "tiles asked for by threads", len(tiles), "")
    yield Comparison("pages let go of", len(problems) - left, "pages opened", len(problems), "", at_least=1)
    slow, usual = np.percentile(tiles, [95, 50]).tolist()
    yield Comparison("a tile's wait, 95th percentile", slow, "median", usual, "s", at_most=3)


def _map_requests(maps: list[tuple[Tileset, Scene]], seed: int) -> Iterator[str]:
    """Yield the URLs that one user's map requests. All users start at the same view, so some ask for a tile at once."""
    rng = random.Random(seed)
    tileset, scene = maps[seed % len(maps)]
    path, query = f"load/{tileset.layout}", {"labels": 0, "v": tileset.version}
    depth, centre = 2, [0.5, 0.5]
    while True:
        layer = layers_at_depth(scene, depth)[-1]
        starts = [min(int(at * len(indices)), len(indices) - 1) for at, indices in zip(centre, layer[2:], strict=True)]
        view = TileBlock(*layer[:2], layer.x[max(starts[0] - 2, 0) :][:5], layer.y[max(starts[1] - 1, 0) :][:3])
        yield from (f"/tiles/{path}/{'/'.join(map(str, tile))}.png?{urlencode(query)}" for tile in view.tiles())
        frame = view.frame(scene.pyramid)
        box = frame.box()
        at = rng.uniform(box.left, box.right), rng.uniform(box.top, box.bottom)
        for route, values in (
            ("labels", {"box": box, "pixels": (frame.x.size, frame.y.size)}),
            ("probe", {"at": at, "scale": (frame.x.scale, frame.y.scale)}),
        ):
            numbers = {name: ",".join(map(str, pair)) for name, pair in values.items()}
            yield f"/map/{path}/{route}?{urlencode(query | numbers)}"
        yield f"/map/load/names?q=n{rng.randrange(1000)}"
        time.sleep(rng.uniform(0.1, 0.6))
        depth = min(max(depth + rng.choice([-1, 0, 0, 1, 1]), 2), greatest_depth(scene)) if rng.random() > 0.04 else 2
        centre = [min(max(share + rng.gauss(0, 2 / 2**depth), 0.1), 0.9) for share in centre]


def _request(port: int, urls: Iterator[str], end: float, answers: list[tuple[str, int, float]]) -> None:
    """Request URLs until the time ``end``, and record the status and the duration of each."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        for url in urls:  # A user pauses before each move, which is no part of the next tile's wait.
            if (start := time.monotonic()) >= end:
                break
            connection.request("GET", url)
            reply = connection.getresponse()
            reply.read()
            answers.append((url, reply.status, time.monotonic() - start))


def _browse(port: int, seed: int, end: float) -> list[str]:
    """Open and use pages until the time ``end``. Return what went wrong in each, or an empty text if nothing did."""
    from playwright.sync_api import sync_playwright

    rng, problems = random.Random(seed), []

    def note(text: str) -> None:
        problems[-1] += text

    with sync_playwright() as playwright:
        path = os.environ.get("CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        context = browser.new_context(reduced_motion="reduce")
        context.set_default_timeout(120_000)
        while time.monotonic() < end:
            problems.append("")
            page = context.new_page()
            page.on("console", lambda message: note(message.text if message.type == "error" else ""))
            page.on("pageerror", lambda error: note(str(error)))
            page.goto(f"http://127.0.0.1:{port}/dashboard?view={rng.choice(['fabric', 'node-link'])}")
            page.wait_for_selector("canvas.map[data-box]")
            for _ in range(2):
                page.mouse.move(x := rng.randrange(300, 700), y := rng.randrange(250, 500))
                page.mouse.wheel(0, -100)
                page.keyboard.press(rng.choice(["ArrowLeft", "ArrowRight"]))
                page.mouse.click(x, y)
                page.wait_for_selector("body[data-busy='']", state="attached")
            note(" ".join(page.locator(".notice.error").all_inner_texts()))
            page.close()
    return problems


@contextmanager
def _running(command: list[Any], log: Path) -> Iterator[psutil.Popen]:
    with log.open("w") as output:
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=output)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def _until(condition: Callable[[], object], seconds: float) -> object:
    """Poll a condition until it is true or the time is up, and return its last value."""
    end = time.monotonic() + seconds
    while not (found := condition()) and time.monotonic() < end:
        time.sleep(1)
    return found


@contextmanager
def _server(store: Store, folder: Path) -> Iterator[tuple[psutil.Popen, int]]:
    log = folder / "server.log"
    with _running([sys.executable, "-m", __name__, store.path, folder / "counts.json"], log) as server:
        if not isinstance(found := _until(lambda: re.search(r":(\d+)/dashboard", log.read_text()), 120), re.Match):
            raise RuntimeError(log.read_text())
        yield server, int(found[1])


def _final_counts(server: psutil.Popen, folder: Path) -> dict[str, int]:
    """Return the server's counts, once it has no sessions left or has had long enough to release them."""
    path, counts = folder / "counts.json", {}

    def is_empty() -> bool:
        path.unlink(missing_ok=True)
        server.send_signal(signal.SIGUSR1)
        _until(path.exists, _RELEASE_SECONDS)
        counts.update(json.loads(path.read_text()))
        return not counts["sessions"] + counts["threads"]

    _until(is_empty, _RELEASE_SECONDS)
    return counts


def _serve_and_count(store: str, counts_file: Path) -> None:
    """Run ``fabricmap serve``. On SIGUSR1, write to a file what it has rendered, and which sessions it still holds."""
    from ...dashboard.core.session import Session
    from ...tiles import service
    from ..cli import main

    rendered, draw = list[int](), Scene.tile_image

    def counted(scene: Scene, frame: Any, style: Style, selection: Any) -> Any:
        rendered.append(hash((scene.kind, scene.extent, frame, style)))
        return draw(scene, frame, style, selection)

    def report(*_: object) -> None:
        gc.collect()
        counts = Counter(rendered=len(rendered), distinct=len(set(rendered)))
        counts["sessions"] = sum(type(instance) is Session for instance in gc.get_objects())
        counts["threads"] = sum(thread.name.startswith("session") for thread in threading.enumerate())
        counts_file.with_suffix(".draft").write_text(json.dumps(counts))
        counts_file.with_suffix(".draft").replace(counts_file)

    setattr(Scene, "tile_image", counted)  # noqa: B010
    service.TILE_MEMORY = _TILE_MEMORY
    signal.signal(signal.SIGUSR1, report)
    main(["serve", "--store", store, "--port", "0", "--no-browser"])


if __name__ == "__main__":
    _serve_and_count(sys.argv[1], Path(sys.argv[2]))
