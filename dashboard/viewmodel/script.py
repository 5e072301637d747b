"""Writes the Python under "Repeat this in Python"."""

import inspect
import sys
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import cache
from textwrap import indent
from typing import Any, Self

import numpy as np

from core.data import BUILT_IN, DataSet, PublishedForecast, load
from core.readers import read

_WIDTH = 100
_DOWNLOAD = "# Each file is a data set's download from the Data page."


class Code(str):
    """A variable or an expression of the script, as opposed to text that it quotes."""


class Script:
    """Calls to core's public functions, with their imports. An argument at its default is left out.

    >>> from core.old_age import fit_generalized_perks
    >>> script = Script()
    >>> data = script.load(load("denmark"), "male")
    >>> fit = script.call("fit", fit_generalized_perks, data, method="wls", alpha=0.4)
    >>> print(script.finish(f"{fit}.summary"))
    from core.data import load
    from core.old_age import fit_generalized_perks
    <BLANKLINE>
    data = load('denmark').data.select('male')
    fit = fit_generalized_perks(data, alpha=0.4)
    summary = fit.summary

    A tab carries on from the page's script, and a value that has a name already keeps it:

    >>> script.continued().load(load("denmark"), "male", variable="men")
    'data'
    """

    def __init__(self) -> None:
        self._imports: dict[str, set[str]] = {}
        #: The variable that holds each value, by the value's text.
        self._named: dict[str, Code] = {}
        self._lines: list[str] = []
        self._continues = False

    def __str__(self) -> str:
        imports = [f"from {p} import {', '.join(sorted(used))}" for p, used in sorted(self._imports.items())]
        return "\n".join([*imports, "", *self._lines])

    def continued(self) -> Self:
        """A copy of a page's script, for a tab to add to."""
        script = deepcopy(self)
        script._lines.append("")
        script._continues = True
        return script

    def load(
        self,
        dataset: DataSet,
        sex: str | None = None,
        groups: Mapping[str, str] | None = None,
        variable: str = "data",
        standard: bool = False,
    ) -> Code:
        """One population of a data set or of its `standard`. Without a `sex`, all of it."""
        if dataset.id in BUILT_IN:
            source = f"{self.expression(load, dataset.id)}.{'standard' if standard else 'data'}"
        else:
            if not any(_DOWNLOAD in line for line in self._lines):
                self._lines.append(_DOWNLOAD)
            source = self.expression(read, f"{'standard' if standard else dataset.id}.csv")
        if sex and not isinstance(dataset.data, PublishedForecast):
            source += f".select({sex!r}, {dict(groups)!r})" if groups else f".select({sex!r})"
        return self.assign(variable, Code(source))

    def call(self, variable: str, function: Callable[..., Any], /, *args: Any, **options: Any) -> Code:
        """Add the line `variable = function(...)`."""
        return self.assign(variable, self.expression(function, *args, **options))

    def expression(self, function: Callable[..., Any], /, *args: Any, **options: Any) -> Code:
        """A call of a public function, class or class method, to use within a line."""
        written = {name: _literal(value) for name, value in options.items()}
        changed = [f"{n}={text}" for n, text in written.items() if text != _defaults(function).get(n)]
        owner = getattr(function, "__self__", function)
        package = ".".join(owner.__module__.split(".")[:2])
        assert getattr(sys.modules[package], owner.__name__) is owner
        self._imports.setdefault(package, set()).add(owner.__name__)
        name = owner.__name__ if owner is function else f"{owner.__name__}.{function.__name__}"
        return Code(f"{name}({_listed([*map(_literal, args), *changed], _WIDTH - len(name))})")

    def assign(self, variable: str, value: Any) -> Code:
        """Add the line `variable = value`. A tab must use names of its own, and the one returned."""
        text = _literal(value)
        if self._continues and text in self._named:
            return self._named[text]
        self._named[text] = Code(variable)
        self._lines.append(f"{variable} = {text}")
        return Code(variable)

    def finish(self, summary: str | Mapping[str, Any] | None) -> Self:
        """Add the last line, which sets `summary` to this expression or adds it to the page's."""
        if summary:
            figures = summary if isinstance(summary, str) else _literal(summary)
            self._lines.append(f"summary {'|=' if self._continues else '='} {figures}")
        return self


@cache
def _defaults(function: Callable[..., Any]) -> dict[str, str]:
    return {name: _literal(p.default) for name, p in inspect.signature(function).parameters.items()}


def _listed(parts: list[str], room: int) -> str:
    """On one line if there is room, and else on a line each."""
    line = ", ".join(parts)
    return line if len(line) <= room else indent("".join(f"\n{part}," for part in parts), "    ") + "\n"


def _literal(value: Any) -> str:
    if isinstance(value, Code):
        return str(value)
    if isinstance(value, Mapping):
        return (
            "{" + _listed([f"{_literal(key)}: {_literal(item)}" for key, item in value.items()], _WIDTH) + "}"
        )
    if isinstance(value, tuple | list | np.ndarray):
        items = ", ".join(map(_literal, value))
        return f"({items})" if isinstance(value, tuple) and len(value) != 1 else f"[{items}]"
    if isinstance(value, float) and not np.isfinite(value):
        return f"float('{value}')"
    return repr(value.item() if isinstance(value, np.generic) else value)
