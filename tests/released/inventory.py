"""Lists what users can write programs and links against. The JSON files here are this list at db5c69e.

After a release, `python -m tests.released.inventory` adds what is new to them. It changes no existing entry.
"""

import argparse
import dataclasses
import inspect
import json
import typing
from functools import cached_property
from importlib import import_module
from pathlib import Path

from dashboard.pages import all_pages
from dashboard.viewmodel import Choice, Search
from tests.links import context, export

HERE = Path(__file__).parent
PACKAGES = ["compare", "data", "deceleration", "errors", "forecast", "frailty", "laws", "lifetable"]
PACKAGES += ["old_age", "readers"]
COMMANDS = ["serve", "read", "export"]


def released(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def names():
    """Each public name and each attribute of a result, by the path that reaches it, with its parameters."""
    found = {}
    for module in (import_module(f"core.{package}") for package in PACKAGES):
        own = [name for name, thing in vars(module).items() if _defined_in(thing, module) and name[0] != "_"]
        for name in getattr(module, "__all__", own):
            found |= _described(f"{module.__name__}.{name}", getattr(module, name), depth=2)
    return found


def _defined_in(thing, module):
    return getattr(thing, "__module__", "") == module.__name__


def _described(path, thing, depth):
    if inspect.isclass(thing):
        made = None if issubclass(thing, Exception | str) else _parameters(thing)
        return {path: made} | _attributes(path, thing, depth)
    if isinstance(thing, dict):
        return {path: None} | {f"{path}[{key}]": None for key in thing}
    if isinstance(thing, tuple) and all(isinstance(item, str) for item in thing):
        return {path: None} | {f"{path}[{key}]": None for key in thing}
    if not callable(thing) or typing.get_origin(thing):
        return {path: None}
    return {path: _parameters(thing)} | _results(f"{path}()", _hints(thing).get("return"), depth)


def _attributes(path, kind, depth):
    found = {}
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in sorted({*fields, *dir(kind)}):
        member = inspect.getattr_static(kind, name, None)
        if name[0] == "_" or name.isupper() or hasattr(Exception, name):
            continue
        if name in fields or isinstance(member, property | cached_property):
            getter = getattr(member, "fget", None) or getattr(member, "func", None)
            hint = _hints(getter).get("return") if getter else _hints(kind).get(name)
            found |= {f"{path}.{name}": None} | _results(f"{path}.{name}", hint, depth)
        else:
            found |= _described(f"{path}.{name}", getattr(kind, name), depth if depth == 2 else 0)
    return found


def _results(path, hint, depth):
    """The attributes of core's classes within a type. An exported class is listed under its own name."""
    found = {}
    for part in typing.get_args(hint):
        found |= _results(path, part, depth)
    kind = typing.get_origin(hint) or hint
    if depth and inspect.isclass(kind) and kind.__module__.startswith("core."):
        package = import_module(".".join(kind.__module__.split(".")[:2]))
        if kind.__name__ not in released_classes(package):
            found |= _attributes(path, kind, depth - 1)
    return found


def released_classes(package):
    return [name for name in getattr(package, "__all__", []) if f"{package.__name__}.{name}" in _RELEASED]


def _hints(thing):
    try:
        return typing.get_type_hints(thing)
    except (NameError, TypeError):
        return {}


def _parameters(function):
    """As in a signature: `name`, `name=default`, `**name`, and `*` before one that needs its keyword."""
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    written = [f"{p.name}=..." if inspect.isfunction(p.default) else str(p) for p in bare]
    return [f"*{text}" if p.kind == p.KEYWORD_ONLY else text for p, text in zip(bare, written, strict=True)]


def options():
    found = {}
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"dashboard.cli.{command}").add_arguments(parser)
        found[command] = sorted(word for a in parser._actions for word in a.option_strings or [a.dest])
    return found


def settings():
    """For each page its tabs and settings, with the values of those that are a fixed list."""
    found = {}
    for page in all_pages():
        ctx = context(page.path)
        found[page.path] = {"tab": [tab.id for tab in page.tabs]}
        for setting in ctx.settings():
            listed = isinstance(setting, Choice) and not isinstance(setting, Search)
            found[page.path][setting.name] = [o.value for o in setting.offered(ctx)] if listed else []
    return found


def figures(link):
    """The summary of a link's export, and the columns of its tables."""
    document = export(link)
    tables = {name: list(rows[0]) for name, rows in document["tables"].items() if rows}
    return {"summary": document["summary"], "tables": tables}


_RELEASED = released("names")

if __name__ == "__main__":
    links = {link: known or figures(link) for link, known in released("links").items()}
    now = {"names": names(), "options": options(), "settings": settings(), "links": links}
    for name, entries in now.items():
        entries |= {key: value for key, value in released(name).items() if value}
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (HERE / f"{name}.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
