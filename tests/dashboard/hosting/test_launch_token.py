import os
import time

import pytest

from dashboard import catalog
from dashboard.hosting import launch_token

BROWSER = {"Accept": "text/html"}


def is_locked(client, **options):
    return client.get("/_mode", **options).json["read_only"]


def test_without_it_built_in_data_works_and_stored_data_says_how_to_get_in(client_with):
    client = client_with(unlocked=False)
    name = catalog.save("Scheme members", catalog.get("denmark").data, "a test")
    assert "Denmark" in client.post("/_view", json={"link": "/life-table?data=denmark"}).text
    for link in ("/", "/data", f"/life-table?data={name}"):
        shown = client.post("/_view", json={"link": link}).text
        assert "Press Unlock" in shown
        assert "Scheme members" not in shown
    assert "/unlock" in client.get("/_dash-layout").text.replace("\\u002f", "/")
    for wrong in ("", "0" * 48, launch_token.token()[:-1], "é"):
        assert is_locked(client, query_string={"token": wrong}, headers={"Authorization": f"Bearer {wrong}"})


def test_the_address_sets_a_cookie_that_outlasts_a_restart_and_leaves_the_link(client_with, tmp_path):
    client = client_with(unlocked=False, PREFIX="/lab")
    reply = client.get(f"/lab/forecast?ages=55-89&token={launch_token.token()}&sex=male", headers=BROWSER)
    assert reply.location == "/lab/forecast?ages=55-89&sex=male"
    cookie = reply.headers["Set-Cookie"]
    assert all(part in cookie for part in ("HttpOnly", "SameSite=Lax", "Max-Age=34560000", "Path=/lab/"))
    restarted = client_with(unlocked=False)
    restarted.set_cookie(*cookie.partition(";")[0].split("="))
    assert not is_locked(restarted)
    restarted.get("/health")
    for name in ("launch-token", "mortality-lab.sqlite"):
        assert (tmp_path / name).stat().st_mode & 0o077 == 0
    (tmp_path / "launch-token").unlink()
    assert is_locked(restarted)


@pytest.mark.parametrize(("age", "locked"), [(0, [False, True]), (600, [True, True])])
def test_a_browser_is_started_with_a_ticket_that_works_once_and_soon(client_with, tmp_path, age, locked):
    server = client_with().application
    query = launch_token.address_for("127.0.0.1", 8050, once=True).partition("?")[2]
    os.utime(tmp_path / "launch-ticket", (time.time() - age,) * 2)
    assert [is_locked(server.test_client(), query_string=query) for _ in locked] == locked


def test_the_form_takes_the_printed_address_and_returns_only_within_the_app(client_with):
    client = client_with(unlocked=False)
    assert client.post("/unlock", data={"token": "0" * 48}).status_code == 401
    assert is_locked(client)
    pasted = {"token": launch_token.address_for("127.0.0.1", 8050)}
    for wanted, given in {
        "http://localhost:8050/compare?data=ours": "/compare?data=ours",
        "http://[::1]:8050/data": "/data",
        "http://lab.example//lab.example": "/",
        "http://[": "/",
    }.items():
        assert client.post("/unlock", query_string={"next": wanted}, data=pasted).location == given
    assert not is_locked(client)


def test_a_server_that_takes_no_token_prints_none(client_with):
    client_with()
    assert launch_token.address_for("0.0.0.0", 8050) == "http://localhost:8050/"
    assert is_locked(client_with(READ_ONLY="1"))
    assert launch_token.address_for("::1", 8050) == "http://[::1]:8050/"
    client = client_with(READ_ONLY="", PASSWORD="the team's password")
    assert launch_token.address_for("127.0.0.1", 8050) == "http://127.0.0.1:8050/"
    assert client.get(f"/_mode?token={launch_token.token()}").status_code == 401


def test_a_home_that_cannot_hold_a_token_admits_nobody(client_with, tmp_path):
    (tmp_path / "file").touch()
    assert is_locked(client_with(HOME=str(tmp_path / "file/home")), headers={"Authorization": "Bearer "})
