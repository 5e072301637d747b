"""What every analysis page does with its link and its controls."""

import re

import pytest

from dashboard.pages import all_pages
from tests.links import view

CARE_HOME = "/compare?data=care-home"


def drag(visitor, name, by, release=True):
    box = visitor.control(name).get_by_role("slider").first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.page.mouse.move(x, y)
    visitor.page.mouse.down()
    visitor.page.mouse.move(x + by, y, steps=25)
    if release:
        visitor.page.mouse.up()
    return visitor.settle()


def test_reload_back_and_a_pasted_link_restore_the_view(visit):
    user = visit(CARE_HOME)
    first = user.answer
    moved = drag(user, "scale", 40).answer
    link = f"{CARE_HOME}&scale={user.settings['scale']}"
    assert first != moved == view(link).answer == visit(link).answer
    user.page.go_back()  # the whole drag is one step
    assert user.settle().answer == first
    assert user.control("scale").get_by_role("slider").get_attribute("aria-valuenow") == "100"
    user.page.go_forward()
    user.page.reload()
    assert user.settle().answer == moved


def test_back_before_a_slow_tab_arrives_undoes_the_tab_alone(visit):
    user = visit(CARE_HOME)
    user.slide("scale", 1)
    moved = user.settings
    user.page.evaluate("document.querySelector('#tabs [role=tab]:nth-child(2)').click(), history.back()")
    user.page.wait_for_timeout(500)
    assert user.settle().settings == moved


def test_the_chart_follows_before_the_slider_is_let_go(visit):
    user = visit(CARE_HOME)
    before = user.traces()
    assert drag(user, "scale", 40, release=False).traces() != before


def test_a_range_s_handle_can_be_dragged(visit):
    user = drag(visit(CARE_HOME), "ages", 100)
    assert user.settings["ages"] == "92-95"
    assert user.answer == view(f"{CARE_HOME}&ages=92-95").answer


def test_a_slow_server_gets_few_requests_and_the_last_value_wins(visit):
    user, held = visit(CARE_HOME), []
    user.page.route("**/_view", lambda route: route.continue_() if held else held.append(route))
    thumb = user.control("scale").get_by_role("slider")
    asked = []
    user.page.on("request", lambda request: request.method == "POST" and asked.append(request.post_data_json))
    for _ in range(12):
        thumb.press("ArrowRight")
    user.page.wait_for_url("**scale=112")
    held[0].continue_()
    assert user.settle().answer == view(f"{CARE_HOME}&scale=112").answer
    assert thumb.get_attribute("aria-valuenow") == "112"
    scales = [question["link"].rpartition("scale=")[2] for question in asked]
    assert scales[:2] == ["101", "112"]
    assert scales[2:] in ([], ["113"])  # the step that would follow may have been fetched by now


def test_the_browser_picks_among_results_without_the_server(visit):
    user = visit("/frailty?age=70")
    with user.page.expect_response(lambda r: r.url.endswith("_picks") and not r.json()["views"]):
        user.control("age").get_by_role("slider").focus()
    user.context.set_offline(True)
    user.slide("age", 3).slide("age", -1)
    asked = visit("/frailty?age=72")
    assert (user.answer, user.traces(), user.settings) == (asked.answer, asked.traces(), asked.settings)
    user.errors[:] = [error for error in user.errors if "DISCONNECTED" not in error]  # the tab's icon


@pytest.mark.parametrize(
    ("link", "name", "third", "fourth"),
    [
        (f"{CARE_HOME}&scale=100", "scale", "103", "102"),
        ("/old-age?data=oldest-old&method=best&ages=85-105", "ages", "88-105", "87-105"),
        ("/life-table?data=denmark&years=1990-1990", "years", "1993", "1992"),
    ],
)
def test_a_steady_slider_has_its_next_step_fetched_ahead(visit, link, name, third, fourth):
    user, asked = visit(link), []
    user.page.evaluate("Date.now = () => 0")  # a reply stays fresh however slow the machine
    user.page.on("request", lambda r: r.url.endswith("_view") and asked.append(r.post_data_json["link"]))
    user.slide(name, 1)
    assert len(asked) == 1
    user.slide(name, 1)
    assert len(asked) == 3
    second = user.answer
    for step, value in ((1, third), (-1, fourth)):
        before = len(asked)
        user.slide(name, step)
        assert len(asked) == before + 1  # the step after a foreseen one, or an unforeseen step itself
        assert user.settings[name] == value
        direct = visit(f"{link.rpartition('&')[0]}&{name}={value}")
        assert (user.answer, user.traces()) == (direct.answer, direct.traces())
    assert second == user.answer  # what was fetched ahead was not shown early


def test_a_bad_value_falls_back_with_a_notice(visit):
    user = visit(f"{CARE_HOME}&scale=<b>lots</b>&shift=1")
    assert "scale=<b>lots</b> cannot be used: give a number from 10 to 300" in user.page.inner_text(
        "#notices"
    )
    assert user.settings == {"data": "care-home", "shift": "1"}
    assert user.answer == view(f"{CARE_HOME}&shift=1").answer


def test_two_browsers_never_see_each_other_s_settings(visit):
    one, other = visit(CARE_HOME), visit(CARE_HOME)
    one.slide("scale", 3)
    other.slide("shift", -2)
    one.slide("scale", 1)
    assert one.answer == view(f"{CARE_HOME}&scale=104").answer
    assert other.answer == view(f"{CARE_HOME}&shift=-1").answer
    assert visit(CARE_HOME).settings == {"data": "care-home"}


def test_other_data_starts_on_its_own_ages(visit):
    user = visit(f"{CARE_HOME}&ages=91-94&scale=110").choose("data", "Denmark")
    assert user.settings == {"data": "denmark", "scale": "110"}
    assert user.page.inner_text("#notices") == ""


