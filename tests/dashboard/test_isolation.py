"""Reading in a process apart."""

import gzip
import sys

import pytest

from core.errors import InputError
from core.readers import Source
from dashboard import isolation

SMALL = [Source("a.csv", b"age,rate\n70,0.02\n71,0.03\n")]
#: Small when packed, but slow and large to read.
LARGE = [Source("b.gz", gzip.compress(b"entry_age exit_age event\n" + b"70 75.5 1\n" * 4_000_000, 1))]


@pytest.fixture(autouse=True)
def fresh_processes():
    isolation.stop_all()
    yield
    isolation.stop_all()


def test_an_answer_does_not_load_the_files_again():
    assert isolation.read_apart(lambda: SMALL, {}, "key").questions
    reading = isolation.read_apart(lambda: 1 / 0, {"rate": "q"}, "key")
    assert reading.datasets[0].data.table.qx.tolist() == [0.02, 0.03]


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("SECONDS", 1, "stopped after"),
        pytest.param(
            "MEMORY",
            3 * 10**8,
            "0.3 GB of memory",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit"),
        ),
    ],
)
def test_a_limit_ends_the_reading_but_not_the_next(limit, value, message, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InputError, match=message):
        patch.setattr(isolation, limit, value)
        isolation.read_apart(lambda: LARGE, {})
    assert isolation.read_apart(lambda: SMALL, {}).questions
