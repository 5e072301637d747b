from tests.browser.driver import TOKENS, serving

PASSWORD = "a password for the test"


def test_a_member_signs_in_under_a_prefix_works_and_signs_out(visit, tmp_path):
    variables = {"PREFIX": "/team/lab", "PASSWORD": PASSWORD, "HOME": str(tmp_path)}
    with serving(**{f"MORTALITY_LAB_{name}": value for name, value in variables.items()}) as (address, _):
        user = visit("/glossary")
        page, strays = user.page, []
        page.on(
            "request", lambda r: r.url.startswith((f"{address}/team/lab/", "data:")) or strays.append(r.url)
        )
        page.goto(f"{address}/team/lab/forecast?data=denmark&horizon=20")
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_selector("#answer")
        before = user.settle().answer
        assert user.slide("horizon", 1).answer != before
        assert page.url.startswith(f"{address}/team/lab/forecast?")
        assert int(user.settings["horizon"]) > 20
        assert user.click("Mortality Lab").page.locator(".cards article").count() == 3
        user.click("Stories")
        page.get_by_label("Name of a new story").fill("Board meeting")
        user.click("Create story")
        page.get_by_role("heading", name="Board meeting").wait_for()
        page.get_by_role("button", name="Sign out").click()
        page.get_by_label("Password").wait_for()
        assert strays == []


def test_behind_a_proxy_without_sign_in_it_is_a_demo_and_says_so(visit):
    user = visit("/forecast?horizon=20", extra_http_headers={"X-Forwarded-For": "203.0.113.9"})
    assert user.page.get_by_text("Read-only demo").first.is_visible()
    before = user.answer
    assert user.slide("horizon", 1).answer != before
    assert user.page.get_by_role("button", name="Save view").count() == 0


def test_a_new_browser_is_unlocked_by_pasting_the_token_and_keeps_its_link(visit, server):
    user = visit("/life-table?data=denmark", unlocked=False)
    assert user.page.get_by_role("button", name="Save view").count() == 0
    user.page.get_by_role("link", name="Unlock").click()
    user.page.get_by_label("Address or token").fill(f"{server}/?token={TOKENS[server]}")
    user.page.get_by_role("button", name="Unlock").click()
    user.page.get_by_role("button", name="Save view").wait_for()
    assert user.settings["data"] == "denmark"
