"""Users, the audit trail, and data sets' owners. What is there already has no owner and stays shared."""

from alembic import op
from sqlalchemy import Column, Double, String, Text

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.add_column("datasets", Column("owner", String))
    op.add_column("datasets", Column("private_to", String))
    op.add_column("datasets", Column("binned", Double))
    op.create_table(
        "users",
        Column("name", String, primary_key=True),
        Column("role", String, nullable=False),
        Column("password_hash", Text),
        Column("stamp", String, nullable=False),
    )
    op.create_table(
        "audit",
        Column("id", String, primary_key=True),
        Column("time", Double, nullable=False, index=True),
        Column("who", String, nullable=False),
        Column("action", String, nullable=False),
        Column("subject", Text, nullable=False),
    )
