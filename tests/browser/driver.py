"""Starts the app and drives it in Chromium as a user would."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from unittest.mock import patch
from urllib.parse import parse_qsl, urlsplit

from dashboard.hosting import launch_token
from dashboard.hosting.unlocking import cookie_name

DESKTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 800}
PATIENCE_MS = int(os.environ.get("MORTALITY_LAB_TEST_PATIENCE_MS", 60_000))
#: The launch token of each server that `serving` started, by address.
TOKENS = {}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(workers=2, app="dashboard.app:server", **environment):
    """Gunicorn on loopback. Gives its address, without a closing slash, and its process."""
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    with patch.dict(os.environ, environment):
        TOKENS[address] = launch_token.token()
    command = [sys.executable, "-m", "gunicorn", app, "-b", f"127.0.0.1:{port}", "-w", str(workers)]
    process = subprocess.Popen(
        [*command, "--threads", "4", "--graceful-timeout", "1", "--log-level", "warning"],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment,
    )
    home_page = f"{address}{environment.get('MORTALITY_LAB_PREFIX', '')}?token={TOKENS[address]}"
    try:
        for _ in range(600):
            assert process.poll() is None, "the server stopped"
            try:
                urllib.request.urlopen(home_page, timeout=60).close()
                break
            except OSError:
                time.sleep(0.1)
        yield address, process
    finally:
        process.terminate()
        process.wait()


def launch(playwright):
    """The system's Chromium if there is one, else Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


class Visitor:
    """One browser with cookies of its own. `errors` collects console errors and requests to other hosts."""

    def __init__(self, browser, address, viewport=DESKTOP, unlocked=True, **options):
        self.address = address
        self.context = browser.new_context(viewport=viewport, **options)
        if unlocked:  # as after opening the address that the server printed
            token = TOKENS.get(address) or launch_token.token()
            self.context.add_cookies([{"name": cookie_name(token), "value": token, "url": address}])
        self.context.set_default_timeout(PATIENCE_MS)
        self.page = self.context.new_page()
        self.errors = []
        self.page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        own = ("http://127.0.0.1:", "http://localhost:", "data:", "blob:", "file:")
        self.page.on("request", lambda r: r.url.startswith(own) or self.errors.append(f"loads {r.url}"))

    def open(self, link):
        self.page.goto(self.address + link)
        self.page.wait_for_selector("#page > *", state="attached")
        return self.settle()

    def settle(self):
        """Wait until the page has caught up with its link and every chart is drawn."""
        for _ in range(2):
            self.page.wait_for_timeout(100)
            self.page.wait_for_function(
                """() => !document.documentElement.matches('[data-busy], [data-behind]')
                    && !document.querySelector('.graph[data-figure^="{"]')
                    && [...document.querySelectorAll('.graph')].every(g => g.querySelector('.main-svg'))
                    && [...document.querySelectorAll('#panel > .table')].every(b => b.querySelector('table')
                        || b.querySelector('.ag-cell')?.checkVisibility({visibilityProperty: true}))
                """
            )
        return self

    def control(self, name):
        return self.page.locator(f'[data-setting="{name}"]')

    def reveal(self, name):
        if not self.control(name).is_visible():
            self.page.get_by_text("More settings").click()
        return self.control(name)

    def slide(self, name, steps, handle=0):
        """Move a slider by keyboard: right for positive `steps`. `handle` 1 is a range's upper end."""
        thumb = self.reveal(name).get_by_role("slider").nth(handle)
        for _ in range(abs(steps)):
            thumb.press("ArrowRight" if steps > 0 else "ArrowLeft")
        return self.settle()

    def choose(self, name, label):
        self.reveal(name).locator("input:not([type=hidden])").click()
        self.page.get_by_role("option", name=label).first.click()
        return self.settle()

    def tab(self, label):
        self.page.get_by_role("tab", name=label, exact=True).click()
        return self.settle()

    def click(self, text):
        self.page.get_by_role("button", name=text).or_(self.page.get_by_role("link", name=text)).first.click()
        return self.settle()

    @property
    def answer(self):
        return self.page.inner_text("#answer")

    @property
    def settings(self):
        """The settings in the address bar."""
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def traces(self, chart=0):
        """What is plotted: `name`, `x` and `y` of each trace. A band is two traces, low then high."""
        graph = self.page.locator(".js-plotly-plot").nth(chart)
        return graph.evaluate("g => g.data.map(t => ({name: t.name, x: t.x, y: t.y}))")

    def trace(self, name, chart=0):
        return next(trace for trace in self.traces(chart) if trace["name"] == name)
