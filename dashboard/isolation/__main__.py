"""The reading process. For each request it sends the shares parsed, then a Reading, a refusal or a fault."""

import faulthandler
import os
import pickle
import sys
import traceback
from collections.abc import Mapping
from contextlib import suppress

from core.errors import InputError
from core.readers import Reading, Source, read_sources
from core.readers.files.session import Session


def serve(memory: int, seconds: float) -> None:
    """Until the web worker goes away. Running out of memory ends the process, which the worker reports."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # the system has a lower limit, or none of this kind
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library which prints cannot spoil a reply

    def send(reply: object) -> None:
        pickle.dump(reply, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    sources: list[Source] = []
    session = Session(send)
    while True:
        new, answers = pickle.load(sys.stdin.buffer)
        if new is not None:
            sources, session = new, Session(send)
        faulthandler.dump_traceback_later(seconds + 10, exit=True)  # in case the worker has died meanwhile
        with session.active():
            send(outcome(sources, answers))
        faulthandler.cancel_dump_traceback_later()


def outcome(sources: list[Source], answers: Mapping[str, str]) -> Reading | InputError | str:
    try:
        reading = read_sources(sources, answers)
    except InputError as error:
        return error
    except MemoryError:
        raise
    except Exception as error:
        where = "".join(traceback.format_tb(error.__traceback__))  # its message may quote the data
        return f"{type(error).__name__} in the readers:\n{where}"
    for found in reading.datasets:
        _ = found.data.fingerprint  # it is kept, which spares the worker the hashing
    return reading


if __name__ == "__main__":
    serve(int(sys.argv[1]), float(sys.argv[2]))
