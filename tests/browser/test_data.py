import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from core.data import load
from dashboard import catalog
from tests.browser.driver import PHONE

YEARS, AGES = range(2000, 2020), range(60, 90)
DEATHS = "year,age,deaths\n" + "".join(
    f"{y},{a},{round(99 * 1.1 ** (a - 60)) + 2020 - y}\n" for y in YEARS for a in AGES
)
EXPOSURE = "year,age,exposure\n" + "".join(f"{y},{a},10000.5\n" for y in YEARS for a in AGES)
expect.set_options(timeout=30_000)


def choose_file(visitor, name, text):
    """By keyboard."""
    with visitor.page.expect_file_chooser() as chooser:
        visitor.page.get_by_role("button", name="Choose files").press("Enter")
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def drop(visitor, name, content):
    """`content` is JavaScript."""
    transfer = visitor.page.evaluate_handle(
        f"name => {{ const t = new DataTransfer(); t.items.add(new File([{content}], name)); return t; }}",
        name,
    )
    visitor.page.dispatch_event("#drop-zone", "drop", {"dataTransfer": transfer})


def test_two_files_become_a_data_set_that_is_analysed(visit):
    visitor = visit("/data")
    page = visitor.page
    choose_file(visitor, "deaths.csv", DEATHS)
    expect(page.get_by_text("Now add the exposure")).to_be_visible()
    assert visit("/data").page.locator("#review").count() == 0
    drop(visitor.open("/data"), "exposure.csv", repr(EXPOSURE))
    page.locator("[data-form=save]").get_by_label("Name").fill("<b>Fund</b>")
    assert visitor.settle().traces()[0]["y"][0] == pytest.approx((99 + 10.5) / 10000.5)
    page.keyboard.press("Enter")
    expect(page.locator("#just-saved")).to_contain_text("“<b>Fund</b>” is saved")
    saved = visitor.settings["saved"]
    page.locator("#just-saved a").first.click()
    expect(page.locator("#answer")).to_be_visible()
    assert visitor.settle().settings["data"] == saved


def test_pasted_cells_take_a_changed_role_and_keep_the_typed_name(visit):
    visitor = visit("/data").click("Paste cells")
    page = visitor.page
    page.locator("#pasted").fill("age\tdeaths\texposure\tplan\n70\t10\t1000.5\tA\n71\t12\t900.5\tB\n")
    visitor.click("Read the cells")
    form = page.locator("[data-form=save]")
    expect(form).to_contain_text("Filters: plan")
    form.get_by_label("Name").fill("Typed")
    page.get_by_label("What “plan” holds").select_option("ignore")
    expect(form).not_to_contain_text("Filters")
    expect(page.get_by_label("What “plan” holds")).to_have_value("ignore")
    expect(form.get_by_label("Name")).to_have_value("Typed")


def test_a_data_set_is_renamed_downloaded_and_deleted_only_on_confirmation(visit):
    saved = catalog.save("Before", load("tyrannosaurs").data, "")
    visitor = visit("/data")
    page, row = visitor.page, visitor.page.locator(f'li[data-id="{saved}"]')
    visitor.click("Rename Before")
    page.get_by_role("dialog").get_by_label("Name", exact=True).fill("=After")
    page.keyboard.press("Enter")
    expect(row).to_contain_text("=After")
    with page.expect_download() as download:
        row.get_by_role("link", name="CSV").click()
    assert download.value.suggested_filename == f"{saved}.csv"
    visitor.click("Delete =After").click("Cancel")
    assert catalog.get(saved).name == "=After"
    visitor.click("Delete =After").click("Delete for good")
    expect(row).to_have_count(0)


def test_refusals_are_seen_and_a_broken_upload_leaves_no_progress_bar(visit):
    visitor = visit("/data")
    status = visitor.page.locator("#upload-status")
    drop(visitor, "huge.csv", "new ArrayBuffer(200_000_001)")
    expect(status).to_contain_text("limit of 200 MB")
    choose_file(visitor, "letter.txt", "Dear trustees,")
    expect(status).to_contain_text("letter.txt")
    visitor.page.route("**/_data/upload", lambda route: route.abort())
    choose_file(visitor, "deaths.csv", DEATHS)
    expect(status).to_contain_text("did not finish")
    expect(status.locator("progress")).to_have_count(0)
    visitor.errors[:] = [error for error in visitor.errors if "ERR_FAILED" not in error]


@pytest.mark.parametrize(
    "options", [{}, {"viewport": PHONE, "color_scheme": "dark"}], ids=["desk", "dark phone"]
)
def test_a_review_is_accessible_and_fits_the_screen(visit, options):
    visitor = visit("/data", **options)
    drop(visitor, "deaths.csv", repr(DEATHS))
    drop(visitor, "members.csv", repr("entry_age,exit_age,event\n80,79,1\n" + "70,75.5,1\n71,72,0\n" * 9))
    drop(visitor, "unclear.csv", repr("age,rate\n70,0.02\n71,0.03\n"))
    expect(visitor.page.locator(".question")).to_be_visible()
    visitor.settle().page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    findings = Axe().run(visitor.page).response["violations"]
    assert [
        (f["id"], f["nodes"][0]["html"]) for f in findings if f["impact"] in ("serious", "critical")
    ] == []
    assert visitor.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
