import pytest

from core.errors import InputError
from dashboard.config import config, demo


@pytest.mark.parametrize(
    ("given", "prefix"), [("", "/"), ("/", "/"), ("lab", "/lab/"), ("/team//lab/", "/team/lab/")]
)
def test_the_prefix_has_both_slashes(monkeypatch, given, prefix):
    monkeypatch.setenv("MORTALITY_LAB_PREFIX", given)
    assert config().prefix == prefix


def test_the_database_is_sqlite_in_home_unless_named(monkeypatch, tmp_path):
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))
    assert config().database_url == f"sqlite:///{tmp_path / 'mortality-lab.sqlite'}"
    monkeypatch.setenv("DATABASE_URL", "postgres://lab:hidden@127.0.0.1/lab")
    assert config().database_url == "postgresql+psycopg://lab:hidden@127.0.0.1/lab"
    assert "hidden" not in repr(config())


@pytest.mark.parametrize(
    ("name", "value"),
    [("PREFIX", "/a/../b"), ("PREFIX", '/"'), ("TRUSTED_PROXIES", "*"), ("JOBS", "0"), ("JOB_SECONDS", "1h")],
)
def test_a_bad_value_names_its_variable(monkeypatch, name, value):
    monkeypatch.setenv(f"MORTALITY_LAB_{name}", value)
    with pytest.raises(InputError, match=f"MORTALITY_LAB_{name}"):
        config()


def test_read_only_lasts_for_the_block_or_is_forced(monkeypatch):
    with demo():
        assert config().read_only
    assert not config().read_only
    monkeypatch.setenv("MORTALITY_LAB_READ_ONLY", "1")
    with demo(False):
        assert config().read_only


def test_redis_over_tls_checks_the_certificate(monkeypatch):
    monkeypatch.setenv("REDIS_URL", "rediss://127.0.0.1:6380")
    assert config().redis_url == "rediss://127.0.0.1:6380?ssl_cert_reqs=required"


@pytest.mark.parametrize(("quota", "jobs"), [("400000 100000", 2), ("50000 100000", 1), ("max 100000", 4)])
def test_jobs_respect_the_cpu_quota_of_a_container(quota, jobs, monkeypatch, tmp_path):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr("dashboard.config._CGROUP", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))
    assert config().local_jobs == jobs
