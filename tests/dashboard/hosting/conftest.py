import pytest
from flask import request

from dashboard.accounts import users
from dashboard.config import config
from dashboard.hosting import launch_token

PEOPLE = {"vic": "viewer", "ann": "editor", "ed": "editor", "root": "administrator"}


@pytest.fixture
def client_with(monkeypatch, tmp_path):
    """`client_with(PASSWORD="...")`: a test client of a new app with those MORTALITY_LAB_ variables."""
    from dashboard.app import create

    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))

    def mode():
        if "fault" in request.args:
            raise ValueError(request.args["fault"])
        return {"read_only": config().read_only, "bytes": len(request.get_data())}

    def make(unlocked=True, **variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"MORTALITY_LAB_{name}", value)
        server = create().server
        server.add_url_rule("/_mode", view_func=mode, methods=["GET", "POST"])
        client = server.test_client()
        if unlocked and not config().sign_in:
            client.get(f"{config().prefix}health?token={launch_token.token()}")
        return client

    return make


@pytest.fixture
def ask(client_with):
    client = client_with(ACCOUNTS="1", USER_HEADER="X-User")
    for name, role in PEOPLE.items():
        users.save(name, role)
    client.get("/", headers={"X-User": "ann"})

    def ask(name, path, method="POST", **options):
        headers = {"X-User": name, "X-CSRFToken": client.get_cookie("_csrf_token").value}
        return client.open(path, method=method, headers=headers, **options)

    ask.rules = list(client.application.url_map.iter_rules())
    return ask
