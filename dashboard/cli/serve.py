"""`mortality-lab serve`: gunicorn, or waitress where gunicorn cannot run."""

import argparse
import errno
import os
import socket
import subprocess
import sys
from importlib import import_module
from ipaddress import ip_address
from pathlib import Path

from core.errors import InputError
from dashboard.config import check_extras, config
from dashboard.hosting.launch_token import address_for
from dashboard.threads import REQUEST_THREADS, use_one_thread


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8050, help="0 takes any free one (default: %(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--library", type=Path, metavar="DIR", help="offer the data files in this folder")


def run(arguments: argparse.Namespace) -> None:
    if arguments.library:
        os.environ["MORTALITY_LAB_LIBRARY"] = str(arguments.library.expanduser().absolute())
    library = config().library
    if library and not library.is_dir():
        raise InputError(f"The library {library} is not a folder.")
    check_extras()
    use_one_thread()
    listener = _listen(arguments.host, arguments.port)
    host, port = listener.getsockname()[:2]
    print(f"Mortality Lab is at {address_for(host, port)} (Ctrl+C stops it)")
    if not ip_address(host).is_loopback and not config().sign_in:
        print("Other machines can reach it and MORTALITY_LAB_PASSWORD is not set, so it is a read-only demo.")
    sys.stdout.flush()
    if not arguments.no_browser:
        _open_browser(address_for(host, port, once=True))  # its request waits until a worker is ready
    try:
        import_module("gunicorn.arbiter")
    except ImportError:
        _serve_with_waitress(listener)
    else:
        _become_gunicorn(listener)


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be between 0 and 65535, not {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Stop what uses it, or give another --port.") from None
        if code == errno.EACCES:
            raise InputError(f"You may not listen on port {port}. Give a --port above 1023.") from None
        raise InputError(f"{host} is not an address of this machine. Try --host 127.0.0.1.") from None


def _open_browser(address: str) -> None:
    has_screen = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    if has_screen or sys.platform in ("darwin", "win32"):  # otherwise a text browser would take the terminal
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", "webbrowser", "-t", address]
        subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)


def _become_gunicorn(listener: socket.socket) -> None:
    """A fresh interpreter has loaded nothing that makes forking unsafe on macOS."""
    listener.set_inheritable(True)
    os.environ.setdefault("OBJC_DISABLE_INITIALIZE_FORK_SAFETY", "YES")
    command = [sys.executable, "-P", "-m", "dashboard.run_gunicorn", str(listener.fileno())]
    os.execv(sys.executable, command)


def _serve_with_waitress(listener: socket.socket) -> None:
    import waitress

    from dashboard.app import server

    # `hosting.visitor` tells a local request from others by the server's name and by proxy headers.
    name = listener.getsockname()[0]
    waitress.serve(
        server,
        sockets=[listener],
        threads=REQUEST_THREADS,
        server_name=name,
        clear_untrusted_proxy_headers=False,
    )
