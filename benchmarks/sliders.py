"""From a slider step to the lead chart repainted, in Chromium, beside a bare Dash app."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.measure import Row
from dashboard.viewmodel.figure import CONFIG
from tests.browser.driver import Visitor, launch, serving
from validation.check import Real

#: Per page a slider that refits, and one that only picks. Each moves this way, never to the same value twice.
SLIDERS = (
    ("/frailty", "variance", "ArrowRight"),
    ("/frailty?data=denmark&sex=female&likelihood=exact&age=95", "age", "ArrowLeft"),
    ("/deceleration", "ages", "ArrowRight"),
    ("/life-table?data=denmark", "years", "ArrowLeft"),
    ("/forecast?model=recommended", "look_back", "ArrowRight"),
    ("/forecast?model=lc-poisson", "years", "ArrowRight"),
    ("/forecast?model=lc-poisson", "horizon", "ArrowLeft"),
    ("/compare", "scale", "ArrowRight"),
    ("/old-age?method=wls", "alpha", "ArrowRight"),
    ("/old-age?method=best", "ages", "ArrowRight"),
)
_STEPS, _WARM = 15, 2
_WATCH = """graph => { window.step = new Promise(done => {
    addEventListener('keydown', () => {
        const start = performance.now();
        const painted = () => done(performance.now() - start);
        graph.once('plotly_afterplot', () => requestAnimationFrame(() => setTimeout(painted)));
    }, {once: true, capture: true});
    setTimeout(() => done(null), 5000);
})}"""
_FIGURE = "graph => JSON.parse(JSON.stringify({data: graph.data, layout: graph.layout}))"


def rows(real: Real) -> Iterator[Row]:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        # The figures come from another server, so that the one timed has none of them in its cache.
        with serving(1) as (rehearsal, _), serving() as (address, _):
            for link, name, key in SLIDERS:
                given = Path(folder) / "figures.json"
                given.write_text(json.dumps(_figures(_at_slider(browser, rehearsal, link, name), key)))
                with serving(app="benchmarks.bare:server", BARE_FIGURES=str(given)) as (bare, _):
                    ours, peer = _at_slider(browser, address, link, name), Visitor(browser, bare).page
                    peer.goto(bare)
                    peer.wait_for_selector(".main-svg")
                    peer.get_by_role("slider").first.focus()
                    # Turn about, so that both meet the same disturbances.
                    times = [(_step(ours, key), _step(peer, "ArrowRight")) for _ in range(_WARM + _STEPS)]
                    for page in (ours, peer):
                        page.context.close()
                own, theirs = map(statistics.median, zip(*times[_WARM:], strict=True))
                yield Row(f"Slider step to repaint: {link[1:]}, {name}", own, "bare Dash", theirs, 1.25, "ms")


def _at_slider(browser: Any, address: str, link: str, name: str) -> Any:
    user = Visitor(browser, address).open(link)
    user.control(name).get_by_role("slider").first.focus()
    return user.page


def _figures(page: Any, key: str) -> dict[str, Any]:
    """What the bare app needs: the lead figure at each step, and its size."""
    graph = page.locator(".js-plotly-plot").first
    figures = [graph.evaluate(_FIGURE)]
    for _ in range(_WARM + _STEPS):
        _step(page, key, pause=0)
        figures.append(graph.evaluate(_FIGURE))
    box = graph.bounding_box()
    page.context.close()
    return {"figures": figures, "config": CONFIG, "size": {"width": box["width"], "height": box["height"]}}


def _step(page: Any, key: str, pause: int = 400) -> float:
    """Milliseconds from the key going down to the first frame after the lead chart is redrawn."""
    page.wait_for_timeout(pause)
    page.locator(".js-plotly-plot").first.evaluate(_WATCH)
    page.keyboard.press(key)
    if (time := page.evaluate("window.step")) is None:
        raise RuntimeError(f"A step did not redraw the lead chart of {page.url}.")
    return time
