import os
import socket
import sys

import pytest

from dashboard.hosting import account_of_peer

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux names a connection's account")


@pytest.fixture
def connection():
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()),
        listener.accept()[0] as accepted,
    ):
        yield accepted


def test_our_own_scripts_get_everything(client_with, connection):
    assert (
        not client_with().get("/_mode", environ_overrides={"gunicorn.socket": connection}).json["read_only"]
    )


def test_a_silent_proxy_under_another_account_gets_the_demo(client_with, connection, monkeypatch, tmp_path):
    ends = f"0100007F:{connection.getpeername()[1]:04X} 0100007F:{connection.getsockname()[1]:04X}"
    (tmp_path / "tcp").write_text(f"heading\n0: {ends} 01 0:0 0:0 0 {os.geteuid() + 1} 0 1234 1\n")
    monkeypatch.setattr(account_of_peer, "_TABLES", [tmp_path / "tcp"])
    assert client_with().get("/_mode", environ_overrides={"gunicorn.socket": connection}).json["read_only"]
