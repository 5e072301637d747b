"""A database written by any earlier release opens with everything in it."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import select

from core.errors import InputError
from dashboard import catalog
from dashboard.catalog import Profile, stored
from dashboard.storage import datasets, files, schema, transaction
from tests.fixtures.storage import make


@pytest.fixture(params=range(1, int(schema.VERSION) + 1), autouse=True)
def earlier_database(request, home):
    home.mkdir()
    shutil.copy(
        Path(make.__file__).with_name(f"format-{request.param}.sqlite"), home / "mortality-lab.sqlite"
    )


def test_it_ends_with_the_current_schema():
    with transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_its_data_sets_are_intact():
    entries = {entry.name: entry for entry in stored.entries()}
    assert entries.keys() == make.DATA.keys()
    for name, expected in make.DATA.items():
        data = catalog.get(entries[name].id).data
        pd.testing.assert_frame_equal(data.table, expected.table, check_exact=True)
        # These records end on 1 January 2012, which their stored description counts as a year.
        as_written = {"times": (1995, 2012), "time_count": 18} if name == "Members" else {}
        assert entries[name].profile == replace(Profile.of(expected), **as_written)
    fund = catalog.get(entries["Zürich <b>fund</b>"].id)
    assert (fund.data.exposure_type, fund.data.notes, fund.licence) == ("initial", ("A note.",), "Internal")
    assert [files.content_of(file) for file in datasets.originals(fund.id)] == [make.ORIGINAL]


def test_its_story_still_leads_to_its_data():
    with transaction() as connection:
        link = connection.scalar(select(schema.views.c.link).join(schema.story_steps))
    assert catalog.get(link.partition("=")[2]).name == "Zürich <b>fund</b>"


def test_what_was_deleted_stays_deleted():
    with transaction() as connection:
        gone = connection.scalar(select(schema.datasets.c.id).where(schema.datasets.c.deleted.is_not(None)))
    with pytest.raises(InputError, match="deleted"):
        catalog.get(gone)
