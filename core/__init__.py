"""Mortality estimation and data, free of the web stack. `docs/api.md` says which names are public."""
