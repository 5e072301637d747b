"""A team's life on each database: an upgrade from version 1, accounts, and erasing members' identifiers."""

import io
import re
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from sqlalchemy import MetaData

from dashboard import catalog
from dashboard.accounts import users
from dashboard.app import create
from dashboard.config import config
from dashboard.storage import datasets, migrations, transaction
from dashboard.storage.engines import engine_for
from tests.fixtures.storage import make
from tests.hosting.servers import postgres

PASSWORD = "correct horse staple"
MEMBER = b"ZQ-0451-"


@pytest.fixture(params=["sqlite", "postgresql"])
def stored_files(request, monkeypatch, tmp_path):
    """Sets up a database of format 1. Gives a function that lists the files in which it keeps its rows."""
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))
    monkeypatch.setenv("MORTALITY_LAB_ACCOUNTS", "1")
    if request.param == "sqlite":
        fill_format_1()
        yield lambda: tmp_path.rglob("*.sqlite*")
        return
    with postgres() as database:
        monkeypatch.setenv("DATABASE_URL", database.url)
        fill_format_1()

        def written():
            with transaction() as connection:
                connection.exec_driver_sql("CHECKPOINT")
            return [*Path(database.options["cwd"]).glob("data/base/*/*"), *tmp_path.rglob("*.sqlite*")]

        yield written


def fill_format_1():
    released = Path(make.__file__).with_name("format-1.sqlite")
    engine, tables = engine_for(config().database_url), MetaData()
    with (
        engine.begin() as target,
        closing(sqlite3.connect(f"{released.as_uri()}?immutable=1", uri=True)) as old,
    ):
        migrations.migrate(target, "1")
        tables.reflect(target)
        old.row_factory = sqlite3.Row
        for table in (table for table in tables.sorted_tables if table.name != "alembic_version"):
            for row in old.execute(f"SELECT * FROM {table.name}"):
                target.execute(table.insert(), dict(row))
        assert migrations.stored_format(target) == "1"
    engine.dispose()


class Member:
    def __init__(self, server, name, role):
        users.save(name, role, PASSWORD)
        self.client = server.test_client()
        token = re.search(r'name="csrf_token" value="([^"]+)"', self.client.get("/login").text)[1]
        self.client.post("/login", data={"name": name, "password": PASSWORD, "csrf_token": token})

    def post(self, path, **body):
        token = self.client.get_cookie("_csrf_token").value
        return self.client.post(path, headers={"X-CSRFToken": token}, **body)

    def view(self, link):
        return self.post("/_view", json={"link": link}).text

    def upload(self, name):
        rows = [b"member_id,surname,sex,entry_age,exit_age,event"]
        rows += [b"%s%d,%s%d,F,60,%.1f,1" % (MEMBER, n, MEMBER, -n, 61 + n % 300 / 10) for n in range(24)]
        self.post("/_data/upload", data={"files": (io.BytesIO(b"\n".join(rows)), "members.csv")})
        key = re.search(r'"found-([0-9a-f]+)', self.view("/data"))[1]
        return self.post("/_data/save", json={"key": key, "name": name}).json["id"]

    def change(self, dataset_id, act):
        return self.post("/team/data", data={"id": dataset_id, "act": act}).status_code


def test_an_upgrade_keeps_all_shared_and_identifiers_can_then_be_removed(stored_files, tmp_path):
    def holders():
        return [file.name for file in stored_files() if MEMBER in file.read_bytes()]

    server = create().server
    ann, vic = Member(server, "ann", "editor"), Member(server, "vic", "viewer")
    assert len(list(tmp_path.glob("backups/format-1-*"))) == 1
    for record in datasets.records():
        pd.testing.assert_frame_equal(catalog.get(record.id).data.table, make.DATA[record.name].table)
    assert len(datasets.records()) == len(make.DATA)
    assert "Select table" in vic.view("/data")
    assert "Look" in vic.view("/stories")

    for act in ("drop", "erase"):
        ours = ann.upload("Our pensioners")
        link = f"/life-table?data={ours}"
        assert "Our pensioners" not in vic.view(link)
        assert (vic.change(ours, "share"), ann.change(ours, "share")) == (403, 303)
        assert "Our pensioners" in vic.view(link)
        assert vic.client.get(f"/_data/originals/{ours}").status_code == 403
        assert MEMBER in ann.client.get(f"/_data/originals/{ours}").data
        stored = zipfile.ZipFile(io.BytesIO(datasets.content(ours)))
        assert not [name for name in stored.namelist() if MEMBER in stored.read(name)]
        ann.post("/_data/review", json={"id": ours})  # which leaves a copy in her draft
        assert holders()
        assert ann.change(ours, act) == 303
        assert holders() == []
        assert ("Our pensioners" in vic.view(link)) == (act == "drop")

    users.revoke("vic")
    assert vic.post("/_view", json={"link": "/data"}).status_code == 401
