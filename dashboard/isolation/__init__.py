"""Reads files in a process apart, under limits of memory and time, so that no file can harm a web worker.

The process keeps what it has parsed for a while, and so an answer to a question costs little.
"""

import atexit
import ctypes
import logging
import os
import pickle
import platform
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from core.errors import InputError
from core.readers import Reading, Source
from dashboard.threads import ONE_THREAD

#: What one reading may take. The largest files that the readers accept need about half of each.
MEMORY, SECONDS = 3 * 10**9, 300
#: How many readings one web worker has under way or keeps parsed, and for how many idle seconds.
_PROCESSES, _KEPT_SECONDS = 2, 180
#: Files smaller than this are parsed again faster than a new process starts.
_SMALL = 2 * 10**6
#: Files larger than this give columns of several megabytes.
_LARGE = 20 * 10**6
_POLL_SECONDS = 0.4
_ADVICE = "Save the table alone as CSV, without the columns and rows that you do not need."
_log = logging.getLogger(__name__)


def read_apart(
    load: Callable[[], Sequence[Source]],
    answers: Mapping[str, str],
    key: Hashable = None,
    watch: Callable[[float], None] = lambda share: None,
) -> Reading:
    """What `read_sources` makes of the files that `load` gives. Any failure is an InputError.

    Files with the same `key` as before are not loaded or parsed again. During a long reading `watch` is
    told the share that is parsed, and may end the reading by raising.
    """
    with _reserved(key or object()) as reader:
        try:
            outcome = reader.read(load, answers, watch)
        except BaseException:
            reader.stop()
            raise
    if isinstance(outcome, InputError):
        raise outcome
    if isinstance(outcome, str):
        _log.error("%s", outcome)
        raise InputError("Mortality Lab failed to read this. Try the layout of a template.")
    return outcome


class _ReadingProcess:
    """One process, and the files that it holds."""

    def __init__(self) -> None:
        # -P keeps a folder named core or dashboard in the working directory from being imported.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(MEMORY), str(SECONDS)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # a library's messages may quote the data
            env=os.environ | ONE_THREAD,
        )
        self.key: Hashable = None
        #: Bytes of the files that the process holds, or None until they are sent.
        self.size: int | None = None
        #: Infinite while it is in use.
        self.idle_since = float("inf")
        self.replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def read(
        self, load: Callable[[], Sequence[Source]], answers: Mapping[str, str], watch: Callable[[float], None]
    ) -> Reading | InputError | str:
        self._send(list(load()) if self.size is None else None, answers)
        share, started = 0.0, time.monotonic()
        watched = started
        while (now := time.monotonic()) < started + SECONDS:
            if now > watched + _POLL_SECONDS:
                watch(share)
                watched = now
            with suppress(queue.Empty):
                reply = self.replies.get(timeout=_POLL_SECONDS)
                if reply is None:
                    limit = f"{MEMORY / 10**9:g} GB"
                    raise InputError(
                        f"The reading broke off, most likely at its limit of {limit} of memory. {_ADVICE}"
                    )
                if not isinstance(reply, float):
                    return reply
                share = reply
        raise InputError(f"The reading was stopped after {SECONDS:,} seconds. {_ADVICE}")

    def _send(self, sources: list[Source] | None, answers: Mapping[str, str]) -> None:
        assert self.process.stdin
        if sources is not None:
            self.size = sum(len(source.content) for source in sources)
            if self.size > _LARGE:
                _hand_back_large_arrays()
        with suppress(OSError):  # the process has ended, as the listener will say
            pickle.dump((sources, dict(answers)), self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.replies.put(pickle.load(stream))
        self.replies.put(None)

    def stop(self) -> None:
        assert self.process.stdin
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()


def _hand_back_large_arrays() -> None:
    """Have glibc return freed arrays to the system. It would keep some 50 MB of them for each thread."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3  # as malloc.h numbers them
        for option, size in ((trim_threshold, 2**24), (mmap_threshold, 2**22)):
            ctypes.CDLL(None).mallopt(option, size)


_readers: list[_ReadingProcess] = []
_changed = threading.Condition()


@contextmanager
def _reserved(key: Hashable) -> Iterator[_ReadingProcess]:
    with _changed:
        while (reader := _free(key)) is None:
            _changed.wait()
        if reader.key != key:
            reader.key, reader.size = key, None
        reader.idle_since = float("inf")
    try:
        yield reader
    finally:
        with _changed:
            reader.idle_since = time.monotonic()
            _changed.notify_all()


def _free(key: Hashable) -> _ReadingProcess | None:
    """The reader that holds these files, or else the one that costs least to take. None means to wait."""
    _readers[:] = [reader for reader in _readers if reader.process.poll() is None]
    idle = sorted((r for r in _readers if r.idle_since < float("inf")), key=lambda r: r.idle_since)
    if holder := next((reader for reader in _readers if reader.key == key), None):
        return holder if holder in idle else None
    if spare := [reader for reader in idle if (reader.size or 0) < _SMALL]:
        return spare[0]
    if len(_readers) >= _PROCESSES:
        return idle[0] if idle else None
    _readers.append(reader := _ReadingProcess())
    threading.Thread(target=_retire, args=(reader,), daemon=True).start()
    return reader


def _retire(reader: _ReadingProcess) -> None:
    while reader.process.poll() is None:
        time.sleep(_KEPT_SECONDS / 10)
        with _changed:
            if time.monotonic() - reader.idle_since > _KEPT_SECONDS:
                reader.stop()


@atexit.register
def stop_all() -> None:
    for reader in list(_readers):
        reader.stop()
