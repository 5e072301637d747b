"""Writes the Python under "Repeat this in Python"."""

import inspect
import sys
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from core.data import BUILT_IN, DataSet, PublishedForecast, load
from core.readers import read

_WIDTH = 100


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
    """

    def __init__(self) -> None:
        self._imports: dict[str, set[str]] = {}
        self._lines: list[str] = []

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
            self._lines.append("# The file is the data set's download from the Data page.")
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
        parts = [*map(_literal, args), *changed]
        line = ", ".join(parts)
        if len(name) + len(line) > _WIDTH:
            line = "".join(f"\n    {part}," for part in parts) + "\n"
        return Code(f"{name}({line})")

    def assign(self, variable: str, value: Any) -> Code:
        self._lines.append(f"{variable} = {_literal(value)}")
        return Code(variable)

    def finish(self, summary: str) -> str:
        """The whole script. Its last line sets `summary` to this expression."""
        imports = [f"from {p} import {', '.join(sorted(used))}" for p, used in sorted(self._imports.items())]
        return "\n".join([*imports, "", *self._lines, f"summary = {summary}"])


@cache
def _defaults(function: Callable[..., Any]) -> dict[str, str]:
    return {name: _literal(p.default) for name, p in inspect.signature(function).parameters.items()}


def _literal(value: Any) -> str:
    if isinstance(value, Code):
        return str(value)
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_literal(key)}: {_literal(item)}' for key, item in value.items())}}}"
    if isinstance(value, tuple | list | np.ndarray):
        items = ", ".join(map(_literal, value))
        return f"({items})" if isinstance(value, tuple) and len(value) != 1 else f"[{items}]"
    if isinstance(value, float) and not np.isfinite(value):
        return f"float('{value}')"
    return repr(value.item() if isinstance(value, np.generic) else value)
