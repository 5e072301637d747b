"""From a slider step or a first visit to the lead chart painted, in Chromium, beside a bare Dash app."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.measure import Row
from dashboard.pages import all_pages
from dashboard.viewmodel import PageContext
from dashboard.viewmodel.figure import CONFIG
from tests.browser.driver import Visitor, launch, serving
from validation.check import Real

#: Sliders that refit, which are held to the opening views' limit although no page opens on them.
_REFITTING = (
    ("/forecast?data=us-nchs&model=recommended", "look_back"),
    ("/forecast?model=lc-poisson", "years"),
    ("/life-table?data=denmark", "years"),
)
_OPENING_LIMIT, _OTHER_LIMIT = 1.25, 2
#: The steps timed against each limit, the visits timed, and how many of either come first, untimed.
_STEPS, _VISITS, _WARM = {_OPENING_LIMIT: 15, _OTHER_LIMIT: 5}, 7, 1
#: Milliseconds between steps: long enough for the parts of a page that are out of sight to be drawn.
_PAUSE = 300
_WATCH = """graph => { window.step = new Promise(done => {
    addEventListener('keydown', () => {
        const start = performance.now();
        const painted = () => done(performance.now() - start);
        graph.once('plotly_afterplot', () => requestAnimationFrame(() => setTimeout(painted)));
    }, {once: true, capture: true});
    setTimeout(() => done(null), 2000);
})}"""
_FIGURE = "graph => JSON.parse(JSON.stringify({data: graph.data, layout: graph.layout}))"
_NEARER_TOP = "h => 2 * h.ariaValueNow > Number(h.ariaValueMin) + Number(h.ariaValueMax)"


def rows(real: Real) -> Iterator[Row]:
    with bench() as stand:
        for link, name in _REFITTING:
            yield from stand.both_ways(link, name)
        for page in all_pages():
            for tab in page.tabs:
                link = page.opening_link().changed({"tab": tab.id})
                if slider := PageContext(page, link).given(tab.slider):
                    title = f"{page.title}, {tab.label}"
                    if tab is page.tabs[0]:
                        yield from stand.both_ways(str(link), slider.name, title)
                    else:
                        yield stand.slider(str(link), slider.name, _OTHER_LIMIT, title)
        yield stand.first_visit("/forecast")


@dataclass(frozen=True)
class Bench:
    browser: Any
    #: Gives the figures. Each row is timed on a new server, which has none of their fits in its cache.
    rehearsal: str
    bare: str
    figures: Path

    def both_ways(self, link: str, name: str, title: str = "") -> list[Row]:
        return [self.slider(link, name, _OPENING_LIMIT, title, steady) for steady in (True, False)]

    def slider(self, link: str, name: str, limit: float, title: str = "", steady: bool = False) -> Row:
        """The browser fetches a `steady` slider's next step ahead. Otherwise it is kept from doing so.

        A slider that only picks among results has all its steps fetched ahead, either way.
        """
        work = f"{'Steady' if steady else 'Unforeseen'} slider step: {title or link[1:]} ({name})"
        key, steps = self._rehearse(link, name, _STEPS[limit])
        if steps <= _WARM:
            return Row(
                work, 0, unit="", remark="not timed: on the opening data this slider moves no lead chart"
            )
        with serving(1) as (address, _):
            ours, peer = self._open(address, link, name), self._visit(self.bare)[0]
            peer.get_by_role("slider").first.focus()
            if not steady:
                ours.evaluate("lab.askAhead = () => {}")
            # Turn about, so that both meet the same disturbances.
            times = [(_step(ours, key), _step(peer, "ArrowRight")) for _ in range(steps)]
            for page in (ours, peer):
                page.context.close()
        own, theirs = map(statistics.median, zip(*times[_WARM:], strict=True))
        return Row(work, own, "bare Dash", theirs, limit, "ms")

    def first_visit(self, link: str) -> Row:
        self._rehearse(link, None, 0)
        times = []
        for _ in range(_WARM + _VISITS):
            for address in (self.rehearsal + link, self.bare):
                page, time = self._visit(address)
                page.context.close()
                times.append(time)
        own, theirs = (statistics.median(times[side::2][_WARM:]) for side in (0, 1))
        return Row(
            f"First visit to a drawn chart: {link[1:]}", own, "bare Dash", theirs, _OPENING_LIMIT, "ms"
        )

    def _visit(self, address: str) -> tuple[Any, float]:
        """A page opened with an empty cache, and the milliseconds until it had a chart."""
        page = Visitor(self.browser, address).page
        page.goto(address, wait_until="commit")
        drawn = page.wait_for_function("() => document.querySelector('.trace, .hm') && performance.now()")
        return page, drawn.json_value()

    def _open(self, address: str, link: str, name: str | None) -> Any:
        user = Visitor(self.browser, address).open(link)
        if name and user.control(name).get_by_role("slider", include_hidden=True).count():
            user.reveal(name).get_by_role("slider").first.focus()
        return user.page

    def _rehearse(self, link: str, name: str | None, steps: int) -> tuple[str, int]:
        """Give the bare app the lead figure at each step. Returns the key to press, and how often."""
        page = self._open(self.rehearsal, link, name)
        graph, handle = page.locator(".js-plotly-plot").first, page.locator("[role=slider]:focus")
        key, figures = "ArrowRight", [graph.evaluate(_FIGURE)] if graph.count() else []
        if figures:
            box = graph.bounding_box()
            if handle.count():
                key = "ArrowLeft" if handle.evaluate(_NEARER_TOP) else key
                while len(figures) <= _WARM + steps and _step(page, key, pause=0):
                    figures.append(graph.evaluate(_FIGURE))
            size = {"width": box["width"], "height": box["height"]}
            self.figures.write_text(json.dumps({"figures": figures, "config": CONFIG, "size": size}))
        page.context.close()
        return key, len(figures) - 1


@contextmanager
def bench() -> Iterator[Bench]:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        figures = Path(folder) / "figures.json"
        figures.write_text(json.dumps({"figures": [{}], "config": {}, "size": {}}))
        with (
            serving(1) as (rehearsal, _),
            serving(1, "benchmarks.bare:server", BARE_FIGURES=str(figures)) as (bare, _),
        ):
            yield Bench(launch(playwright), rehearsal, bare, figures)


def _step(page: Any, key: str, pause: int = _PAUSE) -> Any:
    """Milliseconds from the key going down to the first frame after the lead chart is redrawn, or None."""
    page.wait_for_timeout(pause)
    page.locator(".js-plotly-plot").first.evaluate(_WATCH)
    page.keyboard.press(key)
    return page.evaluate("window.step")
