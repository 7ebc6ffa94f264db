"""Running a real server, and driving its page in a real browser."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode, urlsplit

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = int(os.environ.get("FABRICMAP_TEST_PATIENCE", "150"))
"""How many seconds a test waits. It is long because, on a fresh machine, kernels compile at their first use."""

_RECORD = """(selector) => {
    const found = new Map();
    (window.recorded ??= {})[selector] = found;
    new MutationObserver(() => {
        for (const one of document.querySelectorAll(selector)) if (!found.has(one)) found.set(one, one.textContent);
    }).observe(document, { subtree: true, childList: true });
}"""


def launch(playwright):
    """Start a headless Chromium that makes no requests of its own."""
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    path = os.environ.get("CHROMIUM") or shutil.which("chromium-headless-shell") or shutil.which("chromium")
    return playwright.chromium.launch(executable_path=path, args=[*quiet, "--disable-gpu"])


@contextmanager
def running(command, store, log, cwd=ROOT, **environment):
    """Run a server on ``store`` until the block ends, and give its address, without the page's path."""
    with log.open("w") as output:
        environment = {**os.environ, "FABRICMAP_STORE": str(store.path), **environment}
        process = subprocess.Popen(list(map(str, command)), cwd=cwd, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(r"(http://\S+:\d+\S*?)/dashboard", log.read_text())):
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield found[1]
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
    # Bokeh fails on a socket that opens or closes while ``panel serve`` stops. From then on, only our code counts.
    serving, _, stopping = log.read_text().partition("Received signal SIGTERM")
    assert "Traceback" not in serving, log.read_text()
    assert all("site-packages" in path for path in re.findall(r'File "(.*?)"', stopping) if str(ROOT) in path), stopping


def panel_serve(*more):
    """Return the documented ``panel serve`` command, on a free port of the loopback interface."""
    panel = Path(sys.executable).with_name("panel")
    return [panel, "serve", "dashboard", "--port", "0", "--address", "127.0.0.1", *more]


class Dashboard:
    """One visitor's page in a browser. ``problems`` collects console errors, and requests to other hosts."""

    def __init__(self, browser, address, **context):
        self.address, self.problems = address, []
        context = {"viewport": {"width": 1280, "height": 720}, "reduced_motion": "reduce", **context}
        self.context = browser.new_context(**context)
        self.context.set_default_timeout(PATIENCE * 1000)
        self.page = self.context.new_page()
        self.page.on("console", self._check_message)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._check_host)
        self.page.add_init_script("performance.setResourceTimingBufferSize(1e6)")  # It would stop at 250 requests.
        self.record(".notice")

    def _check_message(self, message):
        # A request may be under way when a job replaces its layout. The server says 409, and the page asks anew.
        if message.type == "error" and "responded with a status of 409" not in message.text:
            self.problems.append(message.text)

    def _check_host(self, request):
        url = urlsplit(request.url)
        if url.scheme not in ("blob", "data") and url.netloc != urlsplit(self.address).netloc:
            self.problems.append(f"asked for {request.url}")

    def open(self, **state):
        self.page.goto(f"{self.address}/dashboard?{urlencode(state)}")
        self.page.wait_for_selector("#header select")
        return self.settle()

    def settle(self):
        """Wait until the page waits for nothing. Only jobs and SQL queries, which can be stopped, may still run.

        The browser tells a page of new sizes and of what has come into sight only when it draws a frame. So the calm
        must last for some frames, however long those take.
        """
        busy = self.page.evaluate(
            """async (seconds) => {
                const deadline = performance.now() + 1000 * seconds;
                for (let calm = 0; calm < 3 && performance.now() < deadline; ) {
                    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
                    calm = document.body.dataset.busy === "" ? calm + 1 : 0;
                }
                return document.body.dataset.busy;
            }""",
            PATIENCE,
        )
        assert busy == "", f"still waiting for: {busy}"
        return self

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).first.click()
        return self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()
        return self

    def choose(self, label, value):
        self.page.get_by_label(label, exact=True).select_option(value)
        self.page.evaluate("document.activeElement.blur()")
        return self.settle()

    def search(self, text, key="Enter"):
        self.page.get_by_label("Search", exact=True).fill(text)
        return self.press(key)

    def text(self, label):
        """Return the text of the region with this label."""
        return self.page.get_by_label(label, exact=True).first.inner_text()

    def record(self, selector):
        """In the pages that are opened from now on, keep the text of elements that may be gone before they are read."""
        self.page.add_init_script(f"({_RECORD})({json.dumps(selector)})")
        return self

    def recorded(self, selector):
        return self.page.evaluate("(selector) => [...recorded[selector].values()]", selector)

    def notices(self):
        """Return all notices since the page was opened, also those whose time has run out."""
        return self.recorded(".notice")

    def wait_for_notice(self, text):
        script = "(text) => recorded['.notice'].values().some((notice) => notice.includes(text))"
        self.page.wait_for_function(script, arg=text)
        return self.settle()

    @property
    def map(self):
        return self.page.locator("canvas.map").first

    def viewport(self):
        """Return the map's left, top, right and bottom, in the layout's units."""
        return [float(side) for side in self.map.get_attribute("data-box").split(",")]

    def scale(self):
        return tuple(float(self.map.get_attribute(f"data-scale-{axis}")) for axis in "xy")

    def point(self, x, y):
        """Return the position in the window of a point of the layout."""
        (left, top, _, _), (across, down), canvas = self.viewport(), self.scale(), self.map.bounding_box()
        return canvas["x"] + (x - left) * across, canvas["y"] + (y - top) * down

    def labels(self):
        """Return the labels on the map, each with its text and its box on the canvas."""
        return self.map.evaluate("canvas => canvas.labels.shown.map(({label, ...box}) => ({text: label.text, ...box}))")

    def colours(self):
        """Count the colours that the map shows."""
        return self.map.evaluate(
            """canvas => new Set(new Uint32Array(
                canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size"""
        )
