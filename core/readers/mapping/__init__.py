"""Saved mappings: how some files were read, in a form that fits their later editions."""
