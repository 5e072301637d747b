"""Throwaway servers on loopback: the app, a Celery worker, PostgreSQL and Redis."""

import os
import select
import shutil
import signal
import socket
import socketserver
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.browser.driver import free_port

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def children(pid):
    listed = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True).stdout
    rows = map(str.split, listed.splitlines())
    return [int(child) for child, parent, state in rows if int(parent) == pid and state[0] != "Z"]


def kill(*pids):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def lacking(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"install {what} to run this test")


class Server:
    """A process that can be stopped and started again. With a `port`, starting waits for it."""

    def __init__(self, command, port=None, stop_signal=signal.SIGTERM, **options):
        self.command, self.port, self.stop_signal, self.options = command, port, stop_signal, options
        self.address = f"http://127.0.0.1:{port}"

    def start(self):
        self.process = subprocess.Popen(self.command, start_new_session=True, **self.options)
        if self.port:
            wait_for(lambda: self.process.poll() is not None or listens(self.port))
            assert self.process.poll() is None, "the server stopped"
        return self

    def stop(self):
        self.process.send_signal(self.stop_signal)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(20)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    @contextmanager
    def outage(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    @property
    def workers(self):
        return children(self.process.pid)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


def from_procfile(name, **variables):
    """A line of the Procfile as it stands, except that it listens on loopback."""
    lines = dict(line.split(": ", 1) for line in (ROOT / "Procfile").read_text().splitlines())
    port = free_port() if name == "web" else None
    environment = os.environ | {"PORT": str(port), "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    command = ["sh", "-c", "exec " + lines[name].replace("0.0.0.0", "127.0.0.1")]
    return Server(command, port, signal.SIGQUIT, env=environment | variables, cwd=ROOT)


@contextmanager
def silent_proxy(server):
    """Passes bytes on unchanged, under the server's own account: nothing tells it from a local browser."""

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", server.port)) as inner, suppress(OSError):
                other = {inner: self.request, self.request: inner}
                while data := (source := select.select(list(other), [], [])[0][0]).recv(2**16):
                    other[source].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as proxy:
        proxy.daemon_threads = True
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield SimpleNamespace(address=f"http://127.0.0.1:{proxy.server_address[1]}")
        finally:
            proxy.shutdown()


def redis():
    program, port = shutil.which("redis-server") or lacking("Redis"), free_port()
    server = Server([program, "--bind", "127.0.0.1", "--port", str(port), "--save", ""], port)
    server.url = f"redis://127.0.0.1:{port}"
    return server


@contextmanager
def postgres():
    on_path = shutil.which("initdb")
    found = Path(on_path) if on_path else max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    programs, port = (found or lacking("PostgreSQL")).resolve().parent, free_port()
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder}
        if os.geteuid() == 0:  # it refuses to run as root
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        setup = [programs / "initdb", "-D", "data", "-U", "lab", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run([*setup, "--no-locale"], check=True, stdout=subprocess.DEVNULL, **options)
        command = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F"]
        with _Postgres(command, port, signal.SIGINT, **options) as server:
            server.url = f"postgres://lab@127.0.0.1:{port}/postgres"
            yield server


class _Postgres(Server):
    def start(self):
        super().start()
        ready = [self.command[0].with_name("pg_isready"), "-q", "-h", "127.0.0.1", "-p", str(self.port)]
        wait_for(lambda: subprocess.run(ready).returncode == 0)
        return self
