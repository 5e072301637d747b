"""The server: many users at once, its memory, its start, and the weight of a first page."""

import http.client
import itertools
import json
import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import Request, urlopen

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.measure import Row
from core.data import BUILT_IN, load
from dashboard.catalog import Profile
from dashboard.pages import all_pages
from tests.browser.driver import TOKENS, Visitor, launch, serving
from tests.extremes import extreme_links
from validation.check import Real

_SECONDS = 60
#: A browser has one request under way, and spends about this long drawing the reply before it sends the next.
_DRAWING = 0.1
#: A link with a gap for each slider's value, and the values. Nearly every step refits.
_DRAGS = (
    ("/frailty?cohorts=1900-{}&k={}", range(1910, 1926), np.arange(1, 8, 0.1).round(1)),
    ("/deceleration?data=denmark&years={}-2012&ages={}-98", range(1974, 2005), range(65, 90)),
    ("/forecast?ages={}-99&years={}-2012", range(40), range(1974, 1998)),
    ("/compare?shift={}&scale={}", range(-5, 6), range(60, 140)),
    ("/old-age?k={}&alpha={}", np.arange(0.1, 0.14, 0.002).round(3), np.arange(0.3, 0.8, 0.01).round(2)),
)


def rows(real: Real) -> Iterator[Row]:
    start = time.perf_counter()
    with serving() as (address, server):
        yield Row("Start-up to the first answer", time.perf_counter() - start)
        yield Row("First page load, as sent", _first_load(address), unit="MB")
        _users(address, 4, 3, seed=0)  # so that neither run pays for the first use of a page
        alone, _ = _users(address, 1, _SECONDS, seed=1)
        together, errors = _users(address, 20, _SECONDS, seed=2)
        remark = f"{len(together):,} steps, {errors} errors"
        ours, peer = (1000 * float(np.percentile(times, 95)) for times in (together, alone))
        yield Row("20 users for 60 s: 95th percentile", ours, "one user", peer, 12, "ms", remark)
        yield Row("20 users for 60 s: errors", errors, "none allowed", 0, 0, "")
        workers = Path(f"/proc/{server.pid}/task/{server.pid}/children")
        if workers.exists():
            visited = _everything(address)
            peak = max(map(_peak_megabytes, workers.read_text().split()))
            yield Row(
                "A worker's peak memory", peak, "the limit", 400, 1, "MB", f"after {visited:,} more views"
            )


def _headers(address: str) -> dict[str, str]:
    return {"Content-Type": "application/json", "Authorization": f"Bearer {TOKENS[address]}"}


def _users(address: str, count: int, seconds: float, seed: int) -> tuple[list[float], int]:
    """The time of every step, and how many failed."""
    end = time.perf_counter() + seconds

    def user(number: int) -> list[tuple[float, bool]]:
        chance, steps, have = random.Random(f"{seed} {number}"), [], {}
        connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=30)
        time.sleep(chance.random() * _DRAWING)
        for link, outer, inner in itertools.islice(itertools.cycle(_DRAGS), number, None):
            fixed, first = chance.choice(outer), chance.randrange(len(inner) - 15)
            for value in inner[first : first + 15]:
                start = time.perf_counter()
                if start > end:
                    return steps
                question = json.dumps({"link": link.format(fixed, value), "have": have})
                connection.request("POST", "/_view", question, _headers(address))
                response = connection.getresponse()
                content = response.read()
                failed = response.status != 200 or b"cannot be used" in content
                steps.append((time.perf_counter() - start, failed))
                have = {} if failed else json.loads(content)["have"]
                time.sleep(_DRAWING)
        return steps

    with ThreadPoolExecutor(count) as pool:
        steps = [step for steps in pool.map(user, range(count)) for step in steps]
    return [seconds for seconds, _ in steps], sum(failed for _, failed in steps)


def _everything(address: str) -> int:
    """Open every page on all the built-in data, each control at its ends, four at a time."""
    suited = [(page, load(name)) for page in all_pages() for name in BUILT_IN]
    suited = [(page, dataset) for page, dataset in suited if not page.unsuitable(Profile.of(dataset.data))]

    def open_link(link: object) -> None:
        question = json.dumps({"link": str(link)}).encode()
        urlopen(Request(f"{address}/_view", question, _headers(address))).read()

    with ThreadPoolExecutor(4) as pool:
        return len(list(pool.map(open_link, [link for pair in suited for link in extreme_links(*pair)])))


def _first_load(address: str) -> float:
    with sync_playwright() as playwright:
        user = Visitor(launch(playwright), address).open("/forecast")
        entries = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"
        return user.page.evaluate(entries) / 1e6


def _peak_megabytes(pid: str) -> float:
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024 / 1e6
