"""Retakes the manual's pictures, by following each walk-through's steps in Chromium.

python -m scripts.screenshots
"""

import re
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from core.data import load
from core.readers import to_csv
from tests.browser.driver import Visitor, launch, serving

IMAGES = Path(__file__).parent.parent / "docs" / "images"


def take(user: Visitor, name: str) -> None:
    user.settle().page.mouse.move(0, 0)
    user.page.evaluate("document.activeElement.blur(), lab.say('')")
    user.settle().page.screenshot(path=IMAGES / f"{name}.png")
    print(name, *user.page.locator("#answer").all_inner_texts(), *user.errors)


def quickstart(user: Visitor) -> None:
    take(user.open("/"), "home")
    take(user.click("How long will people live in future?"), "forecast")
    text = to_csv(load("denmark").data).encode()
    with user.open("/data").page.expect_file_chooser() as chooser:
        user.click("Choose files")
    chooser.value.set_files({"name": "denmark.csv", "mimeType": "text/csv", "buffer": text})
    user.page.locator("[data-form=save]").wait_for()
    take(user, "data")


def country(user: Visitor) -> None:
    user.open("/").click("How long do people live here")
    user.choose("country", "Japan").choose("sex", re.compile("^Men"))
    take(user.tab("Why it differs"), "country-gap")
    take(user.click("Next: Forecast"), "country-forecast")


def scheme(user: Visitor) -> None:
    take(user.open("/").click("Do our people die sooner"), "scheme-compare")
    take(user.tab("Who differs?").click("Risk factors"), "scheme-factors")
    take(user.click("Next: Value"), "scheme-value")


def oldest(user: Visitor) -> None:
    user.open("/").click("How high does the risk").choose("data", "Denmark")
    take(user.choose("sex", "Women"), "oldest-curve")
    take(user.click("Next: Deceleration"), "oldest-slowdown")
    take(user.click("Next: Frailty"), "oldest-frailty")


if __name__ == "__main__":
    with (
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as home,
        serving(1, MORTALITY_LAB_HOME=home, DATABASE_URL="", REDIS_URL="") as (address, _),
    ):
        browser = launch(playwright)
        for walk in (quickstart, country, scheme, oldest):
            walk(Visitor(browser, address))
