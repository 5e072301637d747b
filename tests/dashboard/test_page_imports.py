"""A page uses core as any program would, so whatever it shows can be had from Python."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

import dashboard.pages

MODULES = sorted(Path(dashboard.pages.__file__).parent.glob("*/*.py"))
API_GUIDE = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")


def is_public(module, name):
    if module in ("core.errors", "core.lifetable"):
        return not name.startswith("_")
    return f"`{module}`" in API_GUIDE and name in import_module(module).__all__


@pytest.mark.parametrize("page", sorted({path.parent.name for path in MODULES}))
def test_a_page_imports_only_public_names_of_core(page):
    private = [
        f"{path.name}: {getattr(node, 'module', '')} {alias.name}"
        for path in MODULES
        if path.parent.name == page
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
        if (module := getattr(node, "module", alias.name)).split(".")[0] == "core"
        and not is_public(module, alias.name)
    ]
    assert private == []
