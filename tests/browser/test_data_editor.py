from playwright.sync_api import expect

from tests.browser.test_data import choose_file
from tests.core.readers.test_mapping import strange


def mark(page, first, last, kind, value=None):
    for line in (first, last):
        page.get_by_role("button", name=f"Select line {line}", exact=True).click()
    page.get_by_label("What the selection is").select_option(kind)
    if value:
        page.get_by_label(f"Which {kind}", exact=True).select_option(value)
    redrawn(page, page.get_by_role("button", name="Mark", exact=True).click)


def redrawn(page, act):
    drawn = page.locator("#data-screen").get_attribute("data-drawn")
    act()
    expect(page.locator("#data-screen")).not_to_have_attribute("data-drawn", drawn)


def test_a_table_is_marked_and_its_mapping_reads_the_next_edition(visit):
    visitor = visit("/data")
    page = visitor.page
    choose_file(visitor, "fund 2021.csv", strange([2021]))
    mark(page, 3, 14, "data")
    mark(page, 3, 8, "sex", "female")
    mark(page, 9, 14, "sex", "male")
    for name, role in {"vanus": "age", "surmad 2021": "deaths", "risk 2021": "central_exposure"}.items():
        redrawn(page, lambda n=name, r=role: page.get_by_label(f"What “{n}” holds").select_option(r))
    expect(page.locator(".outcome")).to_contain_text(f"Deaths: {2 * sum(range(10, 16)) + 6 * 5}")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download mapping").click()
    redrawn(page, page.get_by_role("button", name="Discard all").click)
    redrawn(page, lambda: choose_file(visitor, "fund 2022.csv", strange([2021, 2022])))
    page.locator("#file-input").set_input_files(download.value.path())
    expect(page.locator(".outcome")).to_contain_text(f"Deaths: {2 * 180 + 12}")
    page.get_by_role("button", name="Save data set").click()
    expect(page.locator("#just-saved")).to_be_visible()
    expect(page.locator("#review")).to_have_count(0)
