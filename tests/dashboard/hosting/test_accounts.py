import re
import threading
import time
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest
from flask import Flask, request
from joserfc import jwt
from joserfc.jwk import RSAKey
from werkzeug.serving import make_server

from core.data import Lifespans
from dashboard import catalog
from dashboard.accounts import holdings, users
from dashboard.cli import main
from dashboard.storage import datasets, rights, schema, transaction

PASSWORD = "correct horse staple"


@pytest.fixture
def scheme(ask):
    table = pd.DataFrame({"entry_age": 60.0, "exit_age": [61 + n / 10 for n in range(300)], "event": 1})
    lives = Lifespans(table.assign(sex=["female", "male"] * 150, section=["staff"] * 296 + ["board"] * 4))
    with rights.acting_as(rights.Actor("ann", "editor")):
        return catalog.save("Secret Fund", lives, "")


def view(ask, name, link):
    return ask(name, "/_view", json={"link": link, "have": {}, "touched": []}).text


def sign_in(client, name, password=PASSWORD):
    token = re.search(r'name="csrf_token" value="([^"]+)"', client.get("/login").text)[1]
    return client.post("/login", data={"name": name, "password": password, "csrf_token": token}).status_code


def test_sharing_deleting_and_erasing_leave_a_trail(ask, scheme):
    link = f"/life-table?data={scheme}"
    ask("ann", "/team/data", data={"id": scheme, "act": "share"})
    assert "Secret Fund" in view(ask, "vic", link)
    assert "so few people" in view(ask, "vic", f"{link}&section=board")
    assert "so few people" not in view(ask, "ed", f"{link}&section=board")
    assert ask("ed", f"/_data/tidy/{scheme}.csv", "GET").status_code == 200
    assert ask("ed", "/_data/delete", json={"id": scheme}).status_code == 400
    ask("ann", "/_data/delete", json={"id": scheme})
    assert datasets.records() == []
    ask("ann", "/team/data", data={"id": scheme, "act": "restore"})
    assert len(datasets.records()) == 1
    ask("root", "/team/data", data={"id": scheme, "act": "erase"})
    trail = re.findall(rf"<b>(\w+)</b> (\w+): {scheme}", ask("root", "/team", "GET").text)[::-1]
    deeds = "ann saved, ann shared, ed downloaded, ann deleted, ann restored, root erased"
    assert ", ".join(map(" ".join, trail)) == deeds
    assert "Audit trail" not in ask("ann", "/team", "GET").text


@pytest.mark.parametrize(("days", "left"), [(29, 1), (31, 0)])
def test_the_bin_keeps_thirty_days(scheme, days, left):
    with transaction() as connection:
        connection.execute(schema.datasets.update().values(binned=time.time() - days * 86400))
    holdings.erase_expired()
    assert len(holdings.changeable()) == left


def test_a_named_sign_in_can_be_revoked_and_the_shared_password_still_works(client_with):
    client = client_with(ACCOUNTS="1", PASSWORD="the team's password")
    users.save("Ann", "editor", PASSWORD)
    assert [sign_in(client, *wrong) for wrong in (("ann", "no"), ("bob",), ("", ""))] == [401] * 3
    assert (sign_in(client, "ANN"), client.get("/team").status_code) == (303, 200)
    assert main(["users", "revoke", "ann"]) == 0
    assert client.get("/team").status_code == 302
    assert (sign_in(client, "", "the team's password"), client.get("/team").status_code) == (303, 200)


def test_openid_admits_only_a_verified_user_with_a_sound_token(client_with):
    provider, key, claims = Flask("provider"), RSAKey.generate_key(2048, {"kid": "k"}), {}
    server = make_server("127.0.0.1", 0, provider)
    issuer = f"http://127.0.0.1:{server.port}"

    @provider.route("/<path:_>", methods=["GET", "POST"])
    def answer(_):
        if request.path == "/token":
            token = jwt.encode({"alg": "RS256", "kid": "k"}, claims, key)
            return {"access_token": "a", "token_type": "Bearer", "id_token": token}
        addresses = {"authorization_endpoint": "/ask", "token_endpoint": "/token", "jwks_uri": "/keys"}
        return {"issuer": issuer, "keys": [key.as_dict()]} | {k: issuer + v for k, v in addresses.items()}

    client = client_with(ACCOUNTS="1", OIDC_ISSUER=issuer, OIDC_CLIENT_ID="lab", OIDC_CLIENT_SECRET="s")
    users.save("ann@example.org", "editor")

    def attempt(**changes):
        asked = dict(parse_qsl(urlsplit(client.get("/login/openid?next=/data").location).query))
        now = int(time.time())
        claims.update(iss=issuer, sub="1", aud="lab", iat=now, exp=now + 60, nonce=asked["nonce"])
        claims.update({"email": "ann@example.org", "email_verified": True} | changes)
        return client.get(f"/login/openid?code=c&state={asked['state']}")

    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        for wrong in ({"nonce": "x"}, {"aud": "x"}, {"iss": "x"}, {"exp": 1}):
            assert attempt(**wrong).status_code == 401, wrong
        assert attempt(email_verified=False).status_code == attempt(email="b@example.org").status_code == 403
        assert client.get("/team").status_code == 302
        assert attempt().location == "/data"
        assert client.get("/team").status_code == 200
    finally:
        server.shutdown()
        server.server_close()


def test_adding_a_name_that_is_taken_leaves_its_user_alone(ask):
    reply = ask("root", "/team/users", data={"name": "Ed", "role": "viewer", "act": "add"})
    assert (reply.status_code, users.active("ed").role) == (400, "editor")
