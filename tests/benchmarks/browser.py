"""Headless Chromium with no network, for the report's tests and for its picture in the README.

    ./run python tests/benchmarks/browser.py results/NAME/report.html docs/images/report.png

It speaks the DevTools protocol through a pipe, so it needs no driver and opens no port.
"""

import base64
import json
import os
import select
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--hide-scrollbars"),
    *("--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe"),
]
PATIENCE = 60  # seconds


def find_chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def browser():
    flags = FLAGS + ["--no-sandbox"] * (os.geteuid() == 0)  # Chromium refuses root otherwise.
    # Chromium reads commands from descriptor 3, and answers on 4.
    launch = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh", find_chromium(), *flags]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        subprocess.Popen([*launch, f"--user-data-dir={profile}"], **pipes) as process,
    ):
        try:
            yield Tab(process)
        finally:
            process.terminate()


class Tab:
    def __init__(self, process):
        self._process, self._unread, self._count, self._session = process, b"", 0, {}
        self.events = []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        offline = {"offline": True, "latency": 0, "downloadThroughput": 0, "uploadThroughput": 0}
        self.call("Network.emulateNetworkConditions", **offline)

    def call(self, method, **params):
        self._count += 1
        message = {"id": self._count, "method": method, "params": params} | self._session
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (reply := self._receive()).get("id") != self._count:
            self.events.append(reply)
        if "error" in reply:
            raise RuntimeError(f"{method}: {reply['error']}")
        return reply["result"]

    def open(self, path, width=1100, height=800, scripts=True, scale=1):
        screen = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **screen)
        self.call("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.events.clear()
        self.call("Page.navigate", url=Path(path).resolve().as_uri())
        while not self._of("Page.loadEventFired"):
            self.events.append(self._receive())
        if scripts:
            self.wait_for("!window.Bokeh || Bokeh.documents.every((d) => d.is_idle)")

    def value(self, expression):
        options = {"returnByValue": True, "awaitPromise": True}
        found = self.call("Runtime.evaluate", expression=expression, **options)
        if "exceptionDetails" in found:
            raise RuntimeError(found["exceptionDetails"])
        return found["result"].get("value")

    def wait_for(self, expression):
        """The value of an expression, as soon as it is true."""
        deadline = time.monotonic() + PATIENCE
        while not (found := self.value(expression)):
            if time.monotonic() > deadline:
                raise TimeoutError(f"the page never met {expression}")
            time.sleep(0.05)
        return found

    def complaints(self):
        """The page's errors and warnings since it was opened."""
        said = [event["entry"] for event in self._of("Log.entryAdded")]
        said += self._of("Runtime.consoleAPICalled")
        bad = [s for s in said if s.get("level", s.get("type")) in ("error", "warning", "assert")]
        return bad + self._of("Runtime.exceptionThrown")

    def requests(self):
        urls = [event["request"]["url"] for event in self._of("Network.requestWillBeSent")]
        return [url for url in urls if not url.startswith("data:")]

    def save(self, method, path, **params):
        Path(path).write_bytes(base64.b64decode(self.call(method, **params)["data"]))

    def _of(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def _receive(self):
        while b"\0" not in self._unread:
            ready, _, _ = select.select([self._process.stdout], [], [], PATIENCE)
            if not ready or not (more := self._process.stdout.read(1 << 20)):
                raise RuntimeError("Chromium does not answer")
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)


if __name__ == "__main__":
    if len(sys.argv) != 3 or not Path(sys.argv[1]).is_file() or not find_chromium():
        sys.exit(f"{__doc__}\nIt needs a report, and `chromium` on the PATH.")
    with browser() as tab:
        tab.open(sys.argv[1], width=1020, scale=1.5)
        bottom = tab.value("document.querySelector('nav').getBoundingClientRect().bottom")
        first_screen = {"x": 0, "y": 0, "width": 1020, "height": bottom + 16, "scale": 1}
        tab.save(
            "Page.captureScreenshot", sys.argv[2], clip=first_screen, captureBeyondViewport=True
        )
