"""Compression: at fast settings for every answer, and only once per worker for each script.

A slider step at this very machine is sent as it is, since there is no network to spare.
"""

import threading

from cachetools import LRUCache
from dash.fingerprint import check_fingerprint
from flask import Flask, Response, g, request
from flask_compress import Compress

from dashboard.hosting.headers import is_static
from dashboard.hosting.visitor import is_local

#: Bytes of compressed scripts and style sheets that one worker keeps.
_STATIC_BYTES = 32 * 2**20


class _StaticCache:
    """Flask-Compress offers its cache every response. This one keeps only those that all visitors share."""

    def __init__(self) -> None:
        self._files: LRUCache[str, bytes] = LRUCache(_STATIC_BYTES, getsizeof=len)
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._files.get(key)

    def set(self, key: str, value: bytes) -> None:
        if g.static_key:
            with self._lock:
                self._files[key] = value


def install(server: Flask) -> None:
    server.config.update(
        COMPRESS_ALGORITHM=["zstd", "br", "gzip"],
        COMPRESS_LEVEL=3,
        COMPRESS_BR_LEVEL=3,
        COMPRESS_STREAMS=False,
        COMPRESS_REGISTER=False,
        COMPRESS_CACHE_BACKEND=_StaticCache,
        COMPRESS_CACHE_KEY=lambda _: g.static_key,
    )
    compressor = Compress(server)

    @server.after_request
    def compress(response: Response) -> Response:
        g.static_key = ""
        if response.status_code != 200 or (request.path in ("/_view", "/_picks") and is_local()):
            return response
        if is_static():
            response.direct_passthrough = False
            response.make_sequence()
            g.static_key = f"{check_fingerprint(request.path)[0]} {response.get_etag()[0]}"
        return compressor.after_request(response)
