import io

import pytest

from dashboard.hosting import launch_token


class DataPage:
    """One browser's requests, as the page's script makes them."""

    def __init__(self, client):
        self.client = client

    def upload(self, files):
        parts = [(io.BytesIO(c.encode() if isinstance(c, str) else c), name) for name, c in files.items()]
        return self.client.post("/_data/upload", data={"files": parts})

    def post(self, route, **body):
        return self.client.post(f"/_data/{route}", json=body)

    def drawn(self, link="/data"):
        reply = self.client.post("/_view", json={"link": link})
        assert reply.status_code == 200
        return list(_leaves(reply.json["changes"]))

    def text(self, link="/data"):
        return " ".join(leaf for leaf in self.drawn(link) if isinstance(leaf, str))

    def having(self, name, value):
        """The properties of the components that have this one."""
        return [leaf for leaf in self.drawn() if isinstance(leaf, dict) and leaf.get(name) == value]

    def save(self, name="Mine"):
        key = self.having("data-form", "save")[0]["data-key"]
        return self.post("save", key=key, name=name).json["id"]


def _leaves(node):
    if isinstance(node, list):
        for child in node:
            yield from _leaves(child)
    elif isinstance(node, dict):
        yield node["props"]
        yield from _leaves(node["props"].get("children"))
    elif node is not None:
        yield str(node)


@pytest.fixture
def new_browser(monkeypatch, tmp_path):
    from dashboard.app import server

    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path / "home"))

    def browser():
        client = server.test_client()
        client.get(f"/?token={launch_token.token()}")
        return DataPage(client)

    return browser


@pytest.fixture
def page(new_browser):
    return new_browser()
