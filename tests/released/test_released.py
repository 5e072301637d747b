"""What was released keeps working. A recorded figure changes only where a wrong result is corrected."""

import pytest

from tests.links import context
from tests.released import inventory
from tests.released.inventory import released


def accepts(now, before):
    """Whether every call that suited the parameters `before` means the same with those of `now`."""
    positional = [p for p in before if p[0] != "*"]

    def kept(old, new):
        return old == new or old == new.partition("=")[0]

    return (
        len(now) >= len(positional)
        and all(map(kept, positional, now))
        and all(any(kept(old, new) or kept(old[1:], new) for new in now) for old in before)
        and all("=" in new or new[:2] == "**" or new in before or f"*{new}" in before for new in now)
    )


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (["a", "b=1", "*c=2"], True),
        (["a=0", "b=1", "c=2", "d=3"], True),
        (["b=1", "a", "*c=2"], False),
        (["a", "b=2", "*c=2"], False),
        (["a", "*b=1", "*c=2"], False),
        (["a", "b=1"], False),
        (["a", "b=1", "*c=2", "*d"], False),
    ],
)
def test_which_changes_to_a_signature_are_harmless(now, expected):
    assert accepts(now, ["a", "b=1", "*c=2"]) is expected


def test_names_signatures_and_result_fields():
    now, before = inventory.names(), released("names")
    assert [name for name in before if name not in now] == []
    assert {name: now[name] for name, was in before.items() if was and not accepts(now[name], was)} == {}


def test_command_options():
    now = inventory.options()
    assert [
        (name, word) for name, words in released("options").items() for word in words if word not in now[name]
    ] == []


@pytest.mark.parametrize("path", released("settings"))
def test_link_settings_and_their_values(path):
    now, before = inventory.settings()[path], released("settings")[path]
    assert [name for name in before if name not in now] == []
    for name, values in before.items():
        for value in set(values) - set(now[name]):  # no longer on show, but a link may still name it
            ctx = context(f"{path}?{name}={value}")
            ctx.check_link()
            assert not ctx.problems


@pytest.mark.parametrize("link", released("links"))
def test_a_link_keeps_its_figures(link):
    now, before = inventory.figures(link), released("links")[link]
    for name, value in before["summary"].items():
        expected = pytest.approx(value, rel=2e-4) if isinstance(value, float) else value
        assert now["summary"][name] == expected, name
    for name, columns in before["tables"].items():
        assert set(columns) <= set(now["tables"][name]), name
