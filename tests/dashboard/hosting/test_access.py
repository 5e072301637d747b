"""Without sign-in. Visitors from elsewhere are simulated: no request here opens a socket."""

import pytest
from werkzeug.test import create_environ, run_wsgi_app

from dashboard import catalog
from dashboard.config import config
from dashboard.hosting import launch_token

OUTSIDE = {
    "listens everywhere": {"environ_overrides": {"SERVER_NAME": "0.0.0.0"}},
    "listens everywhere on IPv6": {"environ_overrides": {"SERVER_NAME": "::"}},
    "another machine": {"environ_overrides": {"REMOTE_ADDR": "203.0.113.9"}},
    "a unix socket": {"environ_overrides": {"REMOTE_ADDR": ""}},
    "a proxy": {"headers": {"X-Forwarded-For": "203.0.113.9", "Host": "lab.example"}},
    "a proxy told to lie": {"headers": {"X-Forwarded-For": "127.0.0.1"}},
    "a standard proxy": {"headers": {"Forwarded": "for=203.0.113.9"}},
}


@pytest.mark.parametrize("host", ["localhost:8050", "127.0.0.1:8050", "[::1]:8050"])
def test_loopback_needs_only_the_token(client_with, host):
    client = client_with(unlocked=False)
    headers = {"Host": host, "Origin": f"http://{host}", "Authorization": f"Bearer {launch_token.token()}"}
    reply = client.post("/_mode", headers=headers)
    assert reply.json["read_only"] is False


def test_loopback_refuses_other_sites(client_with):
    client = client_with()
    for host in ("lab.example", "localhost.lab.example", "127.0.0.1.lab.example", "[", "0.0.0.0"):
        environ = create_environ() | {"HTTP_HOST": host, "REMOTE_ADDR": "127.0.0.1"}
        assert run_wsgi_app(client.application, environ)[1][:3] in ("400", "403"), host
    for origin in ("http://lab.example", "null", "http://localhost:9999", "http://localhost.lab.example"):
        assert client.post("/_mode", headers={"Origin": origin}).status_code == 403, origin
    foreign = {"Sec-Fetch-Site": "cross-site"}
    assert client.get("/_mode", headers=foreign | {"Sec-Fetch-Mode": "no-cors"}).status_code == 403
    assert client.get("/", headers=foreign | {"Sec-Fetch-Mode": "navigate"}).status_code == 200


def test_anything_but_loopback_is_the_demo_even_with_the_token(client_with):
    client = client_with()
    for way, options in OUTSIDE.items():
        assert client.get("/_mode", **options).json["read_only"], way
        assert not config().read_only
        assert not client.get("/_mode").json["read_only"]


def test_the_demo_says_so_and_hides_stored_data(client_with):
    client = client_with()
    catalog.save("Scheme members", catalog.get("denmark").data, "a test")
    ask = {"json": {"link": "/data"}}
    assert "Scheme members" in client.post("/_view", **ask).text
    assert "Scheme members" not in client.post("/_view", **ask, **OUTSIDE["a proxy"]).text
    assert "read-only demo" in client.get("/_dash-layout", **OUTSIDE["a proxy"]).text.lower()
    assert "read-only demo" not in client.get("/_dash-layout").text.lower()


def test_the_demo_takes_no_large_request(client_with):
    client, body = client_with(), bytes(2**21)
    assert client.post("/_mode", data=body, **OUTSIDE["a proxy"]).status_code == 413
    assert client.post("/_mode", data=body).json["bytes"] == len(body)


def test_a_proxy_may_change_the_host(client_with):
    client, origin = client_with(), {"Origin": "https://lab.example", "X-Forwarded-For": "203.0.113.9"}
    assert client.post("/_mode", headers=origin).status_code == 403
    for proof in ({"X-Forwarded-Host": "lab.example"}, {"Sec-Fetch-Site": "same-origin"}):
        assert client.post("/_mode", headers=origin | proof).status_code == 200
