import re

import pytest

PASSWORD = "correct horse ☃ staple"
FAR = {"REMOTE_ADDR": "203.0.113.9"}


def sign_in(client, password=PASSWORD, address="/login", **options):
    token = re.search(r'name="csrf_token" value="([^"]+)"', client.get(address).text)[1]
    return client.post(address, data={"password": password, "csrf_token": token}, **options)


def token_of(client):
    return {"X-CSRFToken": client.get_cookie("_csrf_token").value}


@pytest.mark.parametrize("variables", [{"PASSWORD": PASSWORD}, {"USER_HEADER": "X-User"}])
def test_every_route_but_health_and_login_is_closed(client_with, variables):
    client = client_with(**variables)
    rules = [r for r in client.application.url_map.iter_rules() if r.rule not in ("/health", "/login")]
    assert {"/_view", "/_dash-update-component", "/assets/<path:filename>"} <= {r.rule for r in rules}
    for rule in rules:
        for method in rule.methods:
            reply = client.open(re.sub("<[^>]+>", "base.js", rule.rule), method=method)
            sent_to_login = reply.status_code == 302 and reply.location.startswith("/login?")
            assert reply.status_code == 401 or sent_to_login, (method, rule)
    assert client.get("/health").json["status"] == "ok"


def test_signing_in_keeps_the_link_and_signing_out_ends_it(client_with):
    client, link = client_with(PASSWORD=PASSWORD), "/forecast?ages=55-89&country=C%C3%B4te+d%27Ivoire"
    login = client.get(link).location
    assert sign_in(client, "wrong", login).status_code == 401
    assert client.get("/_mode").status_code == 401
    assert sign_in(client, address=login).location == link
    assert client.get("/_mode", environ_overrides=FAR).json["read_only"] is False
    client.post("/logout", headers=token_of(client))
    assert client.get("/_mode").status_code == 401


def test_sign_in_never_leads_to_another_site(client_with):
    client = client_with(PASSWORD=PASSWORD)
    sign_in(client)
    for target in ("//lab.example", "/\\lab.example", "https://lab.example", "/\t/lab.example", "/?a\nb"):
        assert client.get("/login", query_string={"next": target}).location == "/"


def test_a_post_needs_the_token_and_our_origin(client_with):
    client = client_with(PASSWORD=PASSWORD)
    assert client.post("/login", data={"password": PASSWORD}).status_code == 400
    sign_in(client)
    assert client.post("/_mode").status_code == 400
    assert client.post("/_mode", headers=token_of(client)).status_code == 200
    assert client.post("/_mode", headers=token_of(client) | {"Origin": "http://x.example"}).status_code == 403


def test_slider_steps_are_not_rate_limited(client_with):
    client = client_with(PASSWORD=PASSWORD)
    sign_in(client)
    assert {client.post("/_mode", headers=token_of(client)).status_code for _ in range(100)} == {200}


def test_a_session_holds_on_another_server_until_the_password_changes(client_with):
    first = client_with(PASSWORD=PASSWORD)
    sign_in(first)
    for password, status in ((PASSWORD, 200), ("another password", 401)):
        other = client_with(PASSWORD=password)
        other.set_cookie("mortality_lab", first.get_cookie("mortality_lab").value)
        assert other.get("/_mode").status_code == status


def test_the_session_cookie_is_guarded(client_with):
    client = client_with(PASSWORD=PASSWORD)
    sign_in(client, headers={"X-Forwarded-Proto": "https"})
    cookie = client.get_cookie("mortality_lab")
    assert (cookie.secure, cookie.http_only, cookie.same_site) == (True, True, "Lax")


def test_guessing_is_limited_by_real_address(client_with):
    client = client_with(PASSWORD=PASSWORD)
    statuses = [
        sign_in(
            client, "guess", environ_overrides=FAR, headers={"X-Forwarded-For": f"192.0.2.{n}"}
        ).status_code
        for n in range(11)
    ]
    assert statuses == [401] * 10 + [429]
    assert sign_in(client, environ_overrides=FAR).status_code == 429
    assert sign_in(client, headers={"X-Forwarded-For": "192.0.2.1, 203.0.113.9"}).status_code == 429
    assert sign_in(client, headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 303


def test_the_user_header_counts_only_from_a_trusted_proxy(client_with):
    client = client_with(USER_HEADER="X-User", TRUSTED_PROXIES="192.0.2.0/24")
    proxy, user = {"REMOTE_ADDR": "192.0.2.7"}, {"X-User": "a"}
    assert client.get("/_mode", headers=user, environ_overrides=proxy).json["read_only"] is False
    assert client.post("/_mode", headers=user | token_of(client), environ_overrides=proxy).status_code == 200
    assert client.get("/_mode", headers={"X-User": " "}, environ_overrides=proxy).status_code == 401
    assert client.get("/_mode", headers=user).status_code == 401
    forged = user | {"X-Forwarded-For": "192.0.2.7"}
    assert client.get("/_mode", headers=forged, environ_overrides=FAR).status_code == 401


def test_without_the_database_nobody_gets_in_until_it_is_back(client_with, tmp_path):
    home = tmp_path / "blocked"
    home.touch()
    client = client_with(PASSWORD=PASSWORD, HOME=str(home))
    assert client.get("/login").status_code == client.get("/_mode").status_code == 503
    assert client.get("/health").json["status"] == "degraded"
    assert client.get("/health?strict").status_code == 503
    home.unlink()
    assert sign_in(client).status_code == 303


def test_signing_out_ends_a_copied_cookie_but_no_other_sign_in(client_with):
    mine, copy, colleague = (client_with(PASSWORD=PASSWORD) for _ in range(3))
    sign_in(mine)
    sign_in(colleague)
    copy.set_cookie("mortality_lab", mine.get_cookie("mortality_lab").value)
    assert copy.get("/_mode").status_code == 200
    mine.post("/logout", headers=token_of(mine))
    assert [client.get("/_mode").status_code for client in (copy, colleague)] == [401, 200]


@pytest.mark.parametrize("proxy", ["127.0.0.1", "10.1.2.3"])
@pytest.mark.parametrize("guesser", ["192.0.2.1:{}", "[2001:db8::1]:{}"])
def test_behind_a_router_only_the_guesser_is_stopped_whatever_the_port(client_with, proxy, guesser):
    client = client_with(PASSWORD=PASSWORD)

    def attempt(password, address):
        route = {"environ_overrides": {"REMOTE_ADDR": proxy}, "headers": {"X-Forwarded-For": address}}
        return sign_in(client, password, **route).status_code

    assert [attempt("guess", guesser.format(4000 + n)) for n in range(60)] == [401] * 10 + [429] * 50
    assert attempt(PASSWORD, "192.0.2.2:4000") == 303


def test_forged_addresses_from_an_internal_network_meet_a_ceiling(client_with):
    client, near = client_with(PASSWORD=PASSWORD), {"REMOTE_ADDR": "10.1.2.3"}
    claims = [{"X-Forwarded-For": f"192.0.2.{n}"} for n in range(51)]
    statuses = [sign_in(client, "guess", environ_overrides=near, headers=h).status_code for h in claims]
    assert statuses == [401] * 50 + [429]
