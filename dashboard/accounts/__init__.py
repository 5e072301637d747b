"""Named users, and what their owners do with data sets. See docs/accounts.md."""
