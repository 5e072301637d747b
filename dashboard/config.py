"""Configuration, all of which comes from the environment. See docs/hosting.md."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.util import find_spec
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from re import fullmatch
from urllib.parse import quote, unquote

from platformdirs import user_data_path

from core.errors import InputError

#: By default local jobs take half the cores, so that sliders stay quick, and at most this many.
_MOST_LOCAL_JOBS = 4
_DEFAULT_JOB_SECONDS = 30 * 60
_CGROUP = Path("/sys/fs/cgroup")
_VARIABLES = (
    "DATABASE_URL",
    "REDIS_URL",
    "MORTALITY_LAB_HOME",
    "MORTALITY_LAB_LIBRARY",
    "MORTALITY_LAB_PREFIX",
    "MORTALITY_LAB_PASSWORD",
    "MORTALITY_LAB_USER_HEADER",
    "MORTALITY_LAB_ACCOUNTS",
    "MORTALITY_LAB_TRUSTED_PROXIES",
    "MORTALITY_LAB_SECRET_KEY",
    "MORTALITY_LAB_READ_ONLY",
    "MORTALITY_LAB_JOBS",
    "MORTALITY_LAB_JOB_SECONDS",
)
_demo = ContextVar("demo", default=False)
_locked = ContextVar("locked", default=False)


@dataclass(frozen=True)
class Config:
    home: Path
    #: As SQLAlchemy takes it.
    database_url: str = field(repr=False)
    redis_url: str | None = field(repr=False)
    library: Path | None
    #: The path under which the app is served, with a slash at both ends.
    prefix: str
    password: str | None = field(repr=False)
    #: The header in which a trusted proxy names the signed-in user.
    user_header: str | None
    accounts: bool
    trusted_proxies: tuple[IPv4Network | IPv6Network, ...]
    secret_key: str | None = field(repr=False)
    always_read_only: bool
    #: How many jobs run at once where there is no Celery worker.
    local_jobs: int
    job_seconds: int

    @property
    def sign_in(self) -> bool:
        return bool(self.password or self.user_header or self.accounts)

    @property
    def read_only(self) -> bool:
        """Whether the current request or job is the demo's: built-in data only, and nothing saved.

        It can differ from one request to the next, so never keep the answer.
        """
        return self.always_read_only or _demo.get()

    @property
    def locked(self) -> bool:
        """Whether the current request is read-only just for want of the launch token."""
        return _locked.get()


@contextmanager
def demo(active: bool = True, locked: bool = False) -> Iterator[None]:
    """Make `config().read_only` true within the block, and `config().locked` as given."""
    was_demo, was_locked = _demo.set(active), _locked.set(locked)
    try:
        yield
    finally:
        _demo.reset(was_demo)
        _locked.reset(was_locked)


def config() -> Config:
    """What the environment says now, or an InputError naming the variable at fault."""
    return _parsed(tuple(os.environ.get(name, "") for name in _VARIABLES))


def check_extras() -> None:
    """Raise an InputError if the configuration needs packages that are not installed."""
    settings = config()
    needs = {"celery": settings.redis_url, "psycopg": settings.database_url.startswith("postgresql+psycopg:")}
    if any(needed and not find_spec(package) for package, needed in needs.items()):
        raise InputError(
            "REDIS_URL and a PostgreSQL DATABASE_URL need the hosting extra: "
            "pip install '.[hosting]' in the project's folder, or unset them."
        )


@lru_cache(maxsize=1)
def _parsed(values: tuple[str, ...]) -> Config:
    given = {name.removeprefix("MORTALITY_LAB_"): v for name, v in zip(_VARIABLES, values, strict=True)}
    home = _folder(given["HOME"]) or user_data_path("mortality-lab", appauthor=False)
    return Config(
        home=home,
        database_url=_database_url(given["DATABASE_URL"]) or _sqlite_url(home / "mortality-lab.sqlite"),
        redis_url=_redis_url(given["REDIS_URL"]) or None,
        library=_folder(given["LIBRARY"]),
        prefix=_prefix(given["PREFIX"]),
        password=given["PASSWORD"] or None,
        user_header=given["USER_HEADER"].strip() or None,
        accounts=given["ACCOUNTS"].lower() not in ("", "0", "false", "no"),
        trusted_proxies=_networks(given["TRUSTED_PROXIES"] or "127.0.0.1,::1"),
        secret_key=given["SECRET_KEY"] or None,
        always_read_only=given["READ_ONLY"].lower() not in ("", "0", "false", "no"),
        local_jobs=_count("JOBS", given["JOBS"]) or max(1, min(_MOST_LOCAL_JOBS, _cores() // 2)),
        job_seconds=_count("JOB_SECONDS", given["JOB_SECONDS"]) or _DEFAULT_JOB_SECONDS,
    )


def _folder(text: str) -> Path | None:
    return Path(text).expanduser().absolute() if text else None


def _database_url(text: str) -> str:
    scheme, _, rest = text.partition("://")
    return f"postgresql+psycopg://{rest}" if scheme in ("postgres", "postgresql") else text


def _sqlite_url(file: Path) -> str:
    # Version 0.1.0 read the path as a URL. A database that it put elsewhere for that reason stays in use.
    misplaced = Path(unquote(str(file).partition("?")[0]))
    if not os.path.exists(file) and os.path.isfile(misplaced):  # noqa: PTH110, PTH113 (these never raise)
        file = misplaced
    return f"sqlite:///{quote(str(file))}"


def _redis_url(text: str) -> str:
    """Celery checks no certificate unless the address asks it to."""
    if text.startswith("rediss://") and "ssl_cert_reqs=" not in text:
        return f"{text}{'&' if '?' in text else '?'}ssl_cert_reqs=required"
    return text


def _cores() -> int:
    """The cores that this process may use, within a container's quota (cgroup version 2 or 1)."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):  # no such file, or a quota of "max"
            quota, period = (int(word) for name in names for word in (_CGROUP / name).read_text().split())
            if quota > 0:
                return min(cores, max(1, quota // period))
    return cores


def _prefix(text: str) -> str:
    parts = [part for part in text.split("/") if part]
    if not all(fullmatch(r"[A-Za-z0-9_~-][A-Za-z0-9_~.-]*", part) for part in parts):
        raise InputError("MORTALITY_LAB_PREFIX must be a plain path such as /mortality.")
    return "/".join(["", *parts, ""])


def _networks(text: str) -> tuple[IPv4Network | IPv6Network, ...]:
    try:
        return tuple(ip_network(part, strict=False) for part in text.replace(",", " ").split())
    except ValueError:
        raise InputError(
            "MORTALITY_LAB_TRUSTED_PROXIES must list addresses or networks, such as 127.0.0.1,10.0.0.0/8."
        ) from None


def _count(name: str, text: str) -> int | None:
    if text and not (text.isdecimal() and int(text) > 0):
        raise InputError(f"MORTALITY_LAB_{name} must be a whole number of 1 or more.")
    return int(text) if text else None