def test_an_axis_has_the_range_that_the_page_asks_for(visit):
    link = "/deceleration?data=tyrannosaurs"
    axis = view(link).panel.blocks[0].y
    drawn = visit(link).page.locator(".js-plotly-plot").first.evaluate("g => g._fullLayout.yaxis.range")
    assert axis.log
    assert [10**end for end in drawn] == pytest.approx(axis.range)


def test_a_zoom_outlasts_a_slider_step(visit):
    user = visit(CARE_HOME)
    graph = user.page.locator(".js-plotly-plot").first
    box = graph.locator(".nsewdrag").bounding_box()
    user.page.mouse.move(box["x"] + 60, box["y"] + 60)
    user.page.mouse.down()
    user.page.mouse.move(box["x"] + 200, box["y"] + 180, steps=4)
    user.page.mouse.up()
    ranges = "g => [...g._fullLayout.xaxis.range, ...g._fullLayout.yaxis.range]"
    zoomed = user.settle() and graph.evaluate(ranges)
    assert zoomed[1] - zoomed[0] < 4
    drag(user, "scale", 120)
    assert graph.evaluate(ranges) == pytest.approx(zoomed)
    user.page.mouse.dblclick(box["x"] + 60, box["y"] + 60)
    whole = visit(f"{CARE_HOME}&scale={user.settings['scale']}").page.locator(".js-plotly-plot").first
    assert graph.evaluate(ranges) == pytest.approx(whole.evaluate(ranges))


def test_a_zoom_ends_with_its_data(visit):
    user = visit(CARE_HOME)
    graph = user.page.locator(".js-plotly-plot").first
    graph.evaluate("g => void Plotly.relayout(g, {'xaxis.range': [91, 92]})")
    user.choose("data", "Denmark")
    assert graph.evaluate("g => g._fullLayout.xaxis.range[0]") < 1


def test_there_is_a_way_back_to_the_estimate(visit):
    user = visit("/frailty")
    estimated = user.traces()
    assert user.slide("variance", 5).traces() != estimated
    assert user.click("Back to the starting value").traces() == estimated
    assert "variance" not in user.settings


def test_the_page_recovers_when_the_server_is_back(visit):
    user = visit(CARE_HOME)
    user.page.route("**/_view", lambda route: route.abort(), times=1)
    user.slide("scale", 1)
    assert "cannot be reached" in user.page.inner_text("#toast")
    user.page.wait_for_selector("#toast:empty", state="attached")
    assert user.settle().answer == view(f"{CARE_HOME}&scale=101").answer
    user.errors.clear()  # the browser logs the lost request


def test_the_keyboard_moves_between_tabs(visit):
    user = visit(CARE_HOME)
    user.page.get_by_role("tab").first.focus()
    for tab in ("breakdown", "ranking"):
        user.page.keyboard.press("ArrowRight")
        assert user.settle().settings["tab"] == tab
    assert user.page.evaluate("document.activeElement.id") == "tab-ranking"


def test_home_leads_to_each_page_and_a_path_keeps_its_population(visit):
    user = visit("/")
    steps = user.page.locator(".cards li a")
    assert sorted(steps.all_inner_texts()) == sorted(page.question for page in all_pages())
    steps.first.click()
    assert user.settle().answer == view("/life-table").answer
    assert user.click("Next: Forecast").answer == view("/forecast?data=world&model=recommended").answer


def test_a_term_leads_to_its_meaning(visit):
    user = visit("/frailty")
    term = user.page.locator("a.term").first
    meaning = term.get_attribute("title")
    term.click()
    assert meaning in user.page.inner_text(".glossary .sought")


def menu(user, title):
    user.page.locator("header nav").get_by_text(title, exact=True).click()
    return user.settle()


def test_the_chosen_population_follows_the_user_and_a_page_remembers_where_it_was_left(visit):
    user = visit("/life-table")
    assert menu(user, "Forecast").settings["data"] == "us-nchs"  # an example is no choice
    user.tab("So what?").slide("interest", 2)
    left = user.settings
    assert menu(menu(user, "Life table"), "Forecast").settings == left

    menu(user, "Life table").choose("country", "Japan").choose("sex", re.compile("^Men"))
    japan = {"data": "world", "country": "Japan", "sex": "male"}
    assert menu(user, "Forecast").settings.items() >= (japan | {"model": "recommended"}).items()
    assert menu(user, "Deceleration").settings.items() >= {"data": "oldest-old", "sex": "male"}.items()
    assert "cannot use" in user.page.inner_text("#toast")
    assert menu(user, "Forecast").settings.items() >= japan.items()
    assert user.page.inner_text("#toast") == ""


def test_a_study_of_everyone_is_not_valued_for_the_group_that_the_page_was_left_on(visit):
    user = visit("/value?data=example-scheme&sex=male&work=office&interest=3")
    user.open("/compare?data=example-scheme").click("Next: Value")
    assert user.settings == {"data": "example-scheme", "interest": "3"}


def test_the_table_and_years_of_a_study_go_along_to_its_valuation(visit):
    study = {"data": "example-scheme", "standard": "soa-17", "exclude": "2020"}
    user = visit("/compare?data=example-scheme&standard=soa-17&exclude=2020").click("Next: Value")
    assert user.page.url.startswith(f"{user.address}/value") and user.settings == study


def test_a_link_is_not_changed_by_what_was_chosen_before(visit):
    user = visit("/life-table?data=denmark&sex=male").open("/old-age?method=wls")
    assert user.settings == {"data": "oldest-old", "method": "wls"}
