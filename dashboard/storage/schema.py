"""The tables as this release uses them. A change here needs a migration in `migrations/versions`."""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
)

#: The newest migration, and so the format version of the database.
VERSION = "2"

metadata = MetaData()

#: A deleted data set keeps its row, emptied, so that its id is never given out again.
datasets = Table(
    "datasets",
    metadata,
    Column("id", String, primary_key=True),
    Column("name", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("licence", Text, nullable=False),
    Column("profile", Text, nullable=False),
    Column("answers", Text, nullable=False),
    Column("created", Double, nullable=False),
    Column("deleted", Double),
    Column("owner", String),
    Column("private_to", String),  # the owner, until they share it
    Column("binned", Double),
)

users = Table(
    "users",
    metadata,
    Column("name", String, primary_key=True),
    Column("role", String, nullable=False),
    Column("password_hash", Text),
    Column("stamp", String, nullable=False),
)

audit = Table(
    "audit",
    metadata,
    Column("id", String, primary_key=True),
    Column("time", Double, nullable=False, index=True),
    Column("who", String, nullable=False),
    Column("action", String, nullable=False),
    Column("subject", Text, nullable=False),
)

#: Uploads that wait for review. The id is a digest of the browser's secret.
drafts = Table(
    "drafts",
    metadata,
    Column("id", String, primary_key=True),
    Column("answers", Text, nullable=False),
    Column("saved", Text, nullable=False),
    Column("touched", Double, nullable=False),
)

#: A file belongs to a draft or to a data set. `role` is `original` (an upload) or `data` (the stored form).
files = Table(
    "files",
    metadata,
    Column("id", String, primary_key=True),
    Column("draft_id", String, ForeignKey("drafts.id", ondelete="CASCADE"), index=True),
    Column("dataset_id", String, ForeignKey("datasets.id", ondelete="CASCADE"), index=True),
    Column("role", String, nullable=False),
    Column("position", Integer, nullable=False),
    Column("name", Text, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("sha256", String, nullable=False),
)

chunks = Table(
    "chunks",
    metadata,
    Column("file_id", String, ForeignKey("files.id", ondelete="CASCADE"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

#: What the library's files held when last read. It can be rebuilt from them.
library = Table(
    "library",
    metadata,
    Column("id", String, primary_key=True),
    Column("signature", String, nullable=False),
    Column("contents", Text, nullable=False),
)

#: Values that every machine must share, such as the key that signs sessions.
secrets = Table(
    "secrets",
    metadata,
    Column("name", String, primary_key=True),
    Column("value", Text, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("key", String, primary_key=True),
    Column("link", Text),
    Column("name", String),
    Column("state", String),
    Column("fraction", Double),
    Column("message", Text),
    Column("result", LargeBinary),
    Column("attempt", String),
    Column("created", Double),
    Column("heartbeat", Double),
)

views = Table(
    "views",
    metadata,
    Column("id", String, primary_key=True),
    Column("name", Text, nullable=False),
    Column("remark", Text, nullable=False),
    Column("link", Text, nullable=False),
    Column("created", Double, nullable=False),
)

stories = Table(
    "stories",
    metadata,
    Column("id", String, primary_key=True),
    Column("name", Text, nullable=False),
    Column("created", Double, nullable=False),
)

story_steps = Table(
    "story_steps",
    metadata,
    Column("id", String, primary_key=True),
    Column("story_id", String, ForeignKey("stories.id", ondelete="CASCADE"), nullable=False),
    Column("view_id", String, ForeignKey("views.id", ondelete="CASCADE"), nullable=False),
    Column("position", Integer, nullable=False),
)
