from concurrent.futures import ThreadPoolExecutor

import pytest

from core.errors import InputError
from dashboard.config import demo
from dashboard.stories import saved, story_named
from dashboard.viewmodel.link import Link


@pytest.fixture
def story(tmp_path, monkeypatch):
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))
    id = saved.new_story("Board meeting")
    for name in "abc":
        saved.add_step(id, saved.save_view(name, "", Link.parse("/compare?data=care-home&present=yes")))
    return id


def names(story):
    return "".join(step.name for step in story_named(story).steps)


def test_steps_move_and_stop_at_the_ends(story):
    last = story_named(story).steps[2].id
    orders = []
    for by in (1, -1, -1, -1):
        saved.move_step(story, last, by)
        orders.append(names(story))
    assert orders == ["abc", "acb", "cab", "cab"]


def test_a_view_is_saved_without_its_presentation_and_played_with_it(story):
    assert saved.all_views()[0].link == "/compare?data=care-home"
    assert str(story_named(story).link(2)) == f"/compare?data=care-home&present=yes&story={story}&step=2"


def test_deleting_a_view_takes_it_out_but_deleting_a_story_keeps_its_views(story):
    saved.delete_view(saved.all_views()[0].id)
    assert names(story) == "ab"
    saved.delete_story(story)
    assert len(saved.all_views()) == 2
    with pytest.raises(InputError, match="deleted"):
        saved.add_step(story, saved.all_views()[0].id)


def test_simultaneous_saves_all_arrive(story):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: saved.add_step(story, saved.save_view("x", "", Link("/compare"))), range(24)))
    assert names(story) == "abc" + "x" * 24


def test_the_demo_sees_only_the_tour_and_saves_nothing(story):
    with demo():
        assert saved.all_views() == saved.all_stories() == []
        assert story_named("tour").steps
        with pytest.raises(InputError, match="read-only"):
            saved.delete_story(story)
    assert names(story) == "abc"


def test_a_view_needs_a_name(story):
    with pytest.raises(InputError, match="Give a name"):
        saved.save_view("  ", "", Link("/compare"))
