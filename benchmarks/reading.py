"""Reading records against pandas.read_csv, how reading and splitting them grow, and a large upload."""

import re
import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

from benchmarks.measure import Row, megabytes, seconds, side_by_side, tenfold
from benchmarks.sliders import _step
from core.data import Lifespans
from core.readers import read
from core.readers.reading import sources_at
from dashboard.isolation import read_apart
from tests.browser.driver import Visitor, launch, serving
from validation.check import Real

_RECORDS = 1_000_000
_STUDY = {"study_end": "2023-12-31", "study_start": "2016-01-01"}


def rows(real: Real) -> Iterator[Row]:
    records = simulated(_RECORDS)
    with tempfile.TemporaryDirectory() as folder:
        large, usual = Path(folder, "large.csv"), Path(folder, "usual.csv")
        records.to_csv(large, index=False)
        records.head(_RECORDS // 10).to_csv(usual, index=False)
        work = "Reading a million records without dates"
        ours, peer = side_by_side(partial(read, large), partial(pd.read_csv, large), 11)
        yield Row(work, ours, "pandas.read_csv", peer, 3, remark="Simulated data")
        yield Row(f"{work}: memory", megabytes(partial(read, large)), "the limit", 1500, unit="MB")
        yield from tenfold("records read", partial(read, usual), partial(read, large))

    lives = records.astype({"sex": "category", "product": "category"})
    lives["birth_time"] = np.random.default_rng(2).uniform(2005, 2015, _RECORDS) - lives["entry_age"]
    few = lives.head(_RECORDS // 10)
    yield from tenfold(
        "records split by age and year",
        lambda: Lifespans(few).to_counts(),
        lambda: Lifespans(lives).to_counts(),
    )
    yield from with_dates()


def with_dates() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "members.csv")
        members(_RECORDS).to_csv(file, index=False)
        by_pandas = partial(pd.read_csv, file, parse_dates=[2, 3, 4], date_format="%d/%m/%Y")
        ours, peer = side_by_side(partial(read, file, **_STUDY), by_pandas, 3)
        yield Row(
            "Reading a million records with dates", ours, "pandas.read_csv", peer, 3, remark="Simulated data"
        )
        files = partial(sources_at, [file])
        pairs = [
            [seconds(partial(read_apart, files, given, key), 1, warm=False) for given in ({}, _STUDY)]
            for key in "abc"
        ]
        first, answer = map(statistics.median, zip(*pairs, strict=True))
        yield Row("A million records: reading again with the answers", answer, "the first read", first, 1 / 3)
        yield from _uploaded(file, folder)


def _uploaded(file: Path, home: str) -> Iterator[Row]:
    """From the upload to Compare in Chromium, with one web worker."""
    with sync_playwright() as playwright, serving(1, MORTALITY_LAB_HOME=home) as (address, server):
        browser = launch(playwright)
        page = Visitor(browser, address).open("/data").page
        end, start = (f'.question [data-value="{date}"]' for date in _STUDY.values())
        times = []
        upload = partial(page.set_input_files, "#file-input", file)
        for act, shown in (
            (upload, end),
            (partial(page.click, end), start),
            (partial(page.click, start), ".found .trace"),
        ):
            began = time.perf_counter()
            act()
            page.wait_for_function("shown => document.querySelector(shown)", arg=shown)  # at every frame
            times.append(time.perf_counter() - began)
        work = "A million records: from an answer to its charts"
        yield Row(work, max(times[1:]), "from upload to the first question", times[0], 1 / 3)
        page.get_by_role("button", name="Save data set").click()
        saved = page.locator("#saved li").first.get_attribute("data-id")
        pages = [Visitor(browser, address).open(link).page for link in (f"/compare?data={saved}", "/compare")]
        for each in pages:
            each.locator('[data-setting="scale"]').get_by_role("slider").focus()
        steps = [[_step(each, "ArrowRight") for each in pages] for _ in range(9)]
        ours, peer = map(statistics.median, zip(*steps, strict=True))
        yield Row("A million records: a Compare slider step", ours, "built-in data", peer, 2, "ms")
        if (children := Path(f"/proc/{server.pid}/task/{server.pid}/children")).exists():  # on Linux
            status = Path(f"/proc/{children.read_text().split()[0]}/status").read_text()
            peak = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6
            yield Row("A million records: the web worker's peak memory", peak, "the limit", 400, unit="MB")


def members(count: int) -> pd.DataFrame:
    """A scheme's extract: pensions that began from 1990, of those who were alive in 2016."""
    rng = np.random.default_rng(3)
    retired = rng.uniform(1990, 2023, count)
    birth = retired - rng.uniform(55, 67, count)
    seen = np.maximum(retired, 2016) - birth
    death = birth + np.log(np.exp(0.1 * seen) + rng.exponential(size=count) * 0.1 / 2e-5) / 0.1
    days = pd.date_range("1900-01-01", "2200-01-01").strftime("%d/%m/%Y").to_numpy()
    born, began, died = (days[((year - 1900) * 365.2425).astype(int)] for year in (birth, retired, death))
    return pd.DataFrame(
        {
            "Member ID": [f"P{number}" for number in rng.permutation(count)],
            "Sex": rng.choice(["F", "M"], count),
            "Date of birth": born,
            "Date pension started": began,
            "Date of death": np.where(death < 2023.99, died, ""),
            "Annual pension": rng.lognormal(8.6, 0.8, count).round(2),
            "Postcode group": rng.choice(list("ABCDE"), count),
        }
    )


def simulated(count: int) -> pd.DataFrame:
    """Pensioners under Gompertz's law, each followed for up to ten years."""
    rng = np.random.default_rng(1)
    entry = rng.uniform(60, 90, count)
    death = np.log(np.exp(0.1 * entry) + rng.exponential(size=count) * 0.1 / 2e-5) / 0.1
    end = entry + rng.uniform(0, 10, count)
    return pd.DataFrame(
        {
            "entry_age": entry.round(4),
            "exit_age": np.minimum(death, end).round(4),
            "event": (death < end).astype(int),
            "sex": rng.choice(["female", "male"], count),
            "product": rng.choice(["annuity", "term", "whole life"], count),
        }
    )
