"""Where the current request comes from."""

import re
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from urllib.parse import urlsplit

from flask import request

from dashboard.config import config

_PROXY_HEADERS = (
    "Forwarded",
    "Via",
    "X-Forwarded-For",
    "X-Forwarded-Host",
    "X-Forwarded-Proto",
    "X-Real-Ip",
)
#: Where a platform's router connects from: the private, carrier and link-local networks.
_INTERNAL = tuple(
    map(
        ip_network,
        ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "169.254.0.0/16", "fc00::/7"),
    )
)


def address_of(text: str | None) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text or "")
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def host_name(authority: str) -> str:
    """`example.org` from `Example.org:8050`; empty if that is not what it looks like."""
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""


def is_loopback(name: str | None) -> bool:
    address = address_of(name)
    return address.is_loopback if address else name == "localhost"


def is_local() -> bool:
    """Whether the server listens on loopback alone and the request shows no proxy's headers.

    A silent proxy's requests look the same, so this may refuse a visitor but never admits one.
    """
    # gunicorn and `mortality-lab serve` put the address they listen on here; other servers a name.
    listening = address_of(request.environ.get("SERVER_NAME"))
    remote = address_of(request.remote_addr)
    if remote is None or not remote.is_loopback or (listening and not listening.is_loopback):
        return False
    return not any(header in request.headers for header in _PROXY_HEADERS)


def within_app(path: str, query: str) -> str:
    """The link that a visitor asked for, provided it stays within the app; else the home page."""
    link = f"{path}?{query}" if query else path
    within = re.fullmatch(re.escape(config().prefix) + r"(\w[\w/-]*)?(\?[ -~]*)?", link, re.ASCII)
    return link if within else config().prefix


def is_https() -> bool:
    """Anyone may claim this: it only makes their own cookies stricter."""
    return request.is_secure or request.headers.get("X-Forwarded-Proto", "").startswith("https")


def peer() -> str:
    """The address at the other end of the connection. A Unix socket has none, and is this machine's."""
    return request.remote_addr or "127.0.0.1"


def is_trusted_proxy(text: str | None) -> bool:
    address = address_of(text)
    return address is not None and any(address in network for network in config().trusted_proxies)


def client_address() -> str:
    """The nearest address on the request's way that is not a trusted proxy's."""
    return _nearest(beyond=config().trusted_proxies)


def claimed_address() -> str:
    """As `client_address`, but believing any router on an internal network, as a neighbour could pose."""
    return _nearest(beyond=(*config().trusted_proxies, *_INTERNAL))


def _nearest(beyond: Sequence[IPv4Network | IPv6Network]) -> str:
    address = address_of(peer())
    forwarded = request.headers.get("X-Forwarded-For", "").replace(",", " ").split()
    while forwarded and address and any(address in network for network in beyond):
        hop = forwarded.pop()
        address = address_of(hop) or address_of(host_name(hop))  # some proxies add the port
    return str(address or "unknown")
