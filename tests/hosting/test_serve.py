"""The ways of starting the app."""

import os
import re
import signal
import socket
import subprocess
import sys
import sysconfig
import tomllib
import venv

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from dashboard.hosting import launch_token
from tests.browser.driver import free_port
from tests.hosting.servers import BIN, ROOT, Server, from_procfile, silent_proxy, wait_for
from tests.hosting.user import User, counts_csv

WITHOUT_GUNICORN = "import sys; sys.modules['gunicorn'] = None; from dashboard.cli import main; main()"


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("MORTALITY_LAB_LIBRARY", "")


def command(*words, **options):
    port = free_port()
    return Server([*words, "--port", str(port)], port, signal.SIGINT, **options)


def stranger(server, opens=None):
    """A visitor who has no token, or only what the address `opens` gives."""
    user = User(server)
    del user.session.headers["Authorization"]
    if opens:
        user.session.get(opens, timeout=120)
    return user


def check_works_fully(server, software):
    user = User(server)
    page = user.get("/")
    assert software in page.headers["Server"]
    for asset in re.findall(r'"(/assets/[^"]+\?m=[^"]+)"', page.text):
        assert user.get(asset).ok
    assert "/assets/base.css" in page.text
    assert "/react@19." in page.text
    assert "Denmark" in user.view("/deceleration?data=denmark")
    name = user.upload("Our members")
    assert "Our members" in user.view(f"/deceleration?data={name}")
    with silent_proxy(server) as proxy:
        outsider = stranger(proxy)
        assert "Denmark" in outsider.view("/deceleration?data=denmark")
        for link in ("/data", f"/deceleration?data={name}"):
            assert "Our members" not in outsider.view(link)
            assert "Press Unlock" in outsider.view(link)
        assert outsider.get(f"/_data/tidy/{name}.csv").status_code == 400
        assert outsider.post("/_data/delete", json={"id": name}).status_code == 400
    assert user.get("/", headers={"Host": "lab.example"}).status_code == 403
    user.session.headers["X-Forwarded-For"] = "203.0.113.9"
    assert "Our members" not in user.view(f"/deceleration?data={name}")
    assert "demo" in user.post("/_data/delete", json={"id": name}).json()["error"]


def test_the_wheel_serves_outside_the_checkout(tmp_path):
    """The wheel goes into an environment that borrows this one's dependencies, but not the project."""
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True)
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env/bin/python"
    subprocess.run([*pip, "--python", python, "install", "--no-deps", *tmp_path.glob("*.whl")], check=True)
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    (tmp_path / "dashboard.py").write_text("raise SystemExit('a file of the user was imported')")
    environment = os.environ | {"PYTHONPATH": ""}
    with command(tmp_path / "env/bin/mortality-lab", "--no-browser", cwd=tmp_path, env=environment) as server:
        check_works_fully(server, "gunicorn")
    assert (packages / "dashboard/assets/base.css").exists()


def test_waitress_serves_where_gunicorn_cannot():
    with command(sys.executable, "-c", WITHOUT_GUNICORN, "--no-browser") as server:
        check_works_fully(server, "waitress")


def test_gunicorn_started_by_hand_needs_no_configuration(tmp_path):
    port = free_port()
    words = [BIN / "gunicorn", "dashboard.app:server", "-b", f"127.0.0.1:{port}", "--no-control-socket"]
    with (tmp_path / "log").open("w") as log, Server(words, port, cwd=tmp_path, stderr=log) as server:
        check_works_fully(server, "gunicorn")
    assert f"{server.address}/?token={launch_token.token()}" in (tmp_path / "log").read_text()


def test_the_procfile_runs_several_workers_and_warns_of_a_redeploy(tmp_path):
    with (tmp_path / "log").open("w") as log:
        server = from_procfile("web", DYNO="web.1")
        server.options["stderr"] = log
        with server:
            assert User(server).get("/health?data=private").json()["status"] == "ok"
            wait_for(lambda: len(server.workers) == 2)
    said = (tmp_path / "log").read_text()
    assert f"is at {server.address}/?token={launch_token.token()}" in said
    assert "may not survive a redeploy" in said
    assert "GET /health 200" in said
    assert "private" not in said


def test_the_command_opens_a_browser_and_offers_the_library(tmp_path):
    (tmp_path / "library").mkdir()
    (tmp_path / "library/shelved.csv").write_bytes(counts_csv())
    browser = tmp_path / "browser"
    browser.write_text(
        f'#!/bin/sh\necho "$1" > "{tmp_path}/asked" && mv "{tmp_path}/asked" "{tmp_path}/opened"'
    )
    browser.chmod(0o755)
    environment = os.environ | {"BROWSER": str(browser)}
    with command(BIN / "mortality-lab", "--library", "library", cwd=tmp_path, env=environment) as server:
        wait_for(lambda: "shelved" in User(server).view("/data").lower())
        wait_for((tmp_path / "opened").exists)
        opened = (tmp_path / "opened").read_text().strip()
        assert launch_token.token() not in opened  # other accounts can read a command line
        for unlocked in (True, False):
            assert ("shelved" in stranger(server, opened).view("/data").lower()) == unlocked
    assert server.process.returncode == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "is in use"),
        (["--port", "70000"], "between 0 and 65535"),
        (["--port", "many"], "--port"),
        (["--library", "no-such-folder"], "not a folder"),
    ],
)
def test_a_bad_start_gives_one_message(options, message):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        words = [BIN / "mortality-lab", "--no-browser", "--port", str(taken.getsockname()[1]), *options]
        ended = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stdout, ended.stderr.count("\n")) == (2, "", 1)
    assert message in ended.stderr


def test_requirements_pin_what_the_project_declares():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    text = (ROOT / "requirements.txt").read_text()
    pins = dict(re.findall(r"^([\w-]+)==(\S+)", text, re.MULTILINE))
    for wanted in map(Requirement, project["dependencies"] + project["optional-dependencies"]["hosting"]):
        assert pins.get(canonicalize_name(wanted.name), "0") in wanted.specifier, f"run make lock: {wanted}"
        assert canonicalize_name(wanted.name) in pins, f"run make lock: {wanted}"
    assert "\n-e " not in text
    assert "://" not in text
