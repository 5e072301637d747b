"""Which account on this machine made a loopback connection. Linux says so, and no header can change it."""

import os
from contextlib import suppress
from pathlib import Path
from socket import socket
from weakref import WeakKeyDictionary

#: The kernel's tables of TCP sockets, as proc(5) describes them.
_TABLES = (Path("/proc/net/tcp"), Path("/proc/net/tcp6"))
#: Reading the tables takes milliseconds, so it is done once for each connection.
_known: WeakKeyDictionary[socket, bool] = WeakKeyDictionary()


def is_another_account(connection: socket) -> bool:
    """Whether the other end is known to be neither ours nor root's, as a system's web proxy is."""
    if connection not in _known:
        try:
            _known[connection] = _look_up(connection.getpeername()[1], connection.getsockname()[1])
        except OSError:  # it has gone already
            return True
    return _known[connection]


def _look_up(their_port: int, our_port: int) -> bool:
    for table in _TABLES:
        with suppress(OSError):  # another system, or no IPv6
            for line in table.read_text().splitlines()[1:]:
                _, local, remote, _, _, _, _, user, _, inode, *_ = line.split()
                if local.endswith(f":{their_port:04X}") and remote.endswith(f":{our_port:04X}"):
                    # A closed socket has no inode, and is listed as root's whoever opened it.
                    return inode == "0" or int(user) not in (0, os.geteuid())
    return False
